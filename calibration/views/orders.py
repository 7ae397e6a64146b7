"""From an order, or from a label, to a run."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from calibration.sheets.drafts import start_run
from calibration.sheets.orders import next_item, with_runs
from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role
from lims.core.forms.pages import button_of
from lims.orders.models import OrderItem
from lims.orders.views import visible_order


@staff_page()
def item(request: Request, pk: int) -> HttpResponse:
    """Where a label leads: the item's run, or until there is one, its instrument."""
    found = get_object_or_404(with_runs(OrderItem.objects.visible_to(request.user)), pk=pk)
    return redirect(next(iter(found.live_runs), found.instrument))  # type: ignore[attr-defined]


@staff_page(Role.TECHNICIAN)
@button_of("order")
def start_next(request: Request, pk: int) -> HttpResponse:
    order = visible_order(request, pk)
    first = next_item(request.user, order)
    return redirect(start_run(request.user, first.instrument) if first else order)
