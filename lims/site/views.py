from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from calibration.assessed_standards.expiry import expiring_assessed_standards
from calibration.authorisations import Standing, expiring_authorisations
from calibration.queues import open_runs, queues_for
from calibration.sheets.orders import orders_to_start
from certificates.models import Certificate
from certificates.tracing.in_house import unsound_links
from certificates.tracing.outstanding import open_corrections, open_recalls
from certificates.turnaround import DAYS, turnaround
from lims.accounts.access import Request
from lims.accounts.models import Role, User
from lims.orders.models import Order
from lims.site.first_steps import first_steps
from lims.standards.expiry import expiring_standards


@login_not_required
def health(request: HttpRequest) -> HttpResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except DatabaseError:
        return HttpResponse("the database does not answer\n", content_type="text/plain", status=503)
    return HttpResponse("ok\n", content_type="text/plain")


def home(request: Request) -> HttpResponse:
    user = request.user
    if user.customer_id:
        return redirect("portal")
    late, today = _late_orders(user), timezone.localdate()
    context = {
        "queues": queues_for(user),
        "open_runs": open_runs(user) if user.holds(Role.MANAGER) else None,
        "open_recalls": open_recalls(user) if user.holds(Role.MANAGER) else [],
        "open_corrections": open_corrections(user) if user.holds(Role.MANAGER) else [],
        "unsound_links": unsound_links() if user.holds(Role.MANAGER) else [],
        "late_orders": late,
        "orders_to_start": _orders_to_start(user, late) if user.holds(Role.TECHNICIAN) else [],
        "expiring_standards": [
            (standard, last, (last - today).days) for standard, last in expiring_standards()
        ],
        "expiring_assessed_standards": [
            (assessed, last, (last - today).days) for assessed, last in expiring_assessed_standards()
        ],
        "expiring_authorisations": _by_person(expiring_authorisations(user)),
        "turnaround": turnaround(user),
        "turnaround_days": DAYS,
        "failed": Certificate.objects.visible_to(user).filter(state=Certificate.State.FAILED)[:20],
        "setup_steps": first_steps(user),
    }
    return render(request, "site/home.html", context)


def _late_orders(user: User) -> list[Order]:
    late = Order.objects.visible_to(user).with_progress().late().select_related("customer")
    return list(late.order_by("promised_on")[:10])


def _orders_to_start(user: User, late: list[Order]) -> list[Order]:
    others = orders_to_start(user).exclude(pk__in=[order.pk for order in late])
    return list(others.with_progress().select_related("customer")[:10])  # type: ignore[attr-defined]


def _by_person(standings: list[Standing]) -> list[list[Standing]]:
    """One appointment usually covers several procedures, and is one line."""
    groups: dict[object, list[Standing]] = {}
    for standing in standings:
        groups.setdefault((standing.user, standing.role, standing.until), []).append(standing)
    return list(groups.values())
