from functools import partial

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django_htmx.http import HttpResponseClientRefresh

from calibration.upgrades.lists import RuleChangeSearch, change_table
from calibration.upgrades.services import PORTION, check_next_portion, present_check, standing_changes
from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role
from lims.core.forms.pages import button_of
from lims.core.lists.search import list_page


@staff_page(Role.MANAGER)
def rule_changes(request: Request) -> HttpResponse:
    check, found = present_check(), standing_changes(request.user)
    template, export = "calibration/upgrades/list.html", partial(change_table, check)
    return list_page(request, template, RuleChangeSearch, found, export, check=check, portion=PORTION)


@staff_page(Role.MANAGER)
@button_of("rule_changes")
def check_rules(request: Request) -> HttpResponse:
    """One portion. The page's script asks for the next by itself."""
    check = check_next_portion(request.user)
    if "HX-Request" not in request.headers:
        return redirect("rule_changes")
    if check.finished_at:
        return HttpResponseClientRefresh()
    context = {"check": check, "portion": PORTION, "goes_on": True}
    return render(request, "calibration/upgrades/progress.html", context)
