"""Booking items that come as objects, where the desk has a typed list."""

from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from rest_framework import serializers

from lims.accounts.models import User
from lims.api.fields import Changed, Day, Listed, Sent, Versioned, Visible, refuse_unknown, text, texts
from lims.core.text import narrow, tidy
from lims.core.text.reasons import MAX_REASON
from lims.instruments.kinds import every_kind, first_names
from lims.instruments.models import Instrument
from lims.orders.admission import retirement_warning
from lims.orders.booking import MAX_POINTS, Booked, book_known, book_one, read_points
from lims.orders.details import DESCRIBED
from lims.orders.models import MAX_ENDING_REASON, Order, OrderItem
from lims.orders.needs import needs_of
from lims.orders.services import describe_item
from lims.orders.stages import Ending, Stage
from lims.orders.verifications import cannot_verify

# The customer is locked meanwhile, and on SQLite every writer waits.
MAX_AT_ONCE = 100


class Wishes(Sent):
    condition = text(200, "What is wrong with it on receipt.")
    points = Listed(
        child=serializers.CharField(max_length=60),
        max_length=MAX_POINTS,
        required=False,
        help_text="The points asked for, where they are not the usual ones.",
    )


class ItemToBook(Wishes):
    """Either `instrument`, or `procedure` and `serial_number`, with a description if it is new."""

    instrument = Visible(queryset=Instrument.objects.all(), required=False)
    procedure = text(40, "A procedure's `key`; or `_other` for a kind that has none, with its `name`.")
    serial_number = text(200)
    item = texts("By the keys of the procedure's `item`.")
    name, name_en, model, maker = text(200), text(200), text(200), text(200)
    insist = serializers.BooleanField(
        required=False, help_text="Book it as new, although it is very like one of the customer's."
    )


class Booking(Sent):
    items = Listed(child=ItemToBook(), min_length=1, max_length=MAX_AT_ONCE)


class ItemChange(Changed, Wishes):
    pass


class ItemProgress(Changed):
    stage = serializers.ChoiceField(Stage.values)
    stage_on = Day(required=False, help_text="Today, if this is left out.")
    subcontractor = text(200, "Needed for `subcontracted`.")


class ItemEnding(Versioned):
    ending = serializers.ChoiceField(Ending.values)
    reason = serializers.CharField(max_length=MAX_ENDING_REASON, help_text="The customer is sent this.")
    ended_on = Day(required=False, help_text="Today, if this is left out.")
    retire = serializers.BooleanField(required=False, help_text="Retire its instrument too.")


class EndingUndone(Versioned):
    reason = serializers.CharField(max_length=MAX_REASON, help_text="Only staff see this.")
    bring_back = serializers.BooleanField(required=False, help_text="Bring its instrument back into use too.")


def describe(actor: User, item: OrderItem, sent: dict[str, Any]) -> OrderItem:
    points = sent.get("points", item.points)
    for index, point in enumerate(points):
        if len(read_points(item.instrument, point)) != 1:
            raise ValidationError({f"points.{index}": _("Give one number.")})
    return describe_item(actor, item, sent.get("condition", item.condition), ";".join(points))


def _like(sent: dict[str, Any]) -> Instrument:
    kinds = every_kind()
    if not (kind := kinds.get(sent.get("procedure", ""))):
        raise ValidationError({"procedure": _("Give one of: %(choices)s.") % {"choices": ", ".join(kinds)}})
    item = {key: typed or "" for key, typed in sent.get("item", {}).items()}
    refuse_unknown(item, (entry.key for entry in kind.entries), "item.")
    described = first_names(sent["procedure"])
    described |= {name: tidy(sent[name]) for name in DESCRIBED if sent.get(name)}
    return Instrument(procedure=sent["procedure"], item=item, **described)


@transaction.atomic
def _book(actor: User, order: Order, sent: dict[str, Any]) -> Booked:
    if "instrument" in sent:
        refuse_unknown(sent, ["instrument", *Wishes().fields])
        warnings = [need.warning for need in needs_of([sent["instrument"]])]
        booked = Booked(book_known(actor, order, [sent["instrument"]]), 1, [], warnings)
    else:
        serial = tidy(narrow(sent.get("serial_number", "")))
        booked = book_one(actor, order, _like(sent), serial, insist=sent.get("insist", False))
    if sent.get("condition") or sent.get("points"):
        describe(actor, booked.items[0], sent)
    return booked


@transaction.atomic
def book_all(actor: User, order: Order, items: list[dict[str, Any]]) -> list[str]:
    """Book every item, or none. Returns notes on what the register took, and what cannot be verified."""
    notes, errors, procedures = [], {}, set()
    for index, sent in enumerate(items):
        try:
            booked = _book(actor, order, sent)
            notes += [*booked.filled, *booked.warnings]
            instrument = booked.items[0].instrument
            notes += [retirement_warning(instrument)] if instrument.retired_on else []
            procedures.add(instrument.procedure)
        except ValidationError as refusal:
            itself = "instrument" if "instrument" in sent else "serial_number"
            for name, listed in refusal.update_error_dict({}).items():
                errors[f"items.{index}.{itself if name in {'listed', NON_FIELD_ERRORS} else name}"] = listed
    if errors:
        raise ValidationError(errors)
    return [*notes, *cannot_verify(order, procedures)]
