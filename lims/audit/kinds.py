"""What the trail's pages know of the things that it is about. Each app's `trail` module adds to this.

Whatever is not listed still shows, under its key with spaces for the underscores.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.db.models import QuerySet

from lims.core.text.entries import Entry
from lims.core.text.language import local

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class Field:
    """How one key of an entry reads. Its values may be `choices`, the ids of a `model`, or table `rows`."""

    label: "StrOrPromise"
    choices: Callable[[], Mapping[Any, Any]] = dict
    model: str = ""
    rows: Sequence[Entry] = ()
    show: Callable[[str], str] = str

    @classmethod
    def of(cls, entry: Entry, label: str = "") -> "Field":
        return cls(label or local(entry.label), show=lambda text: local(entry.show(text)))


@dataclass(frozen=True)
class Kind:
    """A model. Only managers read its history unless it `is_open` to all staff.

    Given one of its objects, `parts` are those whose entries its history includes, `name` stands in for
    `str`, and `fields` explains the keys that are not the model's own. `joins` are what those two need.
    """

    title: "StrOrPromise"
    is_open: bool = True
    parts: Callable[[Any], Iterable[QuerySet]] = lambda subject: ()
    name: Callable[[Any], str] | None = None
    fields: Callable[[Any], Callable[[str], Field | None]] | None = None
    joins: tuple[str, ...] = ()


# By the model's label, as in `customers.customer`.
KINDS: dict[str, Kind] = {}
ACTIONS: dict[str, "StrOrPromise"] = {}
# Keys of changes and of details that read the same whatever the subject.
FIELDS: dict[str, Field] = {}


def plainly(key: str) -> str:
    words = key.replace("_", " ")
    return words[:1].upper() + words[1:]


def kind_of(label: str) -> Kind:
    return KINDS.get(label) or Kind(plainly(label.partition(".")[2]), is_open=False)


def action_name(action: str) -> str:
    return str(ACTIONS.get(action) or plainly(action))
