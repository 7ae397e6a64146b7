"""Whether an item on a list is an instrument that its customer has had here, or looks very like one."""

import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext as _

from lims.core.merged import survivor
from lims.core.text import narrow
from lims.core.text.numbers import plain
from lims.instruments.models import Instrument
from lims.orders.models import OrderItem, label_in


def _by_value(instrument: Instrument) -> dict[str, str]:
    """Its item's data, in which 100 and 100.0 are one size."""
    figures = {entry.key for entry in instrument.kind.entries if entry.kind == "number"}
    return {
        k: plain(Decimal(text).normalize()) if k in figures else text for k, text in instrument.item.items()
    }


def conflicts(known: Instrument, like: Instrument) -> set[str]:
    """The keys of the item's data that both state, and differently."""
    own = _by_value(known)
    return {key for key, value in _by_value(like).items() if own.get(key, value) != value}


def _folded(text: str) -> str:
    return "".join(narrow(text).lower().split())


def fits(known: Instrument, like: Instrument) -> bool:
    """Whether they agree in the data that every instrument of this kind must have.

    With no procedure there are no such data, so the name and the model tell, where both have them.
    """
    if not known.has_procedure:
        pairs = ((known.name, like.name), (known.model, like.model))
        return all(_folded(own) == _folded(typed) for own, typed in pairs if own and typed)
    return not conflicts(known, like) & {entry.key for entry in known.kind.entries if entry.required}


def _spellings(serial: str) -> Iterator[object]:
    """F-01 is like F01, and like f-1."""
    parts = re.findall(r"[0-9]+|[^\W0-9_]+", serial.lower())
    yield "".join(parts)
    yield tuple(part.lstrip("0") for part in parts)


def _size(instrument: Instrument) -> tuple[str, str | None]:
    return instrument.kind.size_of(_by_value(instrument)), instrument.item.get("kind")


def like_numbered(instrument: Instrument) -> list[Instrument]:
    """Its owner's instruments of nearly its number, itself among them."""
    return list(
        dict.fromkeys(Owned(instrument, near=instrument.serial_number).near(instrument.serial_number))
    )


class Owned:
    """A customer's instruments, read once for a whole list. `like` is what was typed of its items.

    With `near`, it reads only those that could be that serial number, or resemble it.
    """

    def __init__(self, like: Instrument, near: str = "") -> None:
        self.like = like
        self.by_serial: dict[str, list[Instrument]] = {}
        self._by_spelling: dict[object, list[Instrument]] = defaultdict(list)
        # Every spelling of a number has these characters.
        shared = (Q(serial_number__icontains=each) for each in set(re.findall("[1-9a-z]", near.lower())))
        numbered = Instrument.objects.filter(*shared, customer=like.customer)
        present: dict[int, Instrument] = {}
        for each in numbered.select_related("merged_into").order_by("pk"):
            # The number of one that was merged away names the one that was kept.
            if (kept := survivor(each)).customer_id == like.customer_id:
                self.add(present.setdefault(kept.pk, kept), each.serial_number)

    def add(self, instrument: Instrument, serial: str = "") -> None:
        serial = serial or instrument.serial_number
        if instrument.procedure == self.like.procedure:
            same = self.by_serial.setdefault(serial.lower(), [])
            same += [] if instrument in same else [instrument]
        for spelling in _spellings(serial):
            self._by_spelling[spelling].append(instrument)

    def named(self, serial: str) -> Instrument | None:
        """The one that a serial number or a label names."""
        found = self.by_serial.get(serial.lower(), [])
        if not found and (label := label_in(serial)):
            owned = Instrument.objects.filter(customer=self.like.customer, procedure=self.like.procedure)
            if labelled := owned.filter(stays=label).first():
                return labelled
            if OrderItem.objects.filter(pk=label).exists():
                raise ValidationError(_("This label is on another customer's item, or on another kind."))
        # Glassware is often numbered 1, 2, 3 in each size.
        found = [instrument for instrument in found if fits(instrument, self.like)]
        if len(found) > 1:
            raise ValidationError(
                _("The customer has several of this number. Describe it below, or scan its label.")
            )
        return found[0] if found else None

    def near(self, serial: str) -> Iterator[Instrument]:
        return (each for spelling in _spellings(serial) for each in self._by_spelling.get(spelling, []))

    def namesake(self, serial: str) -> Instrument | None:
        """One of this number that has no procedure where the list has one, or the other way round.

        Booked as new, it would be registered twice and part with its history.
        """
        others = (each for each in self.near(serial) if each.has_procedure != self.like.has_procedure)
        same = (each for each in others if each.serial_number.lower() == serial.lower())
        own = _folded(self.like.name)
        return next((each for each in same if own in _folded(each.name) or _folded(each.name) in own), None)

    def resembling(self, serial: str, *, is_described: bool) -> Instrument | None:
        """One of nearly this number, and of the same size where that is known, whatever its material."""
        near = (each for each in self.near(serial) if each.has_procedure == self.like.has_procedure)
        if is_described and not self.like.has_procedure:
            # 游标卡尺 may be typed as 卡尺 the next time.
            same, name = self.by_serial.get(serial.lower(), []), _folded(self.like.name)
            return next((each for each in near if each in same or _folded(each.name) == name), None)
        if is_described:
            return next((each for each in near if _size(each) == _size(self.like)), None)
        return next((each for each in near if each.procedure == self.like.procedure), None)
