"""What becomes of details that are typed for an instrument which is in the register already."""

from collections import defaultdict
from collections.abc import Iterator

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from lims.accounts.models import User
from lims.core.text.language import local
from lims.instruments.models import Instrument
from lims.instruments.services import save_instrument
from lims.orders.known_instruments import conflicts, fits

DESCRIBED = ("name", "name_en", "model", "maker")
_NAMED = 20


def label_of(name: str) -> str:
    return str(capfirst(Instrument._meta.get_field(name).verbose_name))  # type: ignore[union-attr]


def serials_in_short(serials: list[str]) -> str:
    return ", ".join(serials[:_NAMED]) + (f" … ({len(serials)})" if len(serials) > _NAMED else "")


def _details(like: Instrument, known: Instrument) -> Iterator[tuple[str, str, str, str]]:
    """Each detail that the register lacks or has otherwise: its key, label, text, and the register's."""
    differing, title = conflicts(known, like), like.kind.title
    for entry in like.kind.entries:
        if entry.key in differing or entry.key in like.item.keys() - known.item.keys():
            held = local(entry.show(known.item[entry.key])) if entry.key in differing else ""
            yield entry.key, local(entry.label), local(entry.show(like.item[entry.key])), held
    for name in DESCRIBED:
        # The form starts with the kind's title, which nobody typed.
        if (typed := getattr(like, name)) not in ("", title.zh, title.en, getattr(known, name)):
            yield name, label_of(name), typed, getattr(known, name)


class Completion:
    """Fills in what the register lacks. What it holds stays, as earlier certificates printed that."""

    def __init__(self, actor: User, like: Instrument) -> None:
        self.actor, self.like = actor, like
        self._filled: dict[tuple[str, str], list[str]] = defaultdict(list)
        self._kept: dict[tuple[str, str, str], list[str]] = defaultdict(list)

    def complete(self, known: Instrument) -> None:
        # A scanned label may be on an item of another size, of which the description says nothing.
        is_about_it, is_changed = fits(known, self.like), False
        for key, label, typed, held in list(_details(self.like, known)):
            if held or not is_about_it:
                self._kept[label, typed, held or "—"].append(known.serial_number)
                continue
            if key in self.like.item:
                known.item = known.item | {key: self.like.item[key]}
            else:
                setattr(known, key, typed)
            self._filled[label, typed].append(known.serial_number)
            is_changed = True
        if is_changed:
            save_instrument(self.actor, known)

    @property
    def filled(self) -> list[str]:
        message = _("%(label)s “%(typed)s” was added to the register for: %(serials)s")
        return [
            message % {"label": label, "typed": typed, "serials": serials_in_short(serials)}
            for (label, typed), serials in self._filled.items()
        ]

    @property
    def kept(self) -> list[str]:
        message = _(
            "%(label)s: you typed “%(typed)s”, but the register keeps “%(held)s” for %(serials)s. "
            "Edit the instrument if that is wrong."
        )
        return [
            message % {"label": label, "typed": typed, "held": held, "serials": serials_in_short(serials)}
            for (label, typed, held), serials in self._kept.items()
        ]
