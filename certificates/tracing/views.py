from collections.abc import Callable
from functools import partial
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from calibration.views.runs import visible_run
from certificates.models import FrozenFact, RecallDecision
from certificates.tracing.chain import add_in_house, chain_of, link_in_house, own_certificate, parted_from
from certificates.tracing.corrected_runs import affected_by_correction, decide_correction
from certificates.tracing.correction_wording import address_of, changes_of, title_of
from certificates.tracing.corrections import correction_of
from certificates.tracing.exports import impact_table
from certificates.tracing.facts import hash_of
from certificates.tracing.forms import ImpactForm, InHouseForm, NewInHouseForm
from certificates.tracing.impact import Affected, affected_by, decide_recall
from certificates.tracing.in_house import differences_from, last_edition, source_of
from certificates.tracing.notices import MAX_MESSAGE, Told, numbers_of, tell_of_correction, tell_of_recall
from certificates.tracing.outstanding import open_recalls
from certificates.tracing.own_numbers import namesake
from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role
from lims.core.forms.pages import form_page, posted
from lims.core.spreadsheets.exports import send_export, wants_export
from lims.core.text.reasons import read_reason
from lims.standards.checks import failures_in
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
    linked = source_of(used_as)

    def save(form: InHouseForm) -> StandardCertificate:
        number, fill = form.cleaned_data["number"], form.cleaned_data["fill"]
        if (
            number
            and not fill
            and (found := differences_from(used_as, own_certificate(request.user, number)))
        ):
            form.offer_to_fill()
            raise ValidationError({"fill": found})
        if fill:
            # Should this be refused, the tick must not go on unseen with another number.
            form.offer_to_fill()
        reason = form.cleaned_data.get("reason", "")
        if linked and not number:
            reason = read_reason(reason)
        link_in_house(request.user, used_as, number, fill=fill, reason=reason)
        for warning in parted_from(linked, used_as):
            messages.warning(request, warning)
        return used_as

    source = linked or namesake(used_as.number)
    form = InHouseForm(initial={"number": source and last_edition(source).number}, **posted(request))
    if not linked:
        del form.fields["reason"]
    title = _("Calibrated in-house: %(name)s") % {"name": used_as.standard}
    return form_page(request, form, save, title=title, back=used_as.get_absolute_url())


@staff_page(Role.MANAGER)
def new_in_house(request: Request, pk: int) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=pk)

    def save(form: NewInHouseForm) -> str:
        added = add_in_house(request.user, standard, **form.cleaned_data)
        messages.success(
            request, _("Saved. Add any terms of the standard's use, such as its reading or its drift.")
        )
        return reverse("edit_standard_certificate", args=[added.pk])

    title = _("Calibrated in-house: %(name)s") % {"name": standard}
    form = NewInHouseForm(**posted(request))
    return form_page(request, form, save, title=title, back=standard.get_absolute_url(), confirm=False)


@staff_page()
def impact(request: Request, pk: int) -> HttpResponse:
    standard = get_object_or_404(Standard, pk=pk)
    form = ImpactForm(standard, request.GET)
    context: dict[str, Any] = {"standard": standard, "form": form}
    if not form.is_valid():
        return render(request, "tracing/impact.html", context)
    doubt, error = form.assumed()
    waiting = open_recalls(request.user, standard) if request.method == "GET" else []
    others = [each for each in waiting if each.failed != doubt.failed]
    if others and others == waiting and not request.GET:
        # A pass ends the doubt, but not the recall.
        return redirect(f"{request.path}?check={others[-1].failed.pk}")
    about = (request.user, standard, doubt)
    steps = partial(decide_recall, *about), partial(tell_of_recall, *about)
    if acted := _act(request, context, partial(affected_by, *about), *steps):
        return acted
    affected = affected_by(*about, error)
    if wants_export(request):
        name, table = f"{standard.number}-impact", impact_table(affected)
        return send_export(request, name, [table], subject=standard, search=form.cleaned_data)
    context |= {
        "doubt": doubt,
        "other_recalls": others,
        "failures": failures_in(standard, doubt),
        "error": None if error is None else f"{error:f}",
        "is_calculated": error is not None,
    }
    return render(request, "tracing/impact.html", context | _listing(request, affected))


@staff_page()
def correction(request: Request, pk: int) -> HttpResponse:
    fact = get_object_or_404(FrozenFact, pk=pk)
    context: dict[str, Any] = {}
    found = correction_of(fact)
    listed = partial(affected_by_correction, request.user, found, calculate=False)
    decide = partial(decide_correction, request.user, fact, request.POST.get("seen", ""))
    if acted := _act(request, context, listed, decide, partial(tell_of_correction, request.user, fact)):
        return acted
    affected = affected_by_correction(request.user, found)
    if wants_export(request):
        return send_export(request, f"correction-{pk}", [impact_table(affected)], subject=found.subject)
    context |= {
        "title": title_of(found),
        "address": address_of(found),
        "changes": changes_of(found),
        "seen": found.sha256,
        "is_calculated": fact.kind in {FrozenFact.Kind.CERTIFICATE, FrozenFact.Kind.STUDY},
    }
    return render(request, "tracing/correction.html", context | _listing(request, affected))


def _listing(request: Request, affected: list[Affected]) -> dict[str, Any]:
    return {
        "outcomes": RecallDecision.Outcome.choices,
        "page": Paginator(affected, PAGE_SIZE).get_page(request.GET.get("page")),
        "whole": _hash_of(affected),
        "certificate_count": sum(bool(each.certificate) for each in affected),
        "customer_count": len({each.customer["id"] for each in affected}),
    }


def _hash_of(affected: list[Affected]) -> str:
    return hash_of(sorted(each.run.submission_id or 0 for each in affected))


def _the_rest(affected: list[Affected], seen: str, *, is_telling: bool) -> list[int]:
    """Of all the list's pages, the runs that still need this step. No earlier decision is overwritten."""
    if _hash_of(affected) != seen:
        raise ValidationError(_("This list has changed since you opened it. Check it again."))
    return [each.run.pk for each in affected if bool(each.decision) == is_telling]


def _act(
    request: Request,
    context: dict[str, Any],
    listed: Callable[[], list[Affected]],
    decide: Callable[[list[int], str, str], int],
    tell: Callable[[list[int], str], Told],
) -> HttpResponse | None:
    """Do what a list's button asks. If the list is to be shown, `context` gets what was ticked and typed."""
    kept = f"recall:{request.path}"
    if request.method != "POST":
        context |= request.session.pop(kept, {})
        return None
    runs = [int(text) for text in request.POST.getlist("runs") if text.isdecimal() and len(text) < 13]
    message = request.POST.get("message", "")
    try:
        if whole := request.POST.get("whole"):
            runs = _the_rest(listed(), whole, is_telling="tell" in request.POST)
        if "tell" in request.POST:
            runs = _report(request, tell(runs, message))
        else:
            decide(runs, request.POST.get("outcome", ""), request.POST.get("reason", ""))
            messages.success(request, _("Saved."))
    except ValidationError as refusal:
        messages.error(request, refusal.messages[0])
        context |= {"ticked": runs, "typed_message": message}
        return None
    if runs and not whole:
        # The next step is taken on these runs, so they and the message outlive the redirect.
        request.session[kept] = {"ticked": runs, "typed_message": message[: 2 * MAX_MESSAGE]}
    return redirect(request.get_full_path())


def _report(request: Request, told: Told) -> list[int]:
    """Returns the runs that were passed over."""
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
