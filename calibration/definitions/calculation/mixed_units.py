"""Places where a definition takes one unit for another, such as µm for mm. Formulas convert no units.

Only what is certain is named: two units of one kind, in a sum of plain names or of their means and extremes.
"""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from calibration.definitions.calculation.names import simple_terms
from calibration.definitions.calculation.schema import Definition, Table
from calibration.definitions.formulas.syntax import Call, Formula, Group, Name, Node, Operation, nodes_of
from calibration.procedures.document import Fault
from lims.core.text import Text
from lims.core.text.units import conversion

_KEEP_THE_UNIT = {"abs", "sum", "mean", "min", "max", "range", "rss", "stdev", "maxabs"}
_MIXED = Text(
    "This takes {one} for {other}. Formulas convert no units, so use one unit, or write the factor in.",
    "此处把 {one} 当作了 {other}。公式不换算单位，请统一单位，或写明换算系数。",
)
Units = Mapping[str, str]


def _alike(node: Node) -> tuple[Node, ...]:
    """The parts of a node that must have its own unit."""
    is_sum = isinstance(node, Operation) and not {"*", "/", "^"} & set(node.operators)
    keeps_it = isinstance(node, Call) and node.function in _KEEP_THE_UNIT
    return node.parts if is_sum or keeps_it or isinstance(node, Group) else ()


def _unit_of(node: Node, units: Units) -> str:
    if isinstance(node, Name):
        return units.get(node.key, "")
    if isinstance(node, Call) and node.function == "correction" and isinstance(node.arguments[0], Name):
        return units[f"correction({node.arguments[0].key})"]
    return next(filter(None, (_unit_of(part, units) for part in _alike(node))), "")


def _mixed(path: str, found: list[str]) -> Iterator[Fault]:
    first, *others = list(dict.fromkeys(filter(None, found))) or [""]
    for other in others:
        if (converting := conversion(other, first)) and converting.difference(Decimal(1)) != 1:
            yield Fault(path, _MIXED.format(one=other, other=first))
            return


def _of_formula(path: str, formula: Formula, unit: str, units: Units) -> list[Fault]:
    sums = ([_unit_of(part, units) for part in _alike(node)] for node in nodes_of(formula.root))
    return [
        fault for found in (*sums, [unit, _unit_of(formula.root, units)]) for fault in _mixed(path, found)
    ][:1]


def _of_table(path: str, table: Table, units: Units) -> Iterator[Fault]:
    for n, role in enumerate(table.standards):
        yield from _of_formula(f"{path}.standards.{n}.used_at", role.used_at, role.unit, units)
    for n, figure in enumerate(table.figures):
        formulas = {"formula": figure.formula, **figure.limits}
        for within, term in simple_terms(figure):
            of_standard = units.get(f"correction({term.source})", "")
            yield from _mixed(f"{path}.figures.{n}.{within}.source", [figure.unit, of_standard])
            formulas |= {f"{within}.{k}": f for k, f in term.formulas.items() if k in term.forms}
        for key, formula in formulas.items():
            yield from _of_formula(f"{path}.figures.{n}.{key}", formula, figure.unit, units)


def mixed_units(definition: Definition) -> Iterator[Fault]:
    known = {field.key: field.unit or "" for field in definition.item}
    for n, table in enumerate(definition.tables):
        own = {"nominal": table.unit} | {cell.key: cell.unit for cell in table.cells}
        own |= {figure.key: figure.unit for figure in table.figures}
        roles = {f"correction({role.key})": role.unit for role in table.standards}
        yield from _of_table(f"tables.{n}", table, known | own | roles)
        known |= {f"{table.key}.{key}": unit for key, unit in own.items()}
