import json
import tarfile
from dataclasses import dataclass
from pathlib import Path

import pytest

PINNED = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))


@dataclass(frozen=True)
class Stored:
    """What a release left: a data folder, a backup of it, and `held`, which says what is in them."""

    data: Path
    backup: Path
    held: dict


@pytest.fixture(scope="session", params=PINNED, ids=lambda folder: folder.name)
def release(request):
    """The folder of each release in turn."""
    return request.param


@pytest.fixture(scope="session")
def stored(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp(release.name)
    with tarfile.open(release / "laboratory.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    held = json.loads((folder / "held.json").read_text(encoding="utf-8"))
    return Stored(folder / "data", folder / "backup.zip", held)
