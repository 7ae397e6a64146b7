import pytest

from lims.orders.booking import book_known
from lims.orders.models import Order
from lims.orders.services import save_order
from tests.support.laboratory import day


@pytest.fixture
def book(lab):
    """Books instruments, or one new one, into a new order. Gives the items."""

    def book(*instruments):
        order = save_order(lab.technician, Order(customer=lab.customers[0], received_on=day(-3)))
        return book_known(lab.technician, order, instruments or [lab.instrument()])

    return book
