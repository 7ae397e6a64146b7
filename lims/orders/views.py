from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from lims.accounts.access import INTAKE, Request, staff_page
from lims.core.forms.pages import form_page, posted
from lims.core.lists.search import list_page
from lims.core.tags import named
from lims.core.text.language import local
from lims.instruments.kinds import NO_PROCEDURE, every_kind, kinds_in_use
from lims.orders.booking import book_items
from lims.orders.exports import order_table
from lims.orders.filters import OrderSearch
from lims.orders.forms import BookingForm, InstrumentsField, ItemForm, OrderForm, ProgressForm, ReturnForm
from lims.orders.models import Order, OrderItem
from lims.orders.papers import send_paper
from lims.orders.progress import followed_by_hand, record_progress
from lims.orders.services import describe_item, remove_item, return_order, save_order
from lims.orders.stages import Stage
from lims.orders.verifications import cannot_verify, runs_to_follow, unable_for, unverifiable_in


def visible_order(request: Request, pk: int) -> Order:
    return get_object_or_404(Order.objects.visible_to(request.user).with_progress(), pk=pk)


@staff_page()
def orders(request: Request) -> HttpResponse:
    visible = Order.objects.visible_to(request.user).with_progress().select_related("customer")
    return list_page(request, "orders/list.html", OrderSearch, visible, order_table)


@staff_page()
def order(request: Request, pk: int) -> HttpResponse:
    found = visible_order(request, pk)
    context = {"order": found, "unable": unable_for(found), "unverifiable": unverifiable_in(found)}
    return render(request, "orders/detail.html", context)


@staff_page(*INTAKE)
def edit_order(request: Request, pk: int | None = None) -> HttpResponse:
    is_new = pk is None
    found = Order(received_on=timezone.localdate()) if pk is None else visible_order(request, pk)

    def save(form: OrderForm) -> Order | str:
        saved = save_order(request.user, found)
        if not is_new and "service" in form.changed_data and (count := runs_to_follow(saved)):
            message = _("Runs that stop until a technician takes this change up: %(count)d.")
            messages.warning(request, message % {"count": count})
        return reverse("book_items", args=[saved.pk]) if is_new else saved

    initial = {"customer": request.GET.get("customer")} if is_new else {}
    form = OrderForm(instance=found, user=request.user, initial=initial, **posted(request))
    title, back = (
        (_("New order"), reverse("orders")) if is_new else (_("Edit the order"), found.get_absolute_url())
    )
    return form_page(request, form, save, title=title, back=back, template="orders/form.html")


@staff_page(*INTAKE)
def book(request: Request, pk: int) -> HttpResponse:
    found, key = visible_order(request, pk), request.GET.get("procedure", "")
    kind = every_kind().get(key)
    if not kind or (kind.is_retired and request.method != "POST"):
        context = {
            "kinds": kinds_in_use(),
            "other": NO_PROCEDURE,
            "unable": unable_for(found),
            "order": found,
        }
        return render(request, "orders/choose_kind.html", context)

    def save(form: BookingForm) -> Order:
        listed, points = form.cleaned_data["listed"], form.cleaned_data.get("points", "")
        try:
            may_ask = not form.cleaned_data.get("later")
            booked = book_items(
                request.user, found, form.like(), listed, points, form.insisted, may_ask=may_ask
            )
        except ValidationError as refusal:
            form.ask(refusal)
            raise
        counts = {"new": len(booked.items) - booked.returning, "returning": booked.returning}
        messages.success(
            request, _("Booked in: %(new)d new, and %(returning)d that have been here before.") % counts
        )
        for note in booked.filled:
            messages.info(request, note)
        for warning in booked.warnings:
            messages.warning(request, warning)
        return found

    title = _("Book into %(number)s: %(kind)s") % {"number": found.number, "kind": local(kind.title)}
    return form_page(
        request,
        BookingForm(key, is_verification=found.is_verification, **posted(request)),
        save,
        title=title,
        back=found.get_absolute_url(),
        template="orders/book.html",
        confirm=False,
        order=found,
        unverifiable=cannot_verify(found, [key]),
    )


@staff_page(*INTAKE)
def progress(request: Request, pk: int) -> HttpResponse:
    found = visible_order(request, pk)
    items = followed_by_hand(found.items.select_related("instrument"))

    def save(form: ProgressForm) -> Order:
        typed = form.cleaned_data
        record_progress(
            request.user, typed["items"], typed["stage"], typed["stage_on"], typed["subcontractor"]
        )
        return found

    form = ProgressForm(items, InstrumentsField.ids_in(request.GET.getlist("item")), **posted(request))
    title = _("Record progress in %(number)s") % {"number": found.number}
    back = found.get_absolute_url()
    return form_page(request, form, save, title=title, back=back, template="orders/items/progress.html")


@staff_page(*INTAKE)
def edit_item(request: Request, pk: int) -> HttpResponse:
    item = get_object_or_404(OrderItem.objects.visible_to(request.user), pk=pk)

    def save(form: ItemForm) -> Order:
        typed = form.cleaned_data
        return describe_item(request.user, item, typed["condition"], typed.get("points", "")).order

    title = f"{item.code} {named(item.instrument)} {item.instrument.serial_number}"
    form = ItemForm(item, **posted(request))
    return form_page(request, form, save, title=title, back=item.order.get_absolute_url())


@staff_page(*INTAKE)
def give_back(request: Request, pk: int) -> HttpResponse:
    found = visible_order(request, pk)
    initial = (
        {} if found.returned_on else {"returned_on": timezone.localdate(), "returned_to": found.brought_by}
    )
    owed = found.item_count - found.done_count
    return form_page(
        request,
        ReturnForm(owed, instance=found, initial=initial, **posted(request)),
        lambda form: return_order(request.user, found, despite_owed="despite_owed" in form.cleaned_data),
        title=_("Give back the items of %(number)s") % {"number": found.number},
        back=found.get_absolute_url(),
        template="orders/give_back.html",
        owed=owed,
        away=followed_by_hand(found.items.filter(stage=Stage.SUBCONTRACTED)).count(),
    )


@staff_page(*INTAKE)
def take_out(request: Request, pk: int) -> HttpResponse:
    item = get_object_or_404(OrderItem.objects.visible_to(request.user), pk=pk)
    if request.method == "POST":
        try:
            remove_item(request.user, item)
        except ValidationError as refusal:
            messages.error(request, refusal.messages[0])
    return redirect(item.order)


@staff_page()
def paper(request: Request, pk: int, name: str) -> HttpResponse:
    return send_paper(request.user, visible_order(request, pk), name)
