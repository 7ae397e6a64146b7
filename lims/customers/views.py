from django.db.models import Count, Q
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
from lims.customers.forms import ContactForm, CustomerForm, DepartmentForm, NewCustomerForm
from lims.customers.models import Contact, Customer, Department
from lims.customers.parts import parts_of
from lims.customers.services import save_contact, save_customer, save_department
from lims.instruments.models import Instrument
from lims.mail.recipients import addresses_of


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
    owned = Instrument.objects.visible_to(request.user).filter(customer=found).in_use()
    context: dict[str, object] = {
        "customer": found,
        "instruments": owned[:PAGE_SIZE],
        "instrument_count": owned.count(),
    }
    kept_there = Count("instruments", filter=Q(instruments__merged_into=None, instruments__retired_on=None))
    context |= {
        "contacts": found.contacts.select_related("department").order_by("has_left", "pk"),
        "departments": found.departments.annotate(instrument_count=kept_there).order_by("is_closed", "pk"),
        "former_names": found.merged.values_list("name", flat=True),
        "mail_to": addresses_of(found),
    }
    return render(request, "customers/detail.html", context)


@staff_page(*INTAKE)
def edit_customer(request: Request, pk: int | None = None) -> HttpResponse:
    found = Customer() if pk is None else get_object_or_404(Customer.objects.visible_to(request.user), pk=pk)
    return form_page(
        request,
        (CustomerForm if pk else NewCustomerForm)(instance=found, **posted(request)),
        lambda form: save_customer(request.user, form.instance),
        title=_("Edit the customer") if pk else _("Add a customer"),
        back=found.get_absolute_url() if pk else reverse("customers"),
        template="customers/form.html",
    )


@staff_page(*INTAKE)
def edit_contact(request: Request, pk: int = 0, customer_id: int = 0) -> HttpResponse:
    if pk:
        found = get_object_or_404(Contact.objects.visible_to(request.user), pk=pk)
    else:
        found = Contact(customer=get_object_or_404(Customer.objects.visible_to(request.user), pk=customer_id))
    return form_page(
        request,
        ContactForm(instance=found, **posted(request)),
        lambda form: save_contact(request.user, found),
        title=_("A contact at %(name)s") % {"name": found.customer},
        back=found.get_absolute_url(),
    )


@staff_page(*INTAKE)
def edit_department(request: Request, pk: int = 0, customer_id: int = 0) -> HttpResponse:
    if pk:
        found = get_object_or_404(Department.objects.visible_to(request.user), pk=pk)
    else:
        found = Department(
            customer=get_object_or_404(Customer.objects.visible_to(request.user), pk=customer_id)
        )
    return form_page(
        request,
        DepartmentForm(instance=found, **posted(request)),
        lambda form: save_department(request.user, found),
        title=_("A department of %(name)s") % {"name": found.customer},
        back=found.get_absolute_url(),
    )


@staff_page(*INTAKE)
def choices(request: Request, name: str) -> HttpResponse:
    return render(request, "customers/choices.html", {"parts": parts_of(name, request.GET.get("customer"))})
