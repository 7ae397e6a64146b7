"""The kinds of instrument that the laboratory can calibrate. The procedures register them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from lims.core.live_table import LiveTable
from lims.core.text import Text
from lims.core.text.entries import Entry
from lims.core.text.language import local
from lims.core.text.numbers import Measure


@dataclass(frozen=True)
class InstrumentKind:
    """What the register knows of a procedure's instruments.

    `entries` are what its calculation needs to know; `faults` checks them together, by key.

    From them, `name_of` may give a closer name than the title, and `size_of` what stands in for a model.
    """

    title: Text
    entries: tuple[Entry, ...]
    faults: Callable[[Mapping[str, str]], dict[str, Text]]
    name_of: Callable[[Mapping[str, str]], Text | None]
    size_of: Callable[[Mapping[str, str]], str]
    # What a point is, where a customer can ask for points of their own.
    point: Measure | None
    # Whether a new version can bring other `entries`, which the instruments that exist then lack.
    may_change: bool = False
    is_retired: bool = False

    @property
    def refusal(self) -> str:
        """Why nothing new of this kind may be begun, if that is so."""
        message = _("The procedure “%(title)s” is retired. It takes no new instruments, bookings or runs.")
        return message % {"title": local(self.title)} if self.is_retired else ""

    def require_in_use(self) -> None:
        if self.is_retired:
            raise ValidationError(self.refusal, code="wrong_state")


KINDS: LiveTable[InstrumentKind] = LiveTable()


def kind_choices() -> list[tuple[str, str]]:
    return [(key, local(kind.title)) for key, kind in KINDS.items()]


def kinds_in_use() -> list[tuple[str, str]]:
    """The choices for something new."""
    return [(key, local(kind.title)) for key, kind in KINDS.items() if not kind.is_retired]
