from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role, User
from lims.accounts.passwords.invitations import invite_staff
from lims.accounts.passwords.links import code_of, path_of
from lims.core.forms.pages import form_page, posted
from lims.laboratory.models import Laboratory
from lims.laboratory.services import save_laboratory
from lims.mail.wording import public_link
from lims.site.first_steps import unstaffed
from lims.site.setup.forms.laboratory import ProfileForm
from lims.site.setup.forms.staff import StaffForm
from lims.site.setup.forms.standards import StandardsForm
from lims.site.setup.models import Plan
from lims.site.setup.needs import needs
from lims.site.setup.services import choose_procedures, confirm_standards
from lims.site.setup.staff import MAX_PEOPLE, appoint_staff, without_a_password


def _path() -> list[tuple[str, str, bool]]:
    """Each step's route and title, and whether it is done. That is read from the register, never stored."""
    ticked = Plan.current().procedures
    return [
        ("setup_laboratory", _("Laboratory"), bool(ticked) and Laboratory.current().is_complete),
        ("setup_standards", _("Standards"), bool(ticked) and not any(need.is_lacking for need in needs())),
        ("setup_staff", _("Staff and authorisations"), bool(ticked) and not unstaffed(ticked)),
        ("setup_end", _("Ready to start"), False),
    ]


@staff_page(Role.MANAGER)
def resume(request: Request) -> HttpResponse:
    return redirect(next(route for route, _title, is_done in _path() if not is_done))


@staff_page(Role.MANAGER)
def laboratory(request: Request) -> HttpResponse:
    @transaction.atomic
    def save(form: ProfileForm) -> str:
        typed = form.cleaned_data
        choose_procedures(request.user, typed["procedures"])
        save_laboratory(request.user, form.instance, logo=typed["new_logo"], seal=typed["new_seal"])
        return reverse("setup_standards")

    form, template = ProfileForm(**posted(request)), "setup/laboratory.html"
    return form_page(request, form, save, title=_("Laboratory"), back="", template=template, path=_path())


def _step(
    request: Request, form: StandardsForm | StaffForm, save: Callable[[], str], template: str, **context: Any
) -> HttpResponse:
    """Show a step, and save it whole once it is valid. `save` gives the route to go on to."""
    if form.is_bound and form.is_valid():
        try:
            with transaction.atomic():
                destination = save()
        except ValidationError as refusal:
            form.refuse(refusal)
        else:
            return redirect(destination)
    return render(request, template, {"form": form, **context})


@staff_page(Role.MANAGER)
def standards(request: Request) -> HttpResponse:
    form = StandardsForm(**posted(request))

    def save() -> str:
        filled = form.filled_standards
        studies = {key: study.instance for key, study in form.filled_studies.items()}
        saved = confirm_standards(request.user, {key: each.values for key, each in filled.items()}, studies)
        doubts = {f"{key}.corrections": filled[key].question(each) for key, each in saved.items()}
        if any(doubts.values()):
            raise ValidationError({name: words for name, words in doubts.items() if words})
        if saved or studies:
            messages.success(request, _("Saved."))
        return "setup_staff"

    return _step(request, form, save, "setup/standards.html", title=_("Standards"), path=_path())


@staff_page(Role.MANAGER)
def staff(request: Request, is_guided: bool) -> HttpResponse:
    form = StaffForm(Plan.current().procedures if is_guided else (), **posted(request))

    def save() -> str:
        typed = form.cleaned_data
        period = (typed["valid_from"], typed["valid_until"])
        appointed = appoint_staff(request.user, form.people, period, typed["basis"])
        if appointed:
            messages.success(request, _("Saved."))
        if is_guided:
            return "setup_end"
        return "authorisations" if all(user.has_usable_password() for user in appointed) else "staff_links"

    title, path = _("Staff and authorisations"), _path() if is_guided else None
    context = {"title": title, "path": path, "max_rows": MAX_PEOPLE, "waiting": without_a_password()}
    return _step(request, form, save, "setup/staff.html", **context)


def _links(request: Request) -> list[dict[str, Any]]:
    found = []
    for user, link in without_a_password():
        path = path_of(code_of(link)) if link else ""
        # The address by which the manager came is safe here, as it is shown only to them.
        address = path and (public_link(path) or request.build_absolute_uri(path))
        found.append({"person": user, "link": link, "address": address})
    return found


@staff_page(Role.MANAGER)
def end(request: Request) -> HttpResponse:
    context = {
        "title": _("Ready to start"),
        "path": _path(),
        "links": _links(request),
        "lacking": [need for need in needs() if need.is_lacking],
        "unstaffed": unstaffed(Plan.current().procedures),
    }
    return render(request, "setup/end.html", context)


@staff_page(Role.MANAGER)
def staff_links(request: Request) -> HttpResponse:
    return render(request, "setup/links.html", {"title": _("Password links"), "links": _links(request)})


@staff_page(Role.MANAGER)
def renew_link(request: Request, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk, customer=None)
    if request.method == "POST":
        try:
            invite_staff(request.user, user)
        except ValidationError as refusal:
            messages.error(request, refusal.messages[0])
    return redirect("staff_links")
