from django.utils.translation import gettext as _

from lims.core.spreadsheets.exports import fields, table_of
from lims.core.spreadsheets.tables import Table
from lims.customers.models import Customer, CustomerQuerySet


def customer_table(found: CustomerQuerySet) -> Table:
    names = "name name_en address address_en contact phone email declines_reminders notes"
    return table_of(_("Customers"), found, fields(Customer, names))
