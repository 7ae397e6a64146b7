"""`/api/v1/definitions/`, and a defined procedure in the rest of the API."""

from jsonschema import Draft202012Validator

from lims.api.description import description
from tests.support.documents.versions import READINGS, doubled, example, in_use, ruler
from tests.support.laboratory import day

DOCUMENT = READINGS | {"procedure": "ruler", "definition": ruler()}


def test_a_definition_is_drafted_changed_approved_and_retired(lab, api):
    technician, manager = api("technician"), api("manager")
    assert technician.refused("POST", "definitions/", {"definition": {}}) == (
        400,
        {"definition.key": "invalid"},
    )
    draft = technician.post("definitions/", definition=ruler(), examples=[example("0.3")])
    path = f"definitions/{draft['id']}/"
    assert manager.refused("POST", f"{path}approve/", {"version": 0}) == (
        400,
        {"examples.0.expected": "not_validated"},
    )
    compared = manager.get(f"{path}review/")["compared"]
    assert [(each["expected"], each["found"], each["is_met"]) for each in compared] == [
        ("0.3", "0.20", False),
        ("0.10", "0.10", True),
    ]
    assert technician.patch(path, examples=[example()])["definition"]["key"] == "ruler"
    assert manager.refused("POST", f"{path}approve/", {"version": 0}) == (409, {"version": "stale"})
    assert manager.refused("POST", f"{path}approve/", {})[0] == 428
    assert technician.refused("POST", f"{path}approve/", {"version": 1})[0] == 403
    approved = manager.post(f"{path}approve/", version=1)
    assert (approved["state"], approved["approved_by"]) == ("approved", lab.manager.name)
    assert technician.refused("PATCH", path, {"version": 2, "examples": []}) == (409, {None: "not_draft"})

    second = technician.post("definitions/", definition=approved["definition"] | {"note": "New"})
    review = manager.get(f"definitions/{second['id']}/review/")
    assert review["differences"] == [{"place": "note", "before": "", "after": "New"}]
    assert technician.post(f"definitions/{second['id']}/discard/", version=0)["state"] == "discarded"
    assert manager.ids("definitions/?key=ruler&state=approved") == [draft["id"]]
    assert manager.post(f"{path}retire/", reason="Sold")["state"] == "retired"
    assert manager.refused("POST", f"{path}retire/", {"reason": "Sold"}) == (409, {None: "wrong_state"})
    assert manager.get("procedures/ruler/")["is_retired"] is True
    assert api("customer-a").refused("GET", "definitions/")[0] == 404


def test_an_approved_one_is_a_procedure_for_instruments_orders_and_settings(lab, api):
    technician, manager, customer = api("technician"), api("manager"), lab.customers[0].pk
    new = {"customer": customer, "procedure": "ruler", "serial_number": "1", "item": {"division": "0.5"}}
    assert technician.refused("POST", "instruments/", new) == (400, {"procedure": "invalid_choice"})
    in_use(lab)
    shown = technician.get("procedures/ruler/")
    assert (shown["version"], shown["is_retired"], shown["quantities"][0]["table"]) == (1, False, "scale")
    Draft202012Validator(shown["schema"]).validate(DOCUMENT)
    doubled(lab)
    assert technician.get("procedures/")["results"][-1]["version"] == 2
    instrument = technician.post("instruments/", **new)
    assert technician.ids("instruments/?procedure=ruler") == [instrument["id"]]
    items = [
        {"instrument": instrument["id"]},
        {"procedure": "ruler", "serial_number": "B", "item": new["item"]},
    ]
    order = technician.post("orders/", customer=customer, received_on=str(day()), items=items)
    assert len(order["items"]) == 2

    settings, change = "procedures/ruler/settings/", {"version": 0, "reason": "Assessed"}
    assert manager.refused("POST", settings, change | {"digits": 1}) == (400, {"digits": "unknown_field"})
    scope = {"error": [{"low": "0", "high": "100", "constant": "0.2"}]}
    assert manager.post(settings, **change, scope=scope)["scope"] == scope


def test_a_document_that_carries_its_definition_is_evaluated(api):
    answer = api("customer-a").post("evaluate/", **DOCUMENT)
    (result,) = answer["results"]
    assert (result["reported"]["value"], result["reported"]["U"], result["nominal_unit"]) == (
        "0.20",
        "0.10",
        "mm",
    )
    assert list(answer["working"]) == ["scale"]
    wrong = DOCUMENT | {"definition": ruler("shown -")}
    assert list(api("customer-a").refused("POST", "evaluate/", wrong)[1]) == [
        "definition.tables.0.figures.0.formula"
    ]


def test_the_description_reads_no_database(db, django_assert_num_queries):
    with django_assert_num_queries(0):
        assert "/api/v1/definitions/" in description.__wrapped__()
