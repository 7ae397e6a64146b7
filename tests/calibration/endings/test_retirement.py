import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse

from certificates.due import due_by, due_on
from certificates.filed.models import FiledCertificate
from certificates.filed.services import file_certificate
from lims.instruments.models import Instrument
from lims.instruments.retirement import retire_instrument
from lims.orders.booking import book_items
from lims.orders.models import Order
from lims.orders.requests import requestable
from lims.orders.services import save_order
from tests.support.laboratory import day

JSON = "application/json"


def test_its_owner_retires_an_overdue_instrument_which_leaves_the_lists_until_it_is_brought_back(lab):
    instrument, owner = lab.instrument(), lab.users["customer-a"]
    filed = FiledCertificate(instrument=instrument, issuer="外部计量院", number="W-1", done_on=day(-400))
    file_certificate(lab.technician, filed)
    for outsider in (lab.users["customer-b"], lab.reviewer):
        with pytest.raises(PermissionDenied):
            retire_instrument(outsider, instrument)
    portal, desk = lab.client(owner), lab.client(lab.technician)
    portal.post(reverse("retire_instrument", args=[instrument.pk]), {"reason": "报废"})

    instrument.refresh_from_db()
    assert (instrument.retired_on, due_on(instrument)) == (day(), None)
    assert not due_by(Instrument.objects.all(), day())
    assert not requestable(owner)
    asked = ({}, {"use": "retired"}, {"use": "all"}, {"q": instrument.serial_number})
    for client, route in ((portal, "portal_instruments"), (desk, "instruments")):
        counts = [len(client.get(reverse(route), each).context["page"].object_list) for each in asked]
        assert counts == [0, 1, 1, 1]
    api = lab.api(owner)
    assert [each["retired_on"] for each in api.get("/api/v1/instruments/").json()["results"]] == [str(day())]
    assert api.get("/api/v1/instruments/?use=in_use").json()["results"] == []

    back = api.post(f"/api/v1/instruments/{instrument.pk}/bring-back/", {"version": instrument.version}, JSON)
    assert back.json()["retired_on"] is None
    assert list(due_by(Instrument.objects.all(), day())) == [instrument]


def test_booking_a_retired_instrument_asks_at_the_desk_and_only_warns_in_the_api(lab):
    first, second = (retire_instrument(lab.manager, lab.instrument()) for _each in range(2))
    order = save_order(lab.technician, Order(customer=first.customer, received_on=day()))

    def book(insisted=()):
        like = Instrument(procedure=first.procedure, name=first.name)
        return book_items(lab.technician, order, like, f'"{first.serial_number}"', insisted=insisted)

    with pytest.raises(ValidationError, match="was retired") as asked:
        book()
    assert not Instrument.objects.in_use()
    book([question.key for question in asked.value.error_dict["listed"]])
    assert list(Instrument.objects.in_use()) == [first]

    sent = {"items": [{"instrument": second.pk}]}
    answer = lab.api(lab.technician).post(f"/api/v1/orders/{order.pk}/book/", sent, JSON)
    assert answer.status_code == 201
    assert "is retired" in answer.json()["warnings"][0]
