"""Booking asks for what an item's calculation will need."""

import pytest

from lims.instruments.models import Instrument
from lims.orders.models import Order
from lims.orders.services import save_order
from tests.support.api import Api
from tests.support.browsing import visit
from tests.support.laboratory import day

FLASK = {"kind": "volumetric_flask", "nominal": "100", "material": "borosilicate"}
TYPED = {f"item.{key}": text for key, text in FLASK.items()}
DIAMETER = "item.neck_diameter"
UNKNOWN = "Inner diameter at the mark is not known for: F-3. Its calculation will need that."


@pytest.fixture
def order(lab):
    return save_order(lab.technician, Order(customer=lab.customers[0], received_on=day()))


def test_the_page_asks_and_offers_the_last_like_items_diameter(lab, order):
    form = visit(lab, lab.technician, f"/orders/{order.pk}/book/", procedure="glassware")
    asked = form.submit(TYPED, listed="F-1")
    assert (list(asked.errors), asked.values[DIAMETER], order.items.count()) == ([DIAMETER], [""], 0)
    asked.save({DIAMETER: "１３ mm"})
    form.save(TYPED | {"item.nominal": "50", DIAMETER: "11"}, listed="G-1")

    asked = form.submit(TYPED, listed="F-2")
    assert "The last like item, F-1, has 13 mm" in asked.errors[DIAMETER][0]
    asked.save()
    assert UNKNOWN in form.submit(TYPED, listed="F-3").save(later="on").response.text
    held = {each.serial_number: each.item.get("neck_diameter") for each in Instrument.objects.all()}
    assert held == {"F-1": "13", "G-1": "11", "F-2": "13", "F-3": None}


def test_the_api_books_without_it_and_warns(lab, order):
    item = {"procedure": "glassware", "serial_number": "F-3", "item": FLASK}
    assert Api(lab.api(lab.technician)).post(f"orders/{order.pk}/book/", items=[item])["warnings"] == [
        UNKNOWN
    ]
