"""Booking a list of items into an order. An instrument that has been here before is recognised."""

import re
from collections.abc import Collection, Sequence
from copy import copy
from dataclasses import dataclass
from hashlib import sha256

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from lims.accounts.access import INTAKE, require_role
from lims.accounts.models import User
from lims.audit.services import save_audited
from lims.core.forms.rows import read_entries
from lims.core.merged import locked_survivor
from lims.core.tags import named
from lims.core.text import InputError, tidy
from lims.core.text.language import local
from lims.core.text.numbers import plain
from lims.customers.models import Customer
from lims.instruments.models import Instrument
from lims.instruments.retirement import bring_back_instrument
from lims.instruments.services import save_instrument
from lims.orders.admission import check_is_away, retirement_question
from lims.orders.details import Completion
from lims.orders.known_instruments import Owned
from lims.orders.models import Order, OrderItem
from lims.orders.needs import ask_for, needs_of
from lims.orders.serial_lists import MAX_ITEMS, Line, read_listing

MAX_POINTS = 200
# A comma between two digits may be a decimal one, so it is left for the number's reader to ask about.
_BETWEEN_POINTS = re.compile(r"[;；，、\n\t]|,(?!\d)|(?<=[^\s,])\s+(?=[-+−－.\d])")


@dataclass(frozen=True)
class Booked:
    """The items that were booked into an order.

    `filled` says what was added to the register, and `warnings` what was typed but not taken.
    """

    items: list[OrderItem]
    returning: int
    filled: list[str]
    warnings: list[str]


class QuestionError(ValidationError):
    """A line that is probably a mistake. It is booked once its `key` is among those insisted on."""

    def __init__(self, line: Line, question: str, about: str) -> None:
        super().__init__(_on(line, question), code="question")
        self.question = question
        self.key = sha256(f"{about}\n{line.serial}\n{line.condition}".encode()).hexdigest()[:12]


def _on(line: Line, error: str) -> str:
    where = {"line": line.number, "serial": line.serial[:40], "error": error}
    return _("Line %(line)d, “%(serial)s”: %(error)s") % where


def read_points(like: Instrument, typed: str) -> list[str]:
    parts = [part for part in _BETWEEN_POINTS.split(typed) if part.strip()]
    if not parts:
        return []
    if not (measure := like.kind.point):
        raise ValidationError({"points": _("This kind of instrument has no points to choose.")})
    if len(parts) > MAX_POINTS:
        raise ValidationError({"points": _("Use at most %(limit)d rows.") % {"limit": MAX_POINTS}})
    try:
        return [plain(measure.read(part)) for part in parts]
    except InputError as error:
        raise ValidationError({"points": local(error.text)}) from None


def check_in_hand(order: Order) -> None:
    if order.returned_on:
        raise ValidationError(_("This order has been returned. Start a new one."), code="wrong_state")


def _locked(order: Order) -> Order:
    # The customer's lock keeps two bookings from both finding that an instrument is new, or away.
    locked_survivor(Customer, order.customer_id)
    order = Order.objects.select_for_update().get(pk=order.pk)
    check_in_hand(order)
    return order


def _check_room(order: Order, count: int) -> None:
    if count + order.items.count() > MAX_ITEMS:
        raise ValidationError({"listed": _("An order holds at most %(limit)d items.") % {"limit": MAX_ITEMS}})


def _read_description(like: Instrument) -> dict[str, str]:
    """Clean what was typed of the items. Returns the errors for what a new one would still lack."""
    typed = {key for key, text in like.item.items() if tidy(text)}
    like.item, errors = read_entries(like.kind.entries, like.item)
    errors_by_field = {f"item.{key}": error for key, error in errors.items()}
    if typed & errors.keys():
        raise ValidationError(errors_by_field)
    if not errors:
        like.read_item()
    if not like.has_procedure and not tidy(like.name):
        errors_by_field["name"] = _("Say what it is, such as a vernier calliper.")
    return errors_by_field


def _shown(instrument: Instrument) -> str:
    choices = (
        e for e in instrument.kind.entries if e.kind == "choice" and e.required and e.key in instrument.item
    )
    details = [instrument.model, *(local(entry.show(instrument.item[entry.key])) for entry in choices)]
    listed = ", ".join(text for text in details if text and text != named(instrument))
    return f"{named(instrument)} {instrument.serial_number}" + (f" ({listed})" if listed else "")


def _about_namesake(namesake: Instrument) -> str:
    if namesake.has_procedure:
        message = _("The customer's %(instrument)s has the procedure “%(kind)s”. If this is it, book it so.")
    else:
        message = _(
            "The customer's %(instrument)s has no procedure. If this is it, give it one on its own page "
            "first, so that it keeps its history."
        )
    return message % {"instrument": _shown(namesake), "kind": local(namesake.kind.title)}


class _Booking:
    """One list on its way into an order."""

    def __init__(self, actor: User, order: Order, like: Instrument, only: str = "") -> None:
        like.kind.require_in_use()
        self.actor, self.like, self.is_one = actor, like, bool(only)
        self.order = order
        self.warnings: list[str] = []
        self.lacking = _read_description(like)
        self.owned, self.completion = Owned(like, near=only), Completion(actor, like)
        self.line_of: dict[int, int] = {}
        self.questions: list[QuestionError] = []
        self.returning, self.needs_description = 0, False

    def instrument(self, line: Line) -> Instrument:
        if line.fault or not line.serial:
            raise ValidationError(line.fault or _("The serial number is missing."))
        if line.doubt:
            self.questions.append(QuestionError(line, line.doubt, "text"))
        if found := self.owned.named(line.serial):
            if found.pk in self.line_of:
                raise ValidationError(
                    _("Line %(line)d has this item already.") % {"line": self.line_of[found.pk]}
                )
            check_is_away(found, self.order)
            self.completion.complete(found)
            if found.retired_on and not self.is_one:
                # Unless the question is answered, the whole list is rolled back, and this with it.
                self.questions.append(QuestionError(line, retirement_question(found), "retired"))
                found = bring_back_instrument(self.actor, found)
            self.returning += 1
        else:
            found = self._new(line)
        self.line_of[found.pk] = line.number
        return found

    def _new(self, line: Line) -> Instrument:
        near = self.owned.resembling(line.serial, is_described=not self.lacking)
        hint = _("Is it the customer's %(instrument)s?") % {"instrument": _shown(near)} if near else ""
        namesake = self.owned.namesake(line.serial)
        doubt = _about_namesake(namesake) if namesake else ""
        if self.lacking:
            self.needs_description = True
            raise ValidationError(
                [_("This item is new to the laboratory. Describe it below."), hint or doubt]
            )
        if doubt and self.is_one and self.like.has_procedure:
            # Release 0.1.0's API took this call, so it is not asked a question.
            self.warnings.append(doubt)
        elif doubt:
            self.questions.append(QuestionError(line, doubt, "namesake"))
        if near:
            advice = _("If so, give its number and description as they stand there.")
            self.questions.append(QuestionError(line, f"{hint} {advice}", f"like {near.serial_number}"))
        new = copy(self.like)
        new.serial_number = line.serial
        self.owned.add(save_instrument(self.actor, new))
        return new


@transaction.atomic
def book_items(
    actor: User,
    order: Order,
    like: Instrument,
    listed: str,
    points: str = "",
    insisted: Collection[str] = (),
    *,
    may_ask: bool = False,
) -> Booked:
    """Book in every line of a list, or none. `like` is unsaved: their kind, and what new ones share.

    `insisted` are the keys of the questions that an earlier try raised, where the list is right as it is.
    Data that the items' calculation will need is asked for with `may_ask`, and otherwise warned of.
    """
    require_role(actor, *INTAKE)
    order = _locked(order)
    like.customer = order.customer
    booking = _Booking(actor, order, like)
    listing = read_listing(listed, booking.owned.by_serial)
    if not listing.lines:
        raise ValidationError({"listed": _("This field is required.")})
    _check_room(order, len(listing.lines))
    asked, items = read_points(like, points), []
    errors: list[ValidationError] = []
    for line in listing.lines:
        booking.questions, refused = [], []
        try:
            item = OrderItem(
                order=order, instrument=booking.instrument(line), condition=line.condition, points=asked
            )
            items.append(save_audited(actor, item))
        except ValidationError as refusal:
            refused = [ValidationError(_on(line, " ".join(refusal.messages).strip()))]
        errors += [*(question for question in booking.questions if question.key not in insisted), *refused]
    if errors:
        lacking = (
            booking.lacking if booking.needs_description and (like.item or not like.has_procedure) else {}
        )
        raise ValidationError({"listed": errors, **lacking})
    needs = needs_of([item.instrument for item in items])
    if may_ask:
        ask_for(needs)
    warnings = [*booking.completion.kept, *(need.warning for need in needs)]
    if listing.unread:
        warnings.append(
            _("These columns were not read: %(names)s") % {"names": ", ".join(listing.unread)[:200]}
        )
    return Booked(items, booking.returning, booking.completion.filled, warnings)


@transaction.atomic
def book_one(actor: User, order: Order, like: Instrument, serial: str, *, insist: bool = False) -> Booked:
    """As `book_items`, for a serial number that stands as it is: never for a range, a list or a heading."""
    require_role(actor, *INTAKE)
    order = _locked(order)
    like.customer = order.customer
    _check_room(order, 1)
    booking = _Booking(actor, order, like, only=serial)
    try:
        instrument = booking.instrument(Line(1, serial, ""))
    except ValidationError:
        if booking.needs_description:
            raise ValidationError(booking.lacking) from None
        raise
    if booking.questions and not insist:
        raise ValidationError(booking.questions[0].question, code="question")
    item = save_audited(actor, OrderItem(order=order, instrument=instrument))
    warnings = [
        *booking.completion.kept,
        *booking.warnings,
        *(need.warning for need in needs_of([instrument])),
    ]
    return Booked([item], booking.returning, booking.completion.filled, warnings)


@transaction.atomic
def book_known(actor: User, order: Order, instruments: Sequence[Instrument]) -> list[OrderItem]:
    """Book in every one of some instruments from the register, or none."""
    require_role(actor, *INTAKE)
    order, items, errors = _locked(order), [], []
    _check_room(order, len(instruments))
    named = Instrument.objects.filter(pk__in=[each.pk for each in instruments]).values_list(
        "pk", "merged_into"
    )
    for instrument in Instrument.objects.filter(pk__in=[kept or pk for pk, kept in named]).order_by("pk"):
        try:
            if instrument.customer_id != order.customer_id:
                raise ValidationError(_("This item belongs to another customer."))
            instrument.kind.require_in_use()
            check_is_away(instrument, order)
            items.append(save_audited(actor, OrderItem(order=order, instrument=instrument)))
        except ValidationError as refusal:
            errors.append(f"{instrument.serial_number}: {' '.join(refusal.messages)}")
    if errors:
        raise ValidationError(errors)
    return items
