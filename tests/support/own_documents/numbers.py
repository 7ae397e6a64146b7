"""Short ways to set a series, and to draw a number cheaply."""

from lims.audit.context import because
from lims.numbering.models import Series
from lims.numbering.services import save_series
from lims.orders.models import Order
from lims.orders.services import save_order
from tests.support.laboratory import day


def add_series(lab, document, pattern, reason="", **more):
    with because(reason):
        return save_series(lab.manager, Series(document=document, pattern=pattern, **more))


def change_series(lab, series, reason="", **changes):
    series.refresh_from_db()
    for name, value in changes.items():
        setattr(series, name, value)
    with because(reason):
        return save_series(lab.manager, series)


def new_order(lab):
    return save_order(lab.technician, Order(customer=lab.customers[0], received_on=day()))
