"""Ending an item, and undoing that. Its unfinished run goes with it, both ways."""

from collections.abc import Iterable
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.endings.letters import tell_of_endings, tell_of_undoing
from calibration.models import Action, Run, State
from calibration.sheets.drafts import open_draft
from calibration.sheets.orders import move_to, stay_of
from calibration.workflow import take_step
from lims.accounts.access import INTAKE, require_role
from lims.accounts.models import User
from lims.audit.context import because
from lims.audit.services import save_audited
from lims.core.text.reasons import read_reason
from lims.customers.models import Customer
from lims.instruments.models import Instrument
from lims.instruments.retirement import bring_back_instrument, retire_instrument
from lims.orders import stages
from lims.orders.models import MAX_ENDING_REASON, OrderItem
from lims.orders.progress import check_day
from lims.orders.stages import Ending


def _locked(items: Iterable[OrderItem]) -> list[OrderItem]:
    ids = [item.pk for item in items]
    # Starting a run locks its instrument, so none is started while its item ends.
    owned = OrderItem.objects.filter(pk__in=ids).values("instrument")
    list(Instrument.objects.select_for_update().filter(pk__in=owned).order_by("pk").values_list("pk"))
    named = OrderItem.objects.filter(pk__in=ids).select_related("order__customer", "instrument")
    return list(named.select_for_update(of=["self"]))


def _runs_of(item: OrderItem) -> list[Run]:
    """Its runs that have not ended, locked. One that was started before its order was booked counts too."""
    live = Run.objects.filter(instrument=item.instrument_id, state__in=[*stages.UNDER_WAY, *stages.SIGNED])
    return [
        run
        for run in live.select_for_update().order_by("pk")
        if run.order_item_id == item.pk
        or (not run.order_item_id and run.state in stages.UNDER_WAY and stay_of(run) == item)
    ]


def _refusal(item: OrderItem, runs: list[Run]) -> str:
    if item.ending:
        return _("This item has ended already. To correct its ending, undo it first.")
    if any(run.state in stages.SIGNED for run in runs):
        return _("Its certificate has been signed. Have that withdrawn first, or only retire the instrument.")
    if stages.filed(OrderItem).filter(order_item=item).exists():
        return _("A certificate is filed for it. Void that first, or only retire the instrument.")
    return ""


def _refuse(refusals: dict[OrderItem, str]) -> None:
    errors = [
        ValidationError(f"{item.code} {item.instrument.serial_number}: {refusal}", code="wrong_state")
        for item, refusal in refusals.items()
        if refusal
    ]
    if errors:
        raise ValidationError(errors)


@transaction.atomic
def end_items(
    actor: User,
    items: Iterable[OrderItem],
    ending: str,
    reason: str,
    on: date | None = None,
    *,
    retire: bool = False,
) -> list[OrderItem]:
    """End all of some items with no certificate, or none, and tell their customer the reason.

    A run that is not yet signed is cancelled, and keeps its readings. Without `on`, they end today, or on the
    day on which their order went back.
    """
    require_role(actor, *INTAKE)
    if ending not in Ending.values:
        raise ValidationError(
            {"ending": _("Give one of: %(choices)s.") % {"choices": ", ".join(Ending.values)}}
        )
    if len(reason := read_reason(reason)) > MAX_ENDING_REASON:
        raise ValidationError(
            {"reason": _("Use at most %(limit)d characters.") % {"limit": MAX_ENDING_REASON}}
        )
    if not (found := _locked(items)):
        raise ValidationError(_("Tick at least one item."))
    runs = {item: _runs_of(item) for item in found}
    _refuse({item: _refusal(item, runs[item]) for item in found})
    for item in found:
        day = on or item.order.returned_on or timezone.localdate()
        check_day(item.order, day, "ended_on")
        for run in runs[item]:
            move_to(actor, run, item)
            take_step(actor, run, Action.END, reason=reason)
        item.ending, item.ended_on, item.ending_reason = ending, day, reason
        with because(reason):
            save_audited(actor, item)
        if retire:
            item.instrument = retire_instrument(actor, item.instrument, reason, day)
    tell_of_endings(found)
    return found


def end_item(
    actor: User, item: OrderItem, ending: str, reason: str, on: date | None = None, *, retire: bool = False
) -> OrderItem:
    return end_items(actor, [item], ending, reason, on, retire=retire)[0]


def run_to_reopen(item: OrderItem) -> Run | None:
    """The run that its ending cancelled, unless another has taken that one's place."""
    run = item.runs.filter(state=State.CANCELLED, steps__action=Action.END).order_by("-updated_at").first()
    last = run.steps.last() if run else None
    if not (run and last and last.action == Action.END):
        return None
    has_a_rival = run.amends.amendment if run.amends else open_draft(item.instrument)
    return None if has_a_rival or item.runs.filter(state__in=[*stages.UNDER_WAY, *stages.SIGNED]) else run


def _why_it_stays_ended(item: OrderItem) -> str:
    if not item.ending:
        return _("This item has no ending.")
    others = item.instrument.stays.filter(stages.is_here()).exclude(pk=item.pk)
    if not item.order.returned_on and (stay := others.first()):
        return _("This item is already in order %(number)s.") % {"number": stay.order.number}
    return ""


@transaction.atomic
def undo_ending(actor: User, item: OrderItem, reason: str, *, bring_back: bool = False) -> OrderItem:
    """Take off an ending that was given by mistake. Its run is a draft again, however far it had come."""
    require_role(actor, *INTAKE)
    reason = read_reason(reason)
    # As in booking, so that the instrument is not in two orders at once.
    Customer.objects.select_for_update().get(pk=item.order.customer_id)
    (item,) = _locked([item])
    _refuse({item: _why_it_stays_ended(item)})
    if run := run_to_reopen(item):
        take_step(actor, Run.objects.select_for_update().get(pk=run.pk), Action.REOPEN, reason=reason)
    item.ending, item.ended_on, item.ending_reason = "", None, ""
    with because(reason):
        save_audited(actor, item)
    if bring_back:
        item.instrument = bring_back_instrument(actor, item.instrument, reason)
    tell_of_undoing(item)
    return item
