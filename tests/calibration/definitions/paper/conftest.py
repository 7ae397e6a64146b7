import pytest

from tests.support.benches import Benches, rolled_back
from tests.support.documents.defined_runs import signed_thermometer, thermometer


@pytest.fixture(scope="module")
def signed(django_db_setup, django_db_blocker):
    """A certificate whose content the tests replace."""
    with rolled_back(django_db_blocker):
        yield signed_thermometer(Benches(), thermometer())
