"""What each formula of a definition may name, and the faults that show only in the whole."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from calibration.definitions.calculation.schema import Cell, Definition, Figure, SimpleTerm, Table
from calibration.definitions.formulas.shapes import Names, Shape, one_number, shape_of
from calibration.definitions.formulas.syntax import Call, Formula, Name, Node, nodes_of
from calibration.procedures.document import DocumentError, Environment, Fault, join
from lims.core.text import Text

ROOM: dict[str, Shape] = {f"room.{key}": () for key in Environment.model_fields}
# The keys that a point has beside its cells.
RESERVED = ("nominal", "corrections", "uncertainties", "cmc", "used_at", "room")

_TWICE = Text("The key “{key}” is given twice.", "代号“{key}”重复。")
_RESERVED = Text(
    "“{key}” has a meaning of its own. Choose another key.", "“{key}”是保留的名称，请改用其他代号。"
)
_OTHER_ROLE = Text(
    "An earlier table has a standard “{key}” of another kind or unit.",
    "前面的表中已有代号为“{key}”的标准器，其类别或单位不同。",
)
_A_LIST = Text(
    "This is a list, so it can have no terms and cannot be reported. Take its mean in a further figure.",
    "该量是一组数，不能带不确定度分量，也不能报告。请另加一个量，如取其平均值。",
)
_NO_TERM = Text(
    "No term reaches this figure, so it has no uncertainty. Add one, or report only its value.",
    "该量没有任何不确定度分量。请添加分量，或只报告其数值。",
)
_NOT_A_SERIES = Text("A series must be a list of at least two values.", "测量列应至少含两个数。")
_NO_SUCH_ROLE = Text("This table has no standard “{key}”.", "该表没有代号为“{key}”的标准器。")
_NOTHING_REPORTED = Text("At least one figure must be reported.", "至少应报告一个量。")


def _own_name(node: Node, call: Call) -> bool:
    """Whether an argument is the name of a lookup, a standard or a function, and not of a value."""
    place = {"lookup": 0, "correction": 0, "bycol": 1}.get(call.function)
    return place is not None and call.arguments[place : place + 1] == (node,)


def named_in(formulas: Iterable[Formula]) -> set[str]:
    """The values that formulas name, and `correction(ROLE)` for each such call."""
    named: set[str] = set()
    for formula in formulas:
        nodes = list(nodes_of(formula.root))
        calls = [node for node in nodes if isinstance(node, Call)]
        others = {
            part
            for call in calls
            for part in call.arguments
            if isinstance(part, Name) and _own_name(part, call)
        }
        named |= {node.key for node in nodes if isinstance(node, Name) and node not in others}
        corrected = (part for call in calls if call.function == "correction" for part in call.arguments)
        named |= {f"correction({part.key})" for part in corrected if isinstance(part, Name)}
    return named


def simple_terms(figure: Figure) -> Iterator[tuple[str, SimpleTerm]]:
    """Each term with its path, those under a `larger_of` too."""
    for n, term in enumerate(figure.terms):
        inner = [(f"terms.{n}.larger_of.{m}", each) for m, each in enumerate(term.larger_of or ())]
        yield from inner or [(f"terms.{n}", term)]


def _cells_and_figures(table: Table) -> list[Cell | Figure]:
    return [*table.cells, *table.figures]


def formulas_of(table: Table) -> Iterator[Formula]:
    yield from (role.used_at for role in table.standards)
    for figure in table.figures:
        yield from (figure.formula, *figure.limits.values())
        for _path, term in simple_terms(figure):
            yield from term.formulas.values()


def reach_of(table: Table) -> dict[str, set[str]]:
    """For each figure, all that its formula names, directly or through earlier figures, and itself."""
    reach: dict[str, set[str]] = {}
    for figure in table.figures:
        named = named_in([figure.formula])
        reach[figure.key] = named.union({figure.key}, *(reach.get(name, ()) for name in named))
    return reach


class Survey:
    """Goes through a definition once. `names` has, by each formula's path, what that formula may name."""

    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        self.faults: list[Fault] = []
        self.names: dict[str, Names] = {}
        self._known: dict[str, Shape] = {field.key: () for field in definition.item if not field.choices}
        self._known |= ROOM
        self._choices = {
            field.key: [each.key for each in field.choices] for field in definition.item if field.choices
        }
        self._roles: dict[str, tuple[str, str]] = {}
        self._reported: set[str] = set()
        self._item_keys = self._keys("item", (field.key for field in definition.item), set())
        for n, field in enumerate(definition.item):
            self._keys(f"item.{n}.choices", (each.key for each in field.choices or ()), set(), reserved=())
        self._keys("tables", (table.key for table in definition.tables), set())
        for n, table in enumerate(definition.tables):
            self._table(f"tables.{n}", table, definition.tables[n:])
        if not self._reported:
            self.faults.append(Fault("tables", _NOTHING_REPORTED))

    def _keys(
        self, path: str, keys: Iterable[str], taken: set[str], reserved: Iterable[str] = RESERVED
    ) -> set[str]:
        for n, key in enumerate(keys):
            if key in taken or key in reserved:
                self.faults.append(
                    Fault(f"{path}.{n}.key", (_TWICE if key in taken else _RESERVED).format(key=key))
                )
            taken.add(key)
        return taken

    def _shape(self, path: str, formula: Formula, names: Names, *, is_number: bool = False) -> Shape | None:
        self.names[path] = names
        try:
            if is_number:
                one_number(formula.root, names)
            return shape_of(formula.root, names)
        except DocumentError as error:
            self.faults += error.under(path).faults
            return None

    def _table(self, path: str, table: Table, from_here: list[Table]) -> None:
        taken = self._keys(f"{path}.cells", (cell.key for cell in table.cells), set(self._item_keys))
        self._keys(f"{path}.figures", (figure.key for figure in table.figures), taken)
        roles = self._keys(f"{path}.standards", (role.key for role in table.standards), set(), reserved=())
        own: dict[str, Shape] = {} if table.single else {"nominal": ()}
        own |= {cell.key: (cell.count,) if cell.count else () for cell in table.cells}
        later = {f"{each.key}.{part.key}" for each in from_here[1:] for part in _cells_and_figures(each)}
        later |= {figure.key for figure in table.figures}
        names = Names({}, self._choices, list(self.definition.lookups), sorted(roles), later)
        for n, figure in enumerate(table.figures):
            at = f"{path}.figures.{n}.formula"
            own[figure.key] = self._shape(at, figure.formula, replace(names, numbers=self._known | own)) or ()
            if own[figure.key] and (figure.terms or figure.report):
                self.faults.append(Fault(at, _A_LIST))
        names, reach = replace(names, numbers=self._known | own), reach_of(table)
        with_terms = {figure.key for figure in table.figures if figure.terms}
        for n, figure in enumerate(table.figures):
            at = f"{path}.figures.{n}"
            self._figure(at, figure, names)
            is_sound = not any(fault.field == f"{at}.formula" for fault in self.faults)
            if figure.report == "uncertainty" and is_sound and not reach[figure.key] & with_terms:
                self.faults.append(Fault(f"{at}.report", _NO_TERM))
        for n, role in enumerate(table.standards):
            self._shape(f"{path}.standards.{n}.used_at", role.used_at, names)
            if self._roles.setdefault(role.key, (role.kind, role.unit)) != (role.kind, role.unit):
                self.faults.append(Fault(f"{path}.standards.{n}.key", _OTHER_ROLE.format(key=role.key)))
        rows: Shape = () if table.single else (table.key,)
        self._known |= {f"{table.key}.{key}": (*rows, *shape) for key, shape in own.items()}

    def _figure(self, path: str, figure: Figure, names: Names) -> None:
        if figure.report:
            if figure.key in self._reported and not any(
                fault.field == f"{path}.key" for fault in self.faults
            ):
                self.faults.append(Fault(f"{path}.key", _TWICE.format(key=figure.key)))
            self._reported.add(figure.key)
        for key, formula in figure.limits.items():
            self._shape(f"{path}.{key}", formula, names, is_number=True)
        for within, term in simple_terms(figure):
            if term.source and term.source not in names.roles:
                self.faults.append(Fault(join(path, within, "source"), _NO_SUCH_ROLE.format(key=term.source)))
            for key, formula in term.formulas.items():
                at = join(path, within, key)
                shape = self._shape(at, formula, names, is_number=key != "series")
                if key == "series" and shape is not None and set(shape) <= {1}:
                    self.faults.append(Fault(at, _NOT_A_SERIES))
