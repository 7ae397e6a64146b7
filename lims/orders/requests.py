"""A customer's request for calibration or verification, and the laboratory's answer to it."""

from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone
from django.utils.translation import gettext as _

from lims.accounts.access import INTAKE, require_login_of, require_role
from lims.accounts.models import User
from lims.audit.services import audit, save_audited
from lims.core.text import tidy
from lims.customers.models import Customer
from lims.instruments.kinds import KINDS, kind_at
from lims.instruments.models import Instrument, InstrumentQuerySet
from lims.orders.booking import book_known
from lims.orders.models import CalibrationRequest, Order, OrderItem
from lims.orders.serial_lists import MAX_ITEMS
from lims.orders.services import save_order
from lims.orders.stages import is_here

MAX_OPEN = 10
# Cancelling makes room for another, so the open ones alone would be no limit.
MAX_A_DAY = 30
State = CalibrationRequest.State


def with_whereabouts(instruments: InstrumentQuerySet) -> InstrumentQuerySet:
    """Instruments with where they are.

    Each with `is_here` and `is_requested`: whether an open order or request of its owner's has it.
    """
    stays = OrderItem.objects.filter(
        is_here(), instrument=OuterRef("pk"), order__customer=OuterRef("customer")
    )
    asked = CalibrationRequest.objects.open().filter(
        instruments=OuterRef("pk"), customer=OuterRef("customer")
    )
    return instruments.annotate(is_here=Exists(stays), is_requested=Exists(asked))


def requestable(user: User) -> InstrumentQuerySet:
    retired = [key for key, kind in KINDS.items() if kind.is_retired]
    offered = Instrument.objects.visible_to(user).in_use().exclude(procedure__in=retired)
    return with_whereabouts(offered).filter(Q(is_here=False, is_requested=False))


def _check_room(customer: Customer) -> None:
    if customer.requests.filter(state=State.OPEN).count() >= MAX_OPEN:
        message = _("You have %(limit)d open requests. Wait for an answer, or cancel one.")
        raise ValidationError(message % {"limit": MAX_OPEN})
    if customer.requests.filter(created_at__date=timezone.localdate()).count() >= MAX_A_DAY:
        message = _("You have sent %(limit)d requests today. Send this one tomorrow.")
        raise ValidationError(message % {"limit": MAX_A_DAY})


def _check_items(actor: User, asked: CalibrationRequest, ids: set[int]) -> None:
    if not ids and not asked.new_items:
        raise ValidationError(_("Tick an instrument, or describe a new one."))
    if len(ids) > MAX_ITEMS:
        raise ValidationError(
            {"instruments": _("An order holds at most %(limit)d items.") % {"limit": MAX_ITEMS}}
        )
    for key in Instrument.objects.visible_to(actor).filter(pk__in=ids).values_list("procedure", flat=True):
        kind_at(key).require_in_use()
    if requestable(actor).filter(pk__in=ids).count() != len(ids):
        message = _(
            "One of these is already in the laboratory or in a request. Check the list, and send it again."
        )
        raise ValidationError({"instruments": message})
    alike = asked.customer.requests.filter(state=State.OPEN, service=asked.service, new_items=asked.new_items)
    if not ids and alike.exists():
        raise ValidationError({"new_items": _("An open request already asks for these.")})


@transaction.atomic
def send_request(
    actor: User, asked: CalibrationRequest, instruments: Sequence[Instrument]
) -> CalibrationRequest:
    """Record a customer's request to have some instruments calibrated or verified.

    `asked` is unsaved, and holds the wishes.
    """
    require_login_of(actor, actor.customer_id)
    assert actor.customer_id
    # The lock keeps two requests from both finding room, or both naming one instrument.
    asked.customer = Customer.objects.select_for_update().get(pk=actor.customer_id)
    asked.asked_by, asked.new_items = actor, tidy(asked.new_items, lines=True)
    ids = {instrument.pk for instrument in instruments}
    _check_room(asked.customer)
    _check_items(actor, asked, ids)
    save_audited(actor, asked).instruments.set(ids)
    if ids:
        audit(actor, "named_instruments", asked, instruments=sorted(ids))
    return asked


def _still_open(asked: CalibrationRequest) -> CalibrationRequest:
    asked = CalibrationRequest.objects.select_for_update().get(pk=asked.pk)
    if not asked.is_open:
        message = _("This request is no longer open: %(state)s.") % {"state": asked.get_state_display()}
        raise ValidationError(message, code="wrong_state")
    return asked


@transaction.atomic
def cancel_request(actor: User, asked: CalibrationRequest) -> CalibrationRequest:
    require_login_of(actor, asked.customer_id)
    asked = _still_open(asked)
    asked.state = State.CANCELLED
    return save_audited(actor, asked)


@transaction.atomic
def decline_request(actor: User, asked: CalibrationRequest, reason: str) -> CalibrationRequest:
    require_role(actor, *INTAKE)
    asked = _still_open(asked)
    asked.state, asked.reason = State.DECLINED, reason
    return save_audited(actor, asked)


def order_for(asked: CalibrationRequest) -> Order:
    """The order that a request would become today, unsaved."""
    today = timezone.localdate()
    return Order(
        customer=asked.customer,
        received_on=today,
        promised_on=asked.wanted_on if asked.wanted_on and asked.wanted_on >= today else None,
        service=asked.service,
        decision_rule=asked.decision_rule,
        prints_next_date=asked.prints_next_date,
        notes=asked.note,
    )


@transaction.atomic
def accept_request(
    actor: User, asked: CalibrationRequest, order: Order, arrived: Sequence[Instrument]
) -> Order:
    """Open the order, which is unsaved, and book in those of the request's instruments that came."""
    require_role(actor, *INTAKE)
    # The customer is locked first, as in booking.
    order.customer = Customer.objects.select_for_update().get(pk=asked.customer_id)
    asked = _still_open(asked)
    if not arrived and not asked.new_items:
        raise ValidationError({"arrived": _("Tick the items that arrived, or decline the request.")})
    asked.state, asked.order = State.ACCEPTED, save_order(actor, order)
    try:
        book_known(actor, order, arrived)
    except ValidationError as refusal:
        raise ValidationError({"arrived": refusal.messages}) from None
    save_audited(actor, asked)
    return order
