from copy import copy

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _

from lims.accounts.access import INTAKE, Request, staff_page
from lims.core.forms.pages import form_page, posted
from lims.core.tags import named
from lims.core.text.language import local
from lims.instruments.forms import InstrumentForm, RetirementForm
from lims.instruments.kinds import NO_PROCEDURE, first_names, kinds_in_use
from lims.instruments.models import Instrument
from lims.instruments.owners import after_a_change_of_owner
from lims.instruments.retirement import bring_back_instrument, require_say_over, retire_instrument
from lims.instruments.services import save_instrument


@staff_page()
def instrument(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Instrument.objects.visible_to(request.user), pk=pk)
    return render(request, "instruments/detail.html", {"instrument": found})


@staff_page(*INTAKE)
def add_instrument(request: Request) -> HttpResponse:
    key, kinds = request.GET.get("procedure", ""), kinds_in_use()
    if key != NO_PROCEDURE and key not in dict(kinds):
        return render(request, "instruments/choose_kind.html", {"kinds": kinds, "other": NO_PROCEDURE})
    new = Instrument(procedure=key, **first_names(key))
    title = _("Add an instrument: %(kind)s") % {"kind": local(new.kind.title)}
    return _form(request, new, title, reverse("instruments"))


@staff_page(*INTAKE)
def give_procedure(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Instrument.objects.visible_to(request.user), pk=pk)
    if found.has_procedure:
        messages.info(request, _("This instrument has a procedure already."))
        return redirect(found)
    key, kinds = request.GET.get("procedure", ""), kinds_in_use()
    if key not in dict(kinds):
        return render(request, "instruments/choose_kind.html", {"kinds": kinds, "instrument": found})
    found.procedure = key
    title = _("Give it the procedure “%(kind)s”") % {"kind": local(found.kind.title)}
    return _form(request, found, title, found.get_absolute_url())


@staff_page(*INTAKE)
def copy_instrument(request: Request, pk: int) -> HttpResponse:
    like = get_object_or_404(Instrument.objects.visible_to(request.user), pk=pk)
    shared = ("customer", "procedure", "name", "name_en", "model", "maker", "item", "interval_months")
    new = Instrument(**{name: getattr(like, name) for name in shared})
    return _form(request, new, _("Add a like instrument"), like.get_absolute_url())


@staff_page(*INTAKE)
def edit_instrument(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Instrument.objects.visible_to(request.user), pk=pk)
    # A sheet sends its technician here, and expects them back.
    asked = request.GET.get("next", "")
    then = asked if asked.startswith("/") and url_has_allowed_host_and_scheme(asked, None) else ""
    return _form(request, found, _("Edit the instrument"), then or found.get_absolute_url(), then)


def _with_its_page(request: Request, pk: int) -> tuple[Instrument, str]:
    found = get_object_or_404(Instrument.objects.visible_to(request.user), pk=pk)
    require_say_over(request.user, found)
    return found, reverse("instrument" if request.user.is_staff else "portal_instrument", args=[pk])


def retire(request: Request, pk: int) -> HttpResponse:
    found, page = _with_its_page(request, pk)
    if found.retired_on:
        return redirect(page)

    def save(form: RetirementForm) -> str:
        retire_instrument(request.user, found, form.cleaned_data["reason"], form.cleaned_data["retired_on"])
        return page

    title = _("Retire %(instrument)s") % {"instrument": f"{named(found)} {found.serial_number}"}
    form = RetirementForm(**posted(request))
    return form_page(request, form, save, title=title, back=page, template="instruments/retire.html")


def bring_back(request: Request, pk: int) -> HttpResponse:
    found, page = _with_its_page(request, pk)
    if request.method == "POST":
        bring_back_instrument(request.user, found)
        messages.success(request, _("Saved."))
    return redirect(page)


def _form(request: Request, edited: Instrument, title: str, back: str, then: str = "") -> HttpResponse:
    before = copy(edited)
    initial = {} if edited.customer_id else {"customer": request.GET.get("customer")}
    form = InstrumentForm(instance=edited, user=request.user, initial=initial, **posted(request))

    def save(form: InstrumentForm) -> str:
        saved = save_instrument(request.user, edited)
        for note in after_a_change_of_owner(before, saved) if before.pk else ():
            messages.warning(request, note)
        return then or saved.get_absolute_url()

    return form_page(request, form, save, title=title, back=back)
