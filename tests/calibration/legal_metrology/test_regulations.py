"""Entering and confirming a regulation, on its pages and through the API."""

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction

from calibration.legal_metrology.models import Regulation
from calibration.legal_metrology.readiness import procedures_that_verify
from calibration.legal_metrology.services import confirm_regulation
from calibration.workflow import submit_run
from tests.support.api import Api
from tests.support.browsing import MARKUP, Page, picture, table, upload, visit
from tests.support.own_documents.proposals import ask_for_second_person, confirm
from tests.support.own_documents.verifications import FIGURES, allow_verifying, passing, regulate

COLUMNS = "item.kind item.nominal class.A class.B limit points"
FLASKS = {
    "item.kind": "volumetric_flask",
    "item.nominal": "５０、100 mL",
    "class.A": "0.10",
    "class.B": "±0.20",
}


def test_a_manager_lays_the_tables_out_corrects_them_and_confirms_them(lab):
    page = visit(lab, lab.manager, "/procedures/glassware/")
    assert "no regulation's limits of its own" in page.text
    form = page.follow("Regulation and limits").follow("Enter the limits")
    assert (form.values["code"], set(form.values["limits.volume.limit"])) == (["JJG 196-2006"], {""})
    frame = {
        "classes": "A、B",
        "class_field": "class",
        "depends_on": ["kind", "nominal"],
        "longest_months": "３６",
    }
    form = Page(form.client, form.client.post(form.path, form.values | frame | {"lay_out": ""}))
    assert (form.errors, form.values["longest_months"]) == ({}, ["３６"])
    wrong = [
        FLASKS,
        FLASKS | {"item.nominal": "50; 100.0"},
        {"item.nominal": "5", "class.A": "2～1"},
        {"points": "5"},
    ]
    closing = {"reason": "首次录入", "is_checked": "on", "checks.name": [MARKUP[:40]]}
    form = form.submit(table("limits.volume", COLUMNS, *wrong) | closing)
    assert form.errors == {
        "limits.volume": [
            "Row 2, Kind: An earlier row is for the same items and points.",
            "Row 3, Class A: “2～1” holds no value: write the lower end first.",
            "Row 4, Any class: Give a limit.",
        ]
    }
    assert form.values["limits.volume.class.A"][2] == "2～1"
    form = form.submit(table("limits.volume", COLUMNS, FLASKS) | {"is_checked": False})
    assert list(form.errors) == ["is_checked"]
    looked_over = form.submit(is_checked="on")
    assert "Class A ±0.10 mL, Class B ±0.20 mL" in looked_over.text
    assert not Regulation.objects.exists()
    page = confirm(looked_over)
    assert page.rows[:2] == [["Volumetric flask", "50; 100", "±0.10", "±0.20", "1"], [MARKUP[:40]]]
    assert "number of the laboratory's authorisation" in page.text
    assert "Class A: ±0.10 mL" in page.follow("History").text
    editing = page.follow("Edit").submit(classes="A", reason="改", is_checked="on")
    assert editing.errors == {"": ["The tables have other columns now. Check them, and go on."]}


def test_the_authorisation_lets_a_procedure_verify_and_its_seal_goes_on_verifications_alone(lab):
    allow_verifying(lab)
    form = visit(lab, lab.manager, "/laboratory/verification/").follow("Edit")
    page = form.save(authorisation_number="", new_seal=upload(picture()))
    assert ("Cannot verify" in page.cells, procedures_that_verify()) == (True, [])
    api = Api(lab.api(lab.manager))
    version = api.get("institute/authorisation/")["version"]
    api.post("institute/authorisation/", version=version, authorisation_number="法计 7 号")
    assert procedures_that_verify() == ["pyknometer"]
    verified, calibrated = (
        submit_run(lab.technician, passing(lab)).frozen.content,
        lab.submitted().frozen.content,
    )
    assert verified["verification"]["authorisation_number"] == "法计 7 号"
    assert verified["laboratory"]["seal"] not in (None, calibrated["laboratory"]["seal"])


def test_a_program_confirms_versions_which_then_never_change(lab):
    api, address = Api(lab.api(lab.manager)), "regulations/pyknometer/"
    assert {each["can_verify"] for each in api.get("regulations/")["results"]} == {False}
    api.post(f"{address}confirm/", version=0, reason="首次", **FIGURES)
    assert api.post(f"{address}confirm/", version=1, reason="缩短", longest_months=12)["classes"] == [
        "A",
        "B",
    ]
    assert api.get(f"{address}?version=1")["longest_months"] == 36

    def refused(**sent):
        return api.refused("POST", f"{address}confirm/", {"version": 2, "reason": "试"} | sent)

    assert refused(version=1) == (409, {"version": "stale"})
    assert refused(depends_on=[]) == (400, {"limits.volume.0.item.nominal": "unknown_field"})
    for field, value in (
        ("longest_months", 0),
        ("classes", ["A", "A"]),
        ("class_field", "colour"),
        ("code", ""),
    ):
        assert list(refused(**{field: value})[1]) == [field]
    assert list(refused(limits={})[1]) == ["limits.volume"]
    with pytest.raises(IntegrityError), transaction.atomic():
        Regulation.objects.update(longest_months=99)
    with pytest.raises(PermissionDenied):
        confirm_regulation(lab.technician, Regulation(procedure="glassware"))
    ask_for_second_person(lab)
    with pytest.raises(ValidationError, match="second manager"):
        regulate(lab, longest_months=24)


def test_a_change_shows_the_waiting_verification_that_it_would_fail(lab):
    run = submit_run(lab.technician, passing(lab))
    form = visit(lab, lab.manager, "/regulations/pyknometer/edit/")
    tighter = {"limits.volume.class.A": ["0.1"], "limits.volume.class.B": ["0.2"]}
    page = form.submit(tighter, reason="更正", is_checked="on")
    assert run.number in page.texts(".//*[@id='stops']")[0]
    assert "Pass Fail" in page.cells
