from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from lims.accounts.access import INTAKE, Request, staff_page
from lims.core.forms.pages import form_page, posted
from lims.core.lists.paging import PAGE_SIZE
from lims.core.lists.search import list_page
from lims.customers.exports import customer_table
from lims.customers.filters import CustomerSearch
from lims.customers.forms import CustomerForm
from lims.customers.models import Customer
from lims.customers.services import save_customer
from lims.instruments.models import Instrument


@staff_page()
def customers(request: Request) -> HttpResponse:
    return list_page(
        request,
        "customers/list.html",
        CustomerSearch,
        Customer.objects.visible_to(request.user),
        customer_table,
    )


@staff_page()
def customer(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Customer.objects.visible_to(request.user), pk=pk)
    owned = Instrument.objects.visible_to(request.user).filter(customer=found)
    context = {"customer": found, "instruments": owned[:PAGE_SIZE], "instrument_count": owned.count()}
    return render(request, "customers/detail.html", context)


@staff_page(*INTAKE)
def edit_customer(request: Request, pk: int | None = None) -> HttpResponse:
    found = Customer() if pk is None else get_object_or_404(Customer.objects.visible_to(request.user), pk=pk)
    return form_page(
        request,
        CustomerForm(instance=found, **posted(request)),
        lambda form: save_customer(request.user, form.instance),
        title=_("Edit the customer") if pk else _("Add a customer"),
        back=found.get_absolute_url() if pk else reverse("customers"),
    )
