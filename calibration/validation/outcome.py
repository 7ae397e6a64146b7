"""One validation: its checks, and the software that they were made on."""

import hashlib
import platform
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import TYPE_CHECKING

from calibration.validation.checks import Section, check_procedures
from lims.core.release import release

if TYPE_CHECKING:
    from calibration.definitions.reading import CheckedDefinition

# Those that a figure passes through on its way to the paper.
LIBRARIES = ("GTC", "NumPy", "SciPy", "pydantic", "Django", "WeasyPrint")
_CALIBRATION = Path(__file__).resolve().parents[1]
_CALCULATING = ("metrology", "procedures", "definitions/formulas", "definitions/calculation")


@dataclass(frozen=True)
class Validation:
    sections: list[Section]
    by: str
    at: datetime
    version: str
    libraries: dict[str, str]
    system: str
    fingerprint: str
    # The laboratory's own, where there is a database to read them from.
    definitions: "Sequence[CheckedDefinition] | None" = None

    @property
    def _defined(self) -> "Sequence[CheckedDefinition]":
        return self.definitions or ()

    @property
    def count(self) -> int:
        return sum(len(section.checks) for section in self.sections) + sum(d.count for d in self._defined)

    @property
    def section_count(self) -> int:
        return len(self.sections)

    @property
    def table_count(self) -> int:
        return sum(section.table_count for section in self.sections)

    @property
    def failed_count(self) -> int:
        return sum(section.failed_count for section in self.sections) + sum(
            d.failed_count for d in self._defined
        )

    @property
    def passed(self) -> bool:
        """Having checked nothing is no pass."""
        failed = [section.has_failed for section in self.sections] + [d.has_failed for d in self._defined]
        return bool(self.count) and not any(failed)

    @property
    def unchecked(self) -> list[Section]:
        return [section for section in self.sections if not section.checks]


def _version(distribution: str) -> str:
    try:
        return version(distribution)
    except PackageNotFoundError:
        return "?"


def fingerprint(root: Path = _CALIBRATION) -> str:
    """A hash of the calculation's source, which an edit changes even where the version stays."""
    digest = hashlib.sha256()
    files = (file for folder in _CALCULATING for file in (root / folder).rglob("*.py"))
    for name in sorted(file.relative_to(root).as_posix() for file in files):
        digest.update(name.encode() + hashlib.sha256((root / name).read_bytes()).digest())
    return digest.hexdigest()


# Taken now: the files may be upgraded under a server that still runs the old code.
_AS_LOADED = fingerprint()


def validate(by: str, definitions: "Sequence[CheckedDefinition] | None" = None) -> Validation:
    return Validation(
        check_procedures(),
        by,
        datetime.now(UTC),
        release(),
        {"Python": platform.python_version(), **{name: _version(name) for name in LIBRARIES}},
        f"{platform.system()} {platform.machine()}",
        _AS_LOADED,
        definitions,
    )
