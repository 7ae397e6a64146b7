"""A frozen run's results, calculated again from corrected figures by its own version of the procedure."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from decimal import Decimal
from functools import cache, partial
from typing import Any, cast

from calibration.frozen.content import (
    CertificateCopy,
    Content,
    MeasurementDocument,
    StudyCopy,
    points_read,
)
from calibration.frozen.served_points import ref_of_copy
from calibration.models import ProcedureSettings
from calibration.procedures import frozen_procedure
from calibration.procedures.document import DocumentError, validate
from calibration.procedures.procedure import Grid, Register, Role
from calibration.procedures.shifts import Shift, points_in, refs_of, resting_on, shifts_to
from calibration.sheets.layout import Layout
from lims.core.models import limit
from lims.core.text import InputError
from lims.core.text.numbers import within
from lims.standards import figures
from lims.standards.pieces import load_named
from lims.standards.serving import Served, Units

# By the `ref` of its terms: what now stands in the place of a certificate or a study. None if nothing does.
Corrected = Mapping[str, Any]
_FROM_THE_REGISTER = ("corrections", "uncertainties", "used_at")


def _refs(point: dict[str, Any]) -> set[str]:
    return {ref for source in point.get("uncertainties", {}) for ref in refs_of(point, source)}


class _Corrected:
    """The register as a procedure asks it for one point: the frozen copies, but for the corrected ones."""

    def __init__(
        self, content: Content, corrected: Corrected, point: dict[str, Any], roles: Sequence[Role]
    ) -> None:
        self.content, self.corrected, self.point = content, corrected, point
        self.units = {role.key: role.unit for role in roles}
        # Several may share a role, and the point's terms tell which. One may also play another role here.
        in_order = sorted(
            content["standards"],
            key=lambda used: (
                ref_of_copy(used) in refs_of(point, used["role"]),
                ref_of_copy(used) in _refs(point),
            ),
        )
        self.used = {used["role"]: used for used in in_order}

    def _certificate(self, role: str) -> CertificateCopy:
        return cast(
            CertificateCopy,
            self.corrected.get(ref_of_copy(self.used[role])) or self.used[role]["certificate"],
        )

    def _served(self, role: str) -> Served:
        """A load is of the pieces that its term names, whichever the rule would choose today."""
        now, unit = self._certificate(role), self.used[role]["unit"]
        pieces = now.get("pieces", [])
        named = [load_named(pieces, unit, self.point["uncertainties"][role][0]["name"])] if pieces else []
        return Served(
            Units.between(unit, self.units.get(role)), now["terms"], now["corrections"], pieces, named
        )

    def terms(self, role: str, used_at: Sequence[Decimal]) -> list[dict[str, str]]:
        return [term | {"ref": ref_of_copy(self.used[role])} for term in self._served(role).stated(used_at)]

    def correction(self, role: str, at: Decimal, *, required: bool = False) -> str | None:
        if (served := self._served(role)).corrections or served.pieces or required:
            return served.correction(at)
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


def _complete_again(content: Content, corrected: Corrected, moved: MeasurementDocument) -> set[int]:
    """Fill in every row of a procedure's own tables as the sheet did. It gives the ids of those that fail.

    Where one standard is used may depend on another's correction, in an earlier table too.
    """
    procedure, failed = frozen_procedure(content), set()
    for grid in procedure.grids(moved["item"], {}):
        so_far = cache(partial(validate, procedure.document, moved, draft=True))
        for point in points_read(moved, grid.quantity.key):
            again = {key: part for key, part in point.items() if key not in _FROM_THE_REGISTER}
            register = cast(Register, _Corrected(content, corrected, point, grid.roles))
            try:
                grid.complete_row(again, moved["item"], register, so_far)
            except (figures.NotCovered, InputError, DocumentError):
                failed.add(id(point))
            else:
                point |= again
    return failed


def _of_own_tables(content: Content, corrected: Corrected) -> list[Shift]:
    moved, version = deepcopy(content["document"]), content["procedure"]["version"]
    failed, touched, unknown = _complete_again(content, corrected, moved), [], set()
    for index, (quantity, point) in enumerate(points_in(moved, version)):
        for used, role, _is_corrected in resting_on(moved, quantity, point):
            met = refs_of(used, role) & corrected.keys()
            if met or id(used) in failed:
                touched.append(index)
            if id(used) in failed or any(corrected[ref] is None for ref in met):
                unknown.add(index)
    return shifts_to(moved, content["results"], touched, unknown, version)


def recalculated(content: Content, corrected: Corrected) -> list[Shift]:
    """A shift for each result that one of the corrected things entered."""
    if (procedure := frozen_procedure(content)).own_tables:
        return _of_own_tables(content, corrected)
    moved = deepcopy(content["document"])
    options = cast(Mapping[str, str], content["details"])
    grids = {grid.quantity.key: grid for grid in Layout(procedure, moved["item"], options).shown}
    studies = {study["stated"]["ref"] for study in content["studies"]}
    touched, unknown = [], set()
    for index, (quantity, point) in enumerate(points_in(moved, procedure.version)):
        if not (met := _refs(point) & corrected.keys()):
            continue
        touched.append(index)
        grid = grids[quantity.key]
        for ref in met & studies:
            _with_study(point, ref, corrected[ref], grid.place_of(point))
        if any(corrected[ref] is None for ref in met - studies):
            unknown.add(index)
        elif met - studies:
            try:
                point |= _with_certificates(point, grid, _Corrected(content, corrected, point, grid.roles))
            except figures.NotCovered:
                unknown.add(index)
    return shifts_to(moved, content["results"], touched, unknown, procedure.version)
