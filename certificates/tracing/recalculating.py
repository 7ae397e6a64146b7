"""A frozen run's results, calculated again from corrected figures by its own version of the procedure."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from decimal import Decimal
from typing import Any, cast

from calibration.frozen.content import CertificateCopy, Content, StandardCopy, StudyCopy
from calibration.models import ProcedureSettings
from calibration.procedures import frozen_procedure
from calibration.procedures.procedure import Grid, Register
from calibration.procedures.shifts import Shift, points_in, shifts_to
from calibration.sheets.layout import Layout
from lims.core.models import limit
from lims.core.text.numbers import plain, within
from lims.standards import figures

# By the `ref` of its terms: what now stands in the place of a certificate or a study. None if nothing does.
Corrected = Mapping[str, Any]


def ref_of(standard: int, certificate: int) -> str:
    return f"standard:{standard}:{certificate}"


def _ref(used: StandardCopy) -> str:
    return ref_of(used["id"], used["certificate"]["id"])


class _Corrected:
    """The register as a procedure asks it for one point: the frozen copies, but for the corrected ones."""

    def __init__(self, content: Content, corrected: Corrected, refs: set[str]) -> None:
        self.content, self.corrected = content, corrected
        # Where a standard is picked row by row, several share a role, and the point's terms tell which.
        in_order = sorted(content["standards"], key=lambda used: _ref(used) in refs)
        self.used = {used["role"]: used for used in in_order}

    def _certificate(self, role: str) -> CertificateCopy:
        return cast(
            CertificateCopy, self.corrected.get(_ref(self.used[role])) or self.used[role]["certificate"]
        )

    def terms(self, role: str, used_at: Sequence[Decimal]) -> list[dict[str, str]]:
        terms = figures.terms_for(self._certificate(role)["terms"], used_at)
        return [figures.as_stated(term) | {"ref": _ref(self.used[role])} for term in terms]

    def correction(self, role: str, at: Decimal, *, required: bool = False) -> str | None:
        if (listed := self._certificate(role)["corrections"]) or required:
            return plain(figures.correction_at(listed, at))
        # The frozen point still has the correction that it was given.
        return "0" if self.used[role]["certificate"]["corrections"] else None

    def certified(self, role: str) -> tuple[str, str] | None:
        certificate = self._certificate(role)
        return certificate["certified_value"], certificate["temperature_coefficient"]

    def study(self, *asked: Any, **more: Any) -> list[dict[str, Any]]:
        """Which study a point has was settled when it was frozen."""
        return []

    def constant(self, key: str) -> str:
        version = self.content["settings"]["version"]
        return ProcedureSettings.as_of(self.content["procedure"]["key"], version).constant(key)


def _with_certificates(point: dict[str, Any], grid: Grid, register: _Corrected) -> dict[str, Any]:
    """The procedure fills the point in as it did on the sheet. Terms that no corrected standard gave stay."""
    again: dict[str, Any] = deepcopy(point) | {cell: role.key for cell, role in grid.picks.items()}
    grid.complete(again, register.content["document"]["item"], cast(Register, register))
    given, stated = again["uncertainties"], {}
    for source, terms in point["uncertainties"].items():
        stated[source] = [
            *(term for term in given.get(source, []) if term.get("ref") in register.corrected),
            *(term for term in terms if term.get("ref") not in register.corrected),
        ]
    return again | {"uncertainties": stated}


def _with_study(point: dict[str, Any], ref: str, study: StudyCopy | None, at: Decimal | None) -> None:
    """Without a study that covers it, a point has only its own readings."""
    stated = point["uncertainties"]
    covers = study and (at is None or within(at, limit(study["range_low"]), limit(study["range_high"])))
    for source, terms in list(stated.items()):
        if any(term.get("ref") == ref for term in terms):
            others = [term for term in terms if term.get("ref") != ref]
            stated[source] = [study["stated"], *others] if study and covers else others
            if not stated[source]:
                del stated[source]


def recalculated(content: Content, corrected: Corrected) -> list[Shift]:
    """A shift for each result that one of the corrected things entered."""
    procedure, moved = frozen_procedure(content), deepcopy(content["document"])
    options = cast(Mapping[str, str], content["details"])
    grids = {grid.quantity.key: grid for grid in Layout(procedure, moved["item"], options).shown}
    studies = {study["stated"]["ref"] for study in content["studies"]}
    touched, unknown = [], set()
    for index, (quantity, point) in enumerate(points_in(moved, procedure.version)):
        refs = {term.get("ref") for terms in point.get("uncertainties", {}).values() for term in terms}
        if not (met := refs & corrected.keys()):
            continue
        touched.append(index)
        grid = grids[quantity.key]
        for ref in met & studies:
            _with_study(point, ref, corrected[ref], grid.place_of(point))
        if any(corrected[ref] is None for ref in met - studies):
            unknown.add(index)
        elif met - studies:
            try:
                point |= _with_certificates(point, grid, _Corrected(content, corrected, refs))
            except figures.NotCovered:
                unknown.add(index)
    return shifts_to(moved, content["results"], touched, unknown, procedure.version)
