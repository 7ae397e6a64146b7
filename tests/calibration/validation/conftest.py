import pytest

from calibration.procedures import procedures


@pytest.fixture
def only(monkeypatch):
    """Validate just the named procedures: the whole report takes seconds to lay out."""

    def keep(*keys):
        kept = {key: procedures()[key] for key in keys}
        monkeypatch.setattr("calibration.validation.checks.built_in", lambda: kept)

    return keep
