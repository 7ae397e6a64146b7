"""Working out the figures of one point, from its cells, the item, the room and the earlier tables."""

from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from typing import Any

from calibration.definitions.calculation.documents import DefinedDocument, DefinedPoint
from calibration.definitions.calculation.schema import Figure, Table
from calibration.definitions.formulas import arithmetic
from calibration.definitions.formulas.arithmetic import NoValue, Sloped, estimate, settled, take
from calibration.definitions.formulas.syntax import Formula
from calibration.definitions.formulas.values import Effort, Scope, Value
from calibration.metrology.rounding import last_place, to_digits, to_place
from calibration.procedures.document import REQUIRED, DocumentError, Fault, Waiting
from lims.core.text import Text
from lims.core.text.numbers import plain

# A figure that ends within the first many digits is shown whole; any other is cut to the second.
EXACT_DIGITS, CUT_DIGITS = 12, 8
_CANNOT = Text("“{label}” ({key}) cannot be worked out: {cause}", "无法计算“{label}”（{key}）：{cause}")

# Gives a figure that has terms the error that they add.
WithError = Callable[[str], arithmetic.Figure]


def _sloped(key: str) -> arithmetic.Figure:
    return Sloped(Decimal(0), {key: 1.0})


def _exact(value: Value) -> Value:
    return list(map(_exact, value)) if isinstance(value, list) else estimate(value)


def shown(value: Value, places: int | None = None) -> Any:
    """A figure on the way, as a sheet and a record show it."""
    if isinstance(value, list):
        return [shown(inner, places) for inner in value]
    number = settled(value)
    if places is not None:
        return plain(to_place(number, -places))
    if len(number.as_tuple().digits) > EXACT_DIGITS or last_place(number) < -2 * EXACT_DIGITS:
        number = number.normalize(arithmetic.CONTEXT)
    if len(number.as_tuple().digits) > EXACT_DIGITS:
        number = to_digits(number, max(CUT_DIGITS, min(number.adjusted() + 3, 2 * EXACT_DIGITS)))
    return plain(number)


class Surroundings:
    """What all points of a document share. Each point is worked out once, however many results it gives."""

    def __init__(self, document: DefinedDocument) -> None:
        self.document, self.effort = document, Effort()
        self.lookups = {name: [(a, b) for a, b in rows] for name, rows in document.defined.lookups.items()}
        self._known: dict[str, Value] = document.item.by_key()
        self._tables: dict[str, list[dict[str, Value]]] = {}
        self._points: dict[int, tuple[DefinedPoint, Working]] = {}

    @classmethod
    def of(cls, document: DefinedDocument) -> "Surroundings":
        if document._worked is None:
            document._worked = cls(document)
        found: Surroundings = document._worked
        return found

    def working(self, point: DefinedPoint) -> "Working":
        if id(point) not in self._points:
            self._points[id(point)] = point, Working(self, point.table, point.by_key(), point.corrections)
        return self._points[id(point)][1]

    def named(self, name: str) -> Value:
        if name not in self._known:
            whole, _dot, key = name.partition(".")
            self._known[name] = self._of_room(key) if whole == "room" else self._of_table(whole, key)
        return self._known[name]

    def _of_room(self, key: str) -> Value:
        if (value := getattr(self.document.environment, key)) is None:
            raise Waiting(Fault(f"environment.{key}", REQUIRED))
        return value

    def _of_table(self, table: str, key: str) -> Value:
        """An earlier table's figure is exact: it brings no terms along."""
        # In their order, so that a long chain of tables is no deep recursion.
        for each in self.document.defined.tables:
            if each.key not in self._tables:
                self._tables[each.key] = self._rows(each)
            if each.key == table:
                break
        if not (rows := self._tables[table]):
            raise Waiting(Fault(f"readings.{table}", REQUIRED))
        return _exact(rows[0][key] if each.single else [row[key] for row in rows])

    def _rows(self, table: Table) -> list[dict[str, Value]]:
        """None of them if one has a fault, which that row names itself."""
        try:
            return [self.working(point).values for point in self.document.points(table.key)]
        except DocumentError:
            return []


class Working:
    """A point's cells and figures, by key. `only` limits it to some of the figures."""

    def __init__(
        self,
        around: Surroundings,
        table: Table,
        cells: Mapping[str, Value],
        corrections: Mapping[str, Decimal],
        only: Collection[str] | None = None,
        error_of: WithError = _sloped,
        effort: Effort | None = None,
    ) -> None:
        self.around, self.table, self.values = around, table, dict(cells)
        self._scope = Scope(self._named, around.lookups, corrections, effort or around.effort)
        for figure in table.figures:
            if only is None or figure.key in only:
                value = self.value(figure.formula, figure)
                self.values[figure.key] = (
                    take(arithmetic.ADD, value, error_of(figure.key)) if figure.terms else value
                )

    def _named(self, name: str) -> Value:
        return self.values[name] if name in self.values else self.around.named(name)

    def value(self, formula: Formula, of: Any) -> Value:
        """A formula that belongs to a figure or a standard, which its fault then names."""
        try:
            return self._scope.value(formula.root)
        except NoValue as fault:
            raise self.fault(of, fault.text) from None

    def number(self, formula: Formula, of: Figure) -> Decimal:
        return settled(self.value(formula, of))

    @staticmethod
    def fault(of: Any, cause: Text) -> DocumentError:
        return DocumentError(Fault(of.key, _CANNOT.format(label=of.label, key=of.key, cause=cause)))

    def as_shown(self) -> dict[str, Any]:
        return {
            figure.key: shown(self.values[figure.key], None if figure.report else figure.places)
            for figure in self.table.figures
        }
