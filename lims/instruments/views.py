from copy import copy

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _

from lims.accounts.access import INTAKE, Request, staff_page
from lims.core.forms.pages import form_page, posted
from lims.core.text.language import local
from lims.instruments.forms import InstrumentForm
from lims.instruments.kinds import KINDS, kinds_in_use
from lims.instruments.models import Instrument
from lims.instruments.owners import after_a_change_of_owner
from lims.instruments.services import save_instrument


@staff_page()
def instrument(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Instrument.objects.visible_to(request.user), pk=pk)
    return render(request, "instruments/detail.html", {"instrument": found})


@staff_page(*INTAKE)
def add_instrument(request: Request) -> HttpResponse:
    key = request.GET.get("procedure", next(iter(KINDS)) if len(KINDS) == 1 else "")
    if key not in KINDS or KINDS[key].is_retired:
        return render(request, "instruments/choose_kind.html", {"kinds": kinds_in_use()})
    title = KINDS[key].title
    new = Instrument(procedure=key, name=title.zh, name_en=title.en)
    return _form(
        request, new, _("Add an instrument: %(kind)s") % {"kind": local(title)}, reverse("instruments")
    )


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
