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
# What an instrument has in place of a procedure's key, where Meniscus does not calculate its kind. A
# definition's key begins with a letter. It is not in `KINDS`, which so stays a list of procedures.
NO_PROCEDURE = "_other"
_OTHER = InstrumentKind(
    Text("Other (no procedure)", "其他（无校准项目）"),
    entries=(),
    faults=lambda item: {},
    name_of=lambda item: None,
    size_of=lambda item: "",
    point=None,
)


def kind_at(key: str) -> InstrumentKind:
    return _OTHER if key == NO_PROCEDURE else KINDS[key]


def every_kind() -> dict[str, InstrumentKind]:
    """All that an instrument can be: of a procedure, or of none."""
    return {**KINDS, NO_PROCEDURE: _OTHER}


def first_names(key: str) -> dict[str, str]:
    """The names of a new instrument, until someone types others. With no procedure, someone must."""
    title = kind_at(key).title
    return {} if key == NO_PROCEDURE else {"name": title.zh, "name_en": title.en}


def every_kind_choices() -> list[tuple[str, str]]:
    return [(key, local(kind.title)) for key, kind in every_kind().items()]


def kind_choices() -> list[tuple[str, str]]:
    return [(key, local(kind.title)) for key, kind in KINDS.items()]


def kinds_in_use() -> list[tuple[str, str]]:
    """The choices for something new."""
    return [(key, local(kind.title)) for key, kind in KINDS.items() if not kind.is_retired]
