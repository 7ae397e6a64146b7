"""Keeping assessed standards, on the pages and through the API."""

import pytest
from django.core.exceptions import PermissionDenied

from calibration.assessed_standards.models import AssessedStandard
from calibration.assessed_standards.services import save_assessed_standard, void_assessment_certificate
from lims.standards.models import IntermediateCheck
from lims.standards.services import record_check
from tests.support.api import Api
from tests.support.browsing import MARKUP, PDF, REQUIRED, STALE, upload, visit
from tests.support.laboratory import day
from tests.support.own_documents.assessed_standards import assess

NAMED = {"name": "容量检定装置", "range": "(5～100) mL", "uncertainty": "U = 0.01 mL (k = 2)"}


def test_a_manager_sets_one_up_and_its_page_gathers_what_the_assessor_asks_for(lab):
    balance, thermometer, bath = (lab.standards[role] for role in ("balance", "water_thermometer", "bath"))
    for standard, notes in ((balance, "用 E2 砝码核查"), (bath, "别的装置的核查")):
        check = IntermediateCheck(
            standard=standard, checked_on=day(), point="20", error="0.010", limit="0.02", notes=notes
        )
        record_check(lab.manager, check)
    form = visit(lab, lab.manager, "/standards/assessed/add/", procedure="pyknometer")
    assert form.submit(**NAMED).errors == {"standards": REQUIRED}
    form = form.submit(**NAMED, standards=[balance.pk], auxiliaries=[balance.pk])
    assert form.errors == {"auxiliaries": ["A standard is either main or auxiliary, not both."]}
    page = form.save(auxiliaries=[thermometer.pk], notes=MARKUP)
    assert "No valid certificate" in page.texts(".//h1")[0]
    assert page.facts["Notes"] == MARKUP

    dates = {"valid_from": "２０２０年1月5日", "valid_until": "2099-01-04"}
    page = page.follow("Add an assessment certificate").save(
        number="量标证字第7号", new_scan=upload(PDF), **dates
    )
    assert "量标证字第7号 — 2020-01-05 2099-01-04 In force" in page.cells
    assert "DEMO-B01 Electronic balance Main standard" in page.cells
    assert "DEMO-T01 Digital thermometer Auxiliary equipment" in page.cells
    assert len(page.texts(".//*[@id='certificates']//tbody/tr")) == 4
    assert "20 0.010 ±0.02 g Within the limit 用 E2 砝码核查" in page.cells
    assert "0.0127 °C 10 9" in page.cells
    exported = b"".join(page.client.get(page.path, {"export": "csv"}).streaming_content).decode()
    assert all(words in exported for words in ("量标证字第7号", "DEMO-T01", "用 E2 砝码核查", "0.0127"))
    assert "DEMO-H01" not in exported + page.text

    again = page.follow("Add an assessment certificate").submit(number="量标证字第７号", **dates)
    assert again.errors == {"number": ["This certificate is already entered."]}
    assert (
        "容量检定装置 Auxiliary equipment 量标证字第7号"
        in visit(lab, lab.reviewer, thermometer.get_absolute_url()).cells
    )
    assert visit(lab, lab.reviewer, "/standards/assessed/", q="第7号").listed == ["容量检定装置"]
    voided = page.follow("Void…").save(reason="录错了")
    assert voided.texts(".//*[@id='assessments']//td[5]/*") == ["Void", "录错了"]
    history = page.follow("History").text
    assert all(words in history for words in ("Main standards", "电子天平 DEMO-B01", "录错了"))


def test_a_change_of_standards_alone_makes_an_open_form_stale(lab):
    balance, bath = lab.standards["balance"], lab.standards["bath"]
    assessed = assess(lab.manager, "glassware", [balance])
    form = visit(lab, lab.manager, f"{assessed.get_absolute_url()}edit/")
    save_assessed_standard(lab.manager, assessed, auxiliaries=[bath])
    assert form.submit(name="改名").errors == {"": STALE}
    assert [list(assessed.standards.all()), list(assessed.auxiliaries.all())] == [[balance], [bath]]
    with pytest.raises(PermissionDenied):
        save_assessed_standard(lab.technician, AssessedStandard.objects.get())
    with pytest.raises(PermissionDenied):
        void_assessment_certificate(lab.technician, assessed.certificates.get(), "误录")


def test_a_program_keeps_them_by_the_same_rules(lab):
    api, balance, bath = Api(lab.api(lab.manager)), lab.standards["balance"].pk, lab.standards["bath"].pk
    body = NAMED | {"procedures": ["glassware"], "standards": [balance]}
    for field, wrong in (
        ("procedures", ["scales"]),
        ("procedures", []),
        ("standards", []),
        ("auxiliaries", [0]),
    ):
        status, (named,) = api.refused("POST", "assessed-standards/", body | {field: wrong})
        assert (status, named.split(".")[0]) == (400, field)
    pk = api.post("assessed-standards/", **body)["id"]
    changed = api.patch(f"assessed-standards/{pk}/", auxiliaries=[bath])
    assert (changed["standards"], changed["auxiliaries"]) == ([balance], [bath])
    assert api.ids(f"assessed-standards/?standard={bath}") == [pk]
    assert api.ids(f"assessed-standards/?standard={lab.standards['water_thermometer'].pk}") == []

    certified = {
        "assessed_standard": pk,
        "number": "7",
        "valid_from": "2020-01-05",
        "valid_until": "2025-01-04",
    }
    path = f"assessment-certificates/{api.post('assessment-certificates/', **certified)['id']}/"
    assert api.refused("POST", "assessment-certificates/", certified) == (400, {"number": "invalid"})
    assert api.patch(path, issuer="省局")["version"] == 2
    assert api.client.post(f"/api/v1/{path}scan/", {"file": upload(PDF), "version": 2}).json()["scan"][
        "size"
    ] == len(PDF)
    assert api.send("GET", f"{path}scan/").content == PDF
    assert api.post(f"{path}void/", reason="误录") == api.post(f"{path}void/", reason="再次")
    assert api.refused("PATCH", path, {"number": "8", "version": 4})[0] == 409
    assert [each["is_void"] for each in api.get(f"assessed-standards/{pk}/")["certificates"]] == [True]
