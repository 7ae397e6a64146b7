"""A definition's tables as the grids of a sheet, and what a row takes from the register."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from calibration.definitions.calculation.names import formulas_of, named_in, reach_of
from calibration.definitions.calculation.schema import StandardRole, Table
from calibration.definitions.calculation.working import Surroundings, Working, shown
from calibration.definitions.formulas.functions import ON_ALL
from calibration.definitions.formulas.values import elements
from calibration.procedures.procedure import Grid, Quantity, Register, Role, Texts
from lims.core.text import Text
from lims.core.text.entries import Entry
from lims.core.text.numbers import Measure, plain

_POINT = Text("Point", "校准点")
_NTH = Text("{label} {n}", "{label} {n}")


@dataclass(frozen=True)
class _Use:
    """A standard in a table. `rests_on` is all that its `used_at` names, through figures too."""

    role: StandardRole
    rests_on: frozenset[str]
    is_corrected: bool


def _read(typed: Any) -> Any:
    return [Decimal(each) for each in typed] if isinstance(typed, list) else Decimal(typed)


def _is_read(typed: Any) -> bool:
    return typed is not None and not (isinstance(typed, list) and None in typed)


@dataclass(frozen=True, kw_only=True)
class TableGrid(Grid):
    table: Table
    uses: tuple[_Use, ...]

    def place_of(self, point: Mapping[str, Any]) -> Decimal | None:
        """A single table lies in the accredited scope where its first standard is used."""
        at = next(iter(point.get("used_at", {}).values()), "0") if self.table.single else point.get("nominal")
        return None if at is None else Decimal(at)

    def complete_row(
        self, point: dict[str, Any], item: Texts, register: Register, so_far: Callable[[], Any]
    ) -> None:
        keys = {cell.key for cell in self.table.cells} | (set() if self.table.single else {"nominal"})
        cells = {key: _read(point[key]) for key in keys if _is_read(point.get(key))}
        for use in (use for use in self.uses if use.rests_on & keys <= cells.keys()):
            key, corrections = use.role.key, {k: Decimal(c) for k, c in point.get("corrections", {}).items()}
            working = Working(Surroundings.of(so_far()), self.table, cells, corrections, use.rests_on)
            values = list(elements(working.value(use.role.used_at, use.role)))
            mean, used_at = (
                Decimal(shown(ON_ALL["mean"](values))),
                sorted({Decimal(shown(x)) for x in values}),
            )
            point.setdefault("used_at", {})[key] = plain(mean)
            point.setdefault("uncertainties", {})[key] = register.terms(key, used_at)
            if use.is_corrected and (correction := register.correction(key, mean)) is not None:
                point.setdefault("corrections", {})[key] = correction


def _entries(table: Table) -> Iterator[Entry]:
    if not table.single:
        yield Entry("nominal", _POINT, measure=Measure(table.unit))
    for cell in table.cells:
        if not cell.count:
            yield Entry(cell.key, cell.label, measure=Measure(cell.unit))
        for n in range(cell.count or 0):
            yield Entry(f"{cell.key}.{n}", _NTH.format(label=cell.label, n=n + 1), measure=Measure(cell.unit))


def grid_of(table: Table, quantity: Quantity) -> TableGrid:
    reach, named = reach_of(table), named_in(formulas_of(table))

    def use(role: StandardRole) -> _Use:
        direct = named_in([role.used_at])
        rests_on = direct.union(*(reach.get(name, ()) for name in direct))
        return _Use(role, frozenset(rests_on), f"correction({role.key})" in named)

    return TableGrid(
        quantity=quantity,
        entries=tuple(_entries(table)),
        roles=tuple(Role(role.key, role.label, role.kind, role.unit) for role in table.standards),
        complete=lambda point, item, register: None,
        first_points=tuple({"nominal": plain(point)} for point in table.points) or ({},),
        fixed=table.single,
        needs_rows=True,
        worked_out=tuple((figure.key, figure.label, figure.unit) for figure in table.figures),
        shared=tuple(cell.key for cell in table.cells if cell.shared),
        table=table,
        uses=tuple(map(use, table.standards)),
    )
