"""What the counter must know of verification (检定): whether to offer it, and for which items."""

from collections.abc import Callable, Collection, Iterable

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from lims.core.text.language import local
from lims.instruments.kinds import KINDS
from lims.orders.models import CalibrationRequest, Order, OrderItem, Service
from lims.orders.stages import SIGNED, UNDER_WAY, has_run, is_for_the_bench

# Each gives the keys of procedures that can verify. The calibration app registers one.
VERIFYING: list[Callable[[], Collection[str]]] = []


def verifying_procedures() -> set[str]:
    return {key for keys in VERIFYING for key in keys()}


def unable_for(asked: Order | CalibrationRequest) -> set[str]:
    """The keys of the procedures that cannot do what is asked for."""
    return KINDS.keys() - verifying_procedures() if asked.is_verification else set()


def cannot_verify(asked: Order | CalibrationRequest, procedures: Iterable[str]) -> list[str]:
    """A warning for each of these procedures that cannot do the verification that is asked for.

    It is no refusal: the item may go to a subcontractor, or a manager may yet confirm the limits.
    """
    if not asked.is_verification:
        return []
    message = _(
        "Verification is asked for, but “%(title)s” cannot verify yet. Its page says what is lacking. "
        "Until then, subcontract such items or book them into an order for calibration."
    )
    unable = unable_for(asked).intersection(procedures)
    return [message % {"title": local(kind.title)} for key, kind in KINDS.items() if key in unable]


def unverifiable_in(order: Order) -> list[str]:
    """Those warnings for the items that are still to be measured here."""
    if order.returned_on:
        return []
    items = order.items.filter(is_for_the_bench(OrderItem), ~has_run(OrderItem, SIGNED))
    return cannot_verify(order, items.values_list("instrument__procedure", flat=True))


def _with_other_service(order: Order, states: Collection[str]) -> int:
    others = [service for service in Service.values if service != order.service]
    items = OrderItem.objects.filter(order=order, runs__state__in=states, runs__service__in=others)
    return items.distinct().count()


def check_service(order: Order) -> None:
    """Refuse a change of service that a signed document would contradict."""
    is_changed = order.pk and Order.objects.filter(pk=order.pk).exclude(service=order.service).exists()
    if is_changed and _with_other_service(order, SIGNED):
        message = _(
            "A document of this order has been signed, so this cannot change. "
            "Withdraw the document first, or open another order."
        )
        raise ValidationError({"service": message})


def runs_to_follow(order: Order) -> int:
    """How many runs under way were started for the other service, and must take the change up."""
    return _with_other_service(order, UNDER_WAY)
