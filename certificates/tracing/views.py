from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from calibration.views.runs import visible_run
from certificates.models import Certificate, InHouseSource, RecallDecision
from certificates.tracing.chain import chain_of, link_in_house
from certificates.tracing.exports import impact_table
from certificates.tracing.forms import ImpactForm, InHouseForm
from certificates.tracing.impact import affected_by, decide_recall
from certificates.tracing.notices import MAX_MESSAGE, numbers_of, tell_of_recall
from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role
from lims.core.forms.pages import form_page, posted
from lims.core.spreadsheets.exports import send_export, wants_export
from lims.standards.checks import Doubt
from lims.standards.models import Standard, StandardCertificate

PAGE_SIZE = 100


@staff_page()
def chain(request: Request, pk: int) -> HttpResponse:
    run = visible_run(request, pk)
    if not run.submission:
        raise Http404
    return render(request, "tracing/chain.html", {"run": run, "chain": chain_of(run.submission)})


@staff_page(Role.MANAGER)
def in_house(request: Request, pk: int) -> HttpResponse:
    used_as = get_object_or_404(StandardCertificate, pk=pk)

    def save(form: InHouseForm) -> StandardCertificate:
        link_in_house(request.user, used_as, form.cleaned_data["number"])
        return used_as

    linked = (
        InHouseSource.objects.filter(used_as=used_as).values_list("certificate__number", flat=True).first()
    )
    own = Certificate.objects.filter(number__iexact=used_as.number).values_list("number", flat=True)
    form = InHouseForm(initial={"number": linked or own.first()}, **posted(request))
    title = _("Calibrated in-house: %(name)s") % {"name": used_as.standard}
    return form_page(request, form, save, title=title, back=used_as.get_absolute_url())


@staff_page()
def impact(request: Request, pk: int) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=pk)
    form = ImpactForm(standard, request.GET)
    context = {"standard": standard, "form": form, "outcomes": RecallDecision.Outcome.choices}
    if not form.is_valid():
        return render(request, "tracing/impact.html", context)
    doubt, error = form.assumed()
    if request.method == "POST":
        runs = [int(text) for text in request.POST.getlist("runs") if text.isdecimal() and len(text) < 13]
        message = request.POST.get("message", "")
        try:
            still_chosen = (_tell if "tell" in request.POST else _decide)(request, standard, doubt, runs)
        except ValidationError as refusal:
            messages.error(request, refusal.messages[0])
            context |= {"ticked": runs, "typed_message": message}
        else:
            if still_chosen:
                # The next step is taken on these runs, so they and the message outlive the redirect.
                request.session[f"recall:{pk}"] = {
                    "ticked": still_chosen,
                    "typed_message": message[: 2 * MAX_MESSAGE],
                }
            return redirect(request.get_full_path())
    else:
        context |= request.session.pop(f"recall:{pk}", {})
    affected = affected_by(request.user, standard, doubt, error)
    if wants_export(request):
        name, table = f"{standard.number}-impact", impact_table(affected)
        return send_export(request, name, [table], subject=standard, search=form.cleaned_data)
    context |= {
        "doubt": doubt,
        "error": None if error is None else f"{error:f}",
        "page": Paginator(affected, PAGE_SIZE).get_page(request.GET.get("page")),
        "certificate_count": sum(bool(each.certificate) for each in affected),
        "customer_count": len({each.customer["id"] for each in affected}),
    }
    return render(request, "tracing/impact.html", context)


def _decide(request: Request, standard: Standard, doubt: Doubt, runs: list[int]) -> list[int]:
    decided = (request.POST.get(name, "") for name in ("outcome", "reason"))
    decide_recall(request.user, standard, doubt, runs, *decided)
    messages.success(request, _("Saved."))
    return runs


def _tell(request: Request, standard: Standard, doubt: Doubt, runs: list[int]) -> list[int]:
    """Returns the runs that were passed over."""
    told = tell_of_recall(request.user, standard, doubt, runs, request.POST.get("message", ""))
    if told.notices:
        messages.success(request, _("Customers notified: %(count)d.") % {"count": len(told.notices)})
    else:
        messages.info(request, _("These customers have already been notified of these decisions."))
    if told.passed_over:
        warning = _("Passed over, as they have no issued certificate or no decision yet: %(runs)s")
        messages.warning(request, warning % {"runs": numbers_of(told.passed_over)})
    for notice in told.notices:
        if notice.unmailed and not notice.customer.logins.filter(is_active=True).exists():
            warning = _("%(name)s has no login, and no mail could go. Tell them by telephone or letter.")
            messages.warning(request, warning % {"name": notice.customer})
    return [run.pk for run in told.passed_over]
