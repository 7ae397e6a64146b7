"""A certificate's figures as a role takes them: in the role's unit and, for a set, load by load."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from lims.core.forms.rows import Row
from lims.core.text import InputError, Text
from lims.core.text.numbers import plain
from lims.core.text.units import Conversion, conversion
from lims.standards import figures
from lims.standards.pieces import Load, NoLoad, load_for

_NOT_CONVERTED = Text(
    "The register keeps this kind of standard in “{kept}”, which cannot be converted to “{unit}”.",
    "台账中此类标准器的单位为“{kept}”，无法换算为“{unit}”。",
)
_ONE_LOAD = Text(
    "{number} is a set, and makes one load in a row. This row uses it at {value} and at other values.",
    "{number} 是成套标准器，每行只能组合出一个值，而本行用于 {value} 及其他值。",
)


@dataclass(frozen=True)
class Units:
    """The unit in which a standard is `kept`, and the conversions between that and a role's."""

    kept: str
    to_register: Conversion
    to_role: Conversion

    @classmethod
    def between(cls, kept: str, unit: str | None) -> "Units":
        """A role with no unit of its own takes the register's. Raises InputError."""
        unit = kept if unit is None else unit
        if not ((there := conversion(unit, kept)) and (back := conversion(kept, unit))):
            raise InputError(_NOT_CONVERTED.format(kept=kept or "1", unit=unit or "1"))
        return cls(kept, there, back)


@dataclass(frozen=True)
class Served:
    """It takes and gives figures in the role's unit. `NotCovered` has its value in the register's.

    `named` are the loads whose pieces are not left to the rule.
    """

    units: Units
    terms: Sequence[Row]
    corrections: Sequence[Row]
    pieces: Sequence[Row] = ()
    named: Sequence[Load] = ()

    def load(self, used_at: Sequence[Decimal]) -> Load:
        value, *others = sorted({self.units.to_register.value(each) for each in used_at} or {Decimal(0)})
        if others:
            raise NoLoad(value, _ONE_LOAD)
        named = next((load for load in self.named if load.nominal == value), None)
        return named or load_for(self.pieces, self.units.kept, value)

    def stated(self, used_at: Sequence[Decimal]) -> list[dict[str, str]]:
        """Its terms, as a measurement document states them."""
        load = self.load(used_at) if self.pieces else None
        terms = [load.term] if load else []
        if not load or load.pieces:
            terms += figures.terms_for(self.terms, [self.units.to_register.value(each) for each in used_at])
        converted = self.units.to_role.difference
        return [
            figures.as_stated(term | {"value": plain(converted(Decimal(term["value"])))}) for term in terms
        ]

    def correction(self, at: Decimal) -> str:
        if self.pieces:
            found = self.load([at]).correction
        else:
            found = figures.correction_at(self.corrections, self.units.to_register.value(at))
        return plain(self.units.to_role.difference(found))
