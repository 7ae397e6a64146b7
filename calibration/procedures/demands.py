"""What a specification asks of its standards, and how one falls short of it."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from calibration.metrology.rounding import as_decimal, to_digits
from calibration.metrology.stated import Stated
from lims.core.text import Text
from lims.core.text.numbers import plain
from lims.standards.kinds import KINDS

_NOT_REGISTERED = Text("{name}: not registered ({asked} asked)", "{name}未登记（要求 {asked}）")
_SHORT = Text("{name}: {found} ({asked} asked)", "{name}为 {found}（要求 {asked}）")
_UNCERTAINTY = Text("U (k = 2)", "扩展不确定度（k = 2）")
_CORRECTION = Text("Correction", "修正值")


def joined(shortfalls: Sequence[Text]) -> Text:
    return Text("; ".join(text.en for text in shortfalls), "；".join(text.zh for text in shortfalls))


def uncertainty_above(limit: Decimal, terms: Iterable[Stated]) -> Decimal | None:
    """The terms' expanded uncertainty at k = 2, if it is above the limit."""
    expanded = as_decimal(2 * math.hypot(*(term.u for term in terms)))
    return expanded if expanded > limit else None


@dataclass(frozen=True)
class Offered:
    """A standard as the register has it. Its terms and corrections are those at the values `used_at`."""

    kind: str
    characteristics: Mapping[str, str]
    used_at: Sequence[Decimal] = ()
    terms: Sequence[Stated] = ()
    corrections: Sequence[Decimal] = ()

    def _with_unit(self, figure: Decimal | str) -> str:
        return f"{figure} {KINDS[self.kind].measure.unit}".strip()

    def _short(self, key: str, asked: Text, holds: Callable[[str], bool]) -> Iterator[Text]:
        """What is not registered is not known to be met."""
        entry = next(entry for entry in KINDS[self.kind].characteristics if entry.key == key)
        if key not in self.characteristics:
            yield _NOT_REGISTERED.format(name=entry.label, asked=asked)
        elif not holds(found := self.characteristics[key]):
            yield _SHORT.format(name=entry.label, found=entry.show(found), asked=asked)

    def at_most(self, key: str, limit: str) -> Iterator[Text]:
        asked = f"≤ {self._with_unit(limit)}"
        return self._short(key, Text(asked, asked), lambda found: Decimal(found) <= Decimal(limit))

    def of_class(self, name: str) -> Iterator[Text]:
        return self._short("class", Text(name, f"{name} 级"), lambda found: found == name)

    def uncertainty_at_most(self, limit: Decimal) -> Iterator[Text]:
        if found := uncertainty_above(limit, self.terms):
            # With enough digits that it does not read as the limit itself.
            shown = next(figure for digits in range(2, 16) if (figure := to_digits(found, digits)) > limit)
            asked = f"≤ {self._with_unit(plain(limit))}"
            yield _SHORT.format(name=_UNCERTAINTY, found=self._with_unit(plain(shown)), asked=asked)

    def corrections_within(self, limit: Decimal) -> Iterator[Text]:
        if abs(worst := max(self.corrections, key=abs, default=Decimal(0))) > limit:
            asked = f"±{self._with_unit(plain(limit))}"
            yield _SHORT.format(name=_CORRECTION, found=self._with_unit(plain(worst)), asked=asked)


@dataclass(frozen=True)
class Demands:
    """What a specification asks of the standards that a run uses.

    `shortfalls` takes a role's key, a standard offered for it, and the item's data.

    With `in_calculation`, the measurement document shows all that is asked, and its own findings report it.
    """

    source: Text
    shortfalls: Callable[[str, Offered, Mapping[str, str]], Iterable[Text]]
    in_calculation: bool = False
