from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _

from calibration.endings.forms import EndingForm, UndoingForm
from calibration.endings.services import end_items, run_to_reopen, undo_ending
from calibration.sheets.orders import with_runs
from lims.accounts.access import INTAKE, Request, staff_page
from lims.core.forms.pages import form_page, posted
from lims.orders.forms import InstrumentsField
from lims.orders.models import Order, OrderItem
from lims.orders.stages import may_end
from lims.orders.views import visible_order


def _way_back(request: Request, order: Order) -> str:
    """A sheet that sends its technician here may expect them back."""
    asked = request.GET.get("next", "")
    is_local = asked.startswith("/") and url_has_allowed_host_and_scheme(asked, None)
    return asked if is_local else order.get_absolute_url()


@staff_page(*INTAKE)
def end(request: Request, pk: int) -> HttpResponse:
    order = visible_order(request, pk)
    items, back = with_runs(order.items.filter(may_end(OrderItem))), _way_back(request, order)
    if named := InstrumentsField.ids_in(request.GET.getlist("item")):
        items = items.filter(pk__in=named[: order.item_count])

    def save(form: EndingForm) -> str:
        typed = form.cleaned_data
        ended = end_items(
            request.user,
            typed["items"],
            typed["ending"],
            typed["reason"],
            typed["ended_on"],
            retire=typed["retire"],
        )
        message = _("Items ended: %(count)d. The customer has a notice of it.")
        messages.success(request, message % {"count": len(ended)})
        return back

    initial = {"items": named, "ending": request.GET.get("ending")}
    return form_page(
        request,
        EndingForm(items, initial=initial, **posted(request)),
        save,
        title=_("End with no certificate"),
        back=back,
        template="endings/end.html",
        confirm=False,
        order=order,
    )


@staff_page(*INTAKE)
def undo(request: Request, pk: int) -> HttpResponse:
    item = get_object_or_404(OrderItem.objects.visible_to(request.user), pk=pk)
    back = _way_back(request, item.order)
    if not item.ending:
        messages.info(request, _("This item has no ending."))
        return redirect(back)

    def save(form: UndoingForm) -> str:
        typed = form.cleaned_data
        undo_ending(request.user, item, typed["reason"], bring_back=typed.get("bring_back", False))
        return back

    return form_page(
        request,
        UndoingForm(item, **posted(request)),
        save,
        title=_("Undo the ending"),
        back=back,
        template="endings/undo.html",
        item=item,
        reopened=run_to_reopen(item),
    )
