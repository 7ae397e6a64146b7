import pytest

from calibration.sheets.drafts import start_run
from lims.instruments.models import Instrument
from lims.orders.models import Order
from tests.support.laboratory import day


def flask(serial, **more):
    return {
        "procedure": "pyknometer",
        "serial_number": serial,
        "item": {"nominal": "100", "division": "0.5"},
    } | more


@pytest.fixture
def desk(api):
    return api("technician")


def test_an_order_is_opened_with_known_recognised_and_new_items(lab, desk):
    known, returning = lab.instrument(), lab.instrument()
    items = [
        {"instrument": known.pk, "condition": "瓶塞缺口"},
        flask(returning.serial_number, maker="另一厂"),
        flask("J-01~J-03"),
    ]
    order = desk.post("orders/", customer=lab.customers[0].pk, items=items)
    new = Instrument.objects.get(serial_number="J-01~J-03")
    assert [item["instrument"] for item in order["items"]] == [known.pk, returning.pk, new.pk]
    assert (order["received_on"], order["items"][0]["condition"]) == (str(day()), "瓶塞缺口")
    assert ["另一厂" in warning for warning in order["warnings"]] == [True]


def test_one_refused_item_refuses_the_whole_order_and_each_is_named(lab, desk):
    theirs = lab.instrument(lab.customers[1])
    items = [flask("A"), {"instrument": theirs.pk}, flask("A"), flask("B", item={"nominal": "x"}), {}]
    status, errors = desk.refused("POST", "orders/", {"customer": lab.customers[0].pk, "items": items})
    assert status == 400
    assert {
        "items.1.instrument",
        "items.2.serial_number",
        "items.3.item.nominal",
        "items.4.procedure",
    } <= set(errors)
    assert (Order.objects.count(), Instrument.objects.count()) == (0, 1)


def test_an_item_very_like_a_known_one_is_booked_only_when_insisted_on(lab, desk):
    customer = lab.customers[0].pk
    desk.post("instruments/", customer=customer, **flask("J-01"))
    path = f"orders/{desk.post('orders/', customer=customer)['id']}/book/"
    assert desk.refused("POST", path, {"items": [flask("J01")]}) == (
        400,
        {"items.0.serial_number": "question"},
    )
    assert len(desk.post(path, items=[flask("J01", insist=True)])["items"]) == 1
    assert Instrument.objects.count() == 2


def test_a_serial_number_alone_books_only_what_has_been_here(lab, desk):
    customer = lab.customers[0].pk
    known = desk.post("instruments/", customer=customer, **flask("Ab-010"))

    def alone(serial):
        return {"customer": customer, "items": [{"procedure": "pyknometer", "serial_number": serial}]}

    assert set(desk.refused("POST", "orders/", alone("C"))[1]) == {
        "items.0.item.nominal",
        "items.0.item.division",
    }
    assert desk.refused("POST", "orders/", alone(" ")) == (400, {"items.0.serial_number": "invalid"})
    near = {"customer": customer, "items": [flask("aB 10")]}
    assert desk.refused("POST", "orders/", near) == (400, {"items.0.serial_number": "question"})
    assert desk.post("orders/", **alone("ａB-010"))["items"][0]["instrument"] == known["id"]


def test_an_item_is_taken_out_only_before_its_run_and_described_only_before_its_signature(lab, desk):
    started, mistaken = lab.instrument(), lab.instrument()
    items = [{"instrument": each.pk} for each in (started, mistaken)]
    order = desk.post("orders/", customer=lab.customers[0].pk, items=items)
    kept, removed = (f"order-items/{item['id']}/" for item in order["items"])
    assert desk.patch(kept, condition="划痕")["condition"] == "划痕"
    run = start_run(lab.technician, started)
    assert desk.refused("DELETE", kept) == (409, {None: "wrong_state"})
    assert desk.send("DELETE", removed).status_code == 204
    (item,) = desk.get(f"orders/{order['id']}/")["items"]
    assert (item["run"], item["progress"]) == (run.pk, "calibrating")
    lab.signed(instrument=started)
    assert desk.refused("PATCH", kept, {"version": 2, "condition": ""}) == (409, {None: "wrong_state"})


def test_items_go_back_without_their_certificates_only_when_that_is_confirmed(lab, desk):
    order = desk.post("orders/", customer=lab.customers[0].pk, items=[flask("A")])
    path, sent = f"orders/{order['id']}/", {"version": 1, "returned_to": "快递 SF1"}
    assert desk.refused("POST", f"{path}give-back/", sent) == (400, {"despite_owed": "required"})
    assert desk.post(f"{path}give-back/", **sent, despite_owed=True)["returned_on"] == str(day())
    assert desk.refused("POST", f"{path}book/", {"items": [flask("B")]})[0] == 409
    assert desk.ids("orders/?state=returned") == [order["id"]]
    assert desk.post(f"{path}give-back/", version=2, returned_on=None, returned_to="")["returned_on"] is None
    assert desk.patch(path, promised_on=str(day(3)))["promised_on"] == str(day(3))


def test_a_customer_follows_an_order_but_sees_nothing_of_the_staffs(lab, api, desk):
    instrument, owner = lab.instrument(), api("customer-a")
    private = {"notes": "欠款", "brought_by": "司机"}
    made = desk.post(
        "orders/", customer=lab.customers[0].pk, items=[{"instrument": instrument.pk}], **private
    )
    path = f"orders/{made['id']}/"
    draft = lab.draft(instrument=instrument)
    assert owner.get(path)["items"][0]["certificate"] is None
    certificate = lab.issue(draft)
    order = owner.get(path)
    assert order["items"][0]["certificate"] == {"id": certificate.pk, "number": certificate.number}
    assert not {"notes", "brought_by", "returned_to", "run"} & {*order, *order["items"][0]}
    assert (owner.ids("orders/?q=司机"), desk.ids("orders/?q=司机")) == ([], [made["id"]])
    assert owner.send("GET", f"{path}certificates/")["Content-Type"] == "application/zip"
    lab.edit(instrument, customer=lab.customers[1])
    assert owner.get(path)["items"] == []
    assert api("customer-b").refused("GET", f"order-items/{order['items'][0]['id']}/")[0] == 404


def test_a_request_becomes_an_order_with_its_wishes(lab, api, desk):
    came, stayed, owner = lab.instrument(), lab.instrument(), api("customer-a")
    asked = owner.post("requests/", instruments=[came.pk, stayed.pk], decision_rule="simple")
    path = f"requests/{asked['id']}/"
    stranger = {"arrived": [lab.instrument().pk]}
    assert desk.refused("POST", f"{path}accept/", stranger) == (400, {"arrived": "invalid"})
    order = owner.get(f"orders/{desk.post(f'{path}accept/', arrived=[came.pk])['order']}/")
    assert (order["decision_rule"], [item["instrument"] for item in order["items"]]) == ("simple", [came.pk])
    assert owner.refused("POST", f"{path}cancel/") == (409, {None: "wrong_state"})


def test_a_request_is_declined_or_cancelled(api, desk):
    owner = api("customer-a")
    first, second = (owner.post("requests/", new_items=name)["id"] for name in ("量筒", "量杯"))
    desk.post(f"requests/{first}/decline/", reason="超出能力范围")
    assert owner.get(f"requests/{first}/")["reason"] == "超出能力范围"
    assert owner.post(f"requests/{second}/cancel/")["state"] == "cancelled"
    assert desk.refused("POST", "requests/", {"new_items": "量筒"})[0] == 403


def test_another_customers_instrument_cannot_be_told_from_one_that_does_not_exist(lab, api):
    def answer(pk):
        return (
            api("customer-b")
            .send("POST", "requests/", {"instruments": [pk]})
            .content.replace(b"%d" % pk, b"")
        )

    assert answer(lab.instrument().pk) == answer(987654321)
    assert b"does_not_exist" in answer(987654321)
