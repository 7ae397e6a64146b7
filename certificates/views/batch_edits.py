"""The page that edits many instruments. It is here, as the list's search knows due dates."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from calibration.batch_edits.forms import BatchEditForm
from calibration.batch_edits.services import check_count, edit_instruments, preview_edit
from certificates.due import with_due
from certificates.filters import DueInstrumentSearch
from lims.accounts.access import INTAKE, Request, staff_page
from lims.core.forms.fields import CHANGE_REASON, add_refusal
from lims.core.forms.pages import posted
from lims.instruments.models import MAX_EDITED, Instrument
from lims.orders.forms import InstrumentsField


def _chosen(request: Request) -> list[Instrument]:
    """A search is asked once. From then on the form names its instruments, whatever is added meanwhile."""
    visible = Instrument.objects.visible_to(request.user)
    if request.method != "POST" and "all" in request.GET:
        search = DueInstrumentSearch(request.GET, with_due(visible), request=request)
        return list(search.qs[: MAX_EDITED + 1]) if search.is_valid() else []
    named = request.POST.get("chosen", "").split() or request.GET.getlist("ticked")
    return list(visible.filter(pk__in=InstrumentsField.ids_in(named)[: MAX_EDITED + 1]))


def _the_list(request: Request) -> str:
    search = request.GET.copy()
    for name in ("all", "ticked"):
        search.pop(name, None)
    return reverse("instruments") + (f"?{search.urlencode()}" if search else "")


@staff_page(*INTAKE)
def edit_many(request: Request) -> HttpResponse:
    instruments, back = _chosen(request), _the_list(request)
    try:
        check_count(len(instruments))
    except ValidationError as refusal:
        messages.error(request, refusal.messages[0])
        return redirect(back)
    ids, preview = [each.pk for each in instruments], None
    form = BatchEditForm(instruments, **posted(request))
    if form.is_valid():
        try:
            if "seen" not in request.POST:
                preview = preview_edit(request.user, ids, form.edit)
            else:
                reason = form.cleaned_data[CHANGE_REASON]
                done = edit_instruments(request.user, ids, form.edit, reason, request.POST["seen"])
                messages.success(request, _("Instruments changed: %(count)d.") % {"count": len(done.edited)})
                if done.stopped:
                    message = _("Runs that stop until a technician takes this change up: %(count)d.")
                    messages.warning(request, message % {"count": len(done.stopped)})
                return redirect(back)
        except ValidationError as refusal:
            add_refusal(form, refusal)
    context = {"form": form, "instruments": instruments, "ids": ids, "preview": preview, "back": back}
    return render(request, "instruments/batch/edit.html", context)
