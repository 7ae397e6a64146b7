from django.utils.translation import gettext as _

from lims.core.spreadsheets.exports import fields, table_of
from lims.core.spreadsheets.tables import Table
from lims.customers.models import Contact, Customer, CustomerQuerySet, Department


def _contacts(customer: Customer) -> str:
    present = (each for each in customer.contacts.all() if not each.has_left)
    return "; ".join(" ".join(filter(None, (each.name, each.phone, each.email))) for each in present)


def _departments(customer: Customer) -> str:
    return "; ".join(each.name for each in customer.departments.all() if not each.is_closed)


def customer_table(found: CustomerQuerySet) -> Table:
    columns = list(
        fields(Customer, "name name_en address address_en contact phone email declines_reminders notes")
    )
    if Contact.objects.exists():
        columns.append((_("Further contacts"), _contacts))
        found = found.prefetch_related("contacts")
    if Department.objects.exists():
        columns.append((_("Departments"), _departments))
        found = found.prefetch_related("departments")
    return table_of(_("Customers"), found, columns)
