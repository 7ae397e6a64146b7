from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import ProtectedError
from django.utils.translation import gettext as _

from lims.accounts.access import INTAKE, require_role
from lims.accounts.models import User
from lims.audit.services import audit, save_audited
from lims.orders.booking import check_in_hand, read_points
from lims.orders.models import Order, OrderItem
from lims.orders.serial_lists import read_condition
from lims.orders.stages import has_ended
from lims.orders.verifications import check_service


def save_order(actor: User, order: Order) -> Order:
    require_role(actor, *INTAKE)
    check_service(order)
    return save_audited(actor, order)


def return_order(actor: User, order: Order, *, despite_owed: bool = False) -> Order:
    """Record that the items went back, or correct that. `order` holds the date and the recipient."""
    stored = Order.objects.with_progress().get(pk=order.pk)
    is_leaving = order.returned_on and not stored.returned_on
    if is_leaving and stored.done_count < stored.item_count and not despite_owed:
        message = _("Certificates are still owed. Confirm that the items go back without them.")
        raise ValidationError({"despite_owed": ValidationError(message, code="required")})
    return save_order(actor, order)


def describe_item(actor: User, item: OrderItem, condition: str, points: str) -> OrderItem:
    """Note a defect, or the points asked for. A run that is under way stops until it takes them up."""
    require_role(actor, *INTAKE)
    check_in_hand(item.order)
    if item.runs.filter(state__in=["signed", "issued"]).exists():
        message = _("This item's certificate has been signed. Amend the certificate instead.")
        raise ValidationError(message, code="wrong_state")
    item.condition, item.points = read_condition(condition), read_points(item.instrument, points)
    return save_audited(actor, item)


@transaction.atomic
def remove_item(actor: User, item: OrderItem) -> None:
    """Take out an item that was booked in by mistake. Its instrument stays in the register."""
    require_role(actor, *INTAKE)
    if OrderItem.objects.filter(has_ended(), pk=item.pk).exists():
        raise ValidationError(_("This item has ended. Undo its ending first."), code="wrong_state")
    audit(actor, "removed_item", item.order, item=item.code, instrument=item.instrument_id)
    try:
        item.delete()
    except ProtectedError:
        if item.runs.exists():
            message = _("This item has a run, so it stays in the order.")
        else:
            message = _("This item has a certificate or a file, so it stays in the order.")
        raise ValidationError(message, code="wrong_state") from None
