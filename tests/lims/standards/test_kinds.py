import json

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from lims.api.description import description
from lims.standards.kinds import KINDS
from lims.standards.models import AddedKind, Standard
from lims.standards.services import save_kind
from tests.support.api import Api
from tests.support.browsing import visit
from tests.support.defined import approved
from tests.support.documents.added_kinds import PIECES, weights, worked
from tests.support.imports import imported, refusals

DATES = {"issuer": "市计量院", "valid_from": "2026-01-05", "valid_until": "2027-01-04", "accuracy": "E2"}


def test_a_manager_adds_a_kind_a_set_and_its_certificate(lab):
    form = visit(lab, lab.manager, "/standards/kinds/").follow("Add a kind")
    page = form.save({"name": "<b>砝码", "key": "weight", "unit": "g", "is_set": "on"})
    assert "<b>砝码" in page.text
    form = visit(lab, lab.manager, "/standards/add/")
    page = form.save(
        {"kind": "weight", "number": "W-1", "name": "砝码组", "range_low": "1 mg", "range_high": "20"}
    )
    assert page.facts["Range"] == "(0.001～20) g"
    typed = {"nominal": "20", "mark": "*", "correction": "0.02 mg", "form": "expanded", "value": "0.025 mg"}
    typed = (
        DATES | {"number": "Z-1", "pieces.k": "2"} | {f"pieces.{key}": text for key, text in typed.items()}
    )
    doubted = page.follow("Add a certificate").submit(typed | {"pieces.correction": "0.02"})
    assert "Check its unit" in doubted.errors["pieces"][0]
    page = page.follow("Add a certificate").save(typed)
    assert "0.00002" in page.text
    assert "0.000025" in page.follow("History").text


@pytest.mark.parametrize(
    ("field", "typed"), [("key", "Balance"), ("key", "gauge block"), ("name", "天平"), ("name_en", "bath")]
)
def test_a_kind_cannot_be_taken_for_another(lab, field, typed):
    with pytest.raises(ValidationError) as refusal:
        save_kind(lab.manager, AddedKind(**{"key": "block", "name": "量块", field: typed}))
    assert list(refusal.value.message_dict) == [field]


def test_a_kind_that_an_approved_definition_names_keeps_its_key_and_unit(lab):
    with pytest.raises(PermissionDenied):
        save_kind(lab.technician, AddedKind(key="manometer", name="压力计"))
    kind = save_kind(lab.manager, AddedKind(key="manometer", name="压力计", unit="mm"))
    kind.unit = "kPa"
    save_kind(lab.manager, kind)
    approved(lab, worked("pressure_gauge"))
    kind.key, kind.unit = "gauge", "MPa"
    with pytest.raises(ValidationError) as refusal:
        save_kind(lab.manager, kind)
    assert list(refusal.value.message_dict) == ["key", "unit"]
    visit(lab, lab.manager, f"/standards/kinds/{kind.pk}/edit/").save({"name": "压力标准器"})
    assert (KINDS["manometer"].title.zh, KINDS["manometer"].measure.unit) == ("压力标准器", "kPa")


@pytest.mark.slow
def test_the_description_of_the_api_needs_no_database():
    assert "/api/v1/standard-kinds/" in json.loads(description.__wrapped__())["paths"]


def test_a_program_adds_a_kind_and_a_set(lab):
    api, box = (
        Api(lab.api(lab.manager)),
        {"number": "W-1", "name": "砝码组", "range_low": "10", "range_high": "100"},
    )
    assert (
        api.send("post", "standards/", box | {"kind": "weight"}).json()["errors"][0]["code"]
        == "invalid_choice"
    )
    assert api.send("post", "standards/", box | {"kind": ""}).json()["errors"][0]["field"] == "kind"
    kind = api.post("standard-kinds/", key="weight", name="砝码", unit="g", is_set=True)
    standard = api.post("standards/", kind="weight", **box)
    assert api.ids("standards/?kind=weight") == [standard["id"]]
    added = api.post("standard-certificates/", standard=standard["id"], number="Z-1", pieces=PIECES, **DATES)
    assert added["pieces"] == PIECES
    changed = api.send("patch", f"standard-kinds/{kind['id']}/", {"is_set": False, "version": 1})
    assert [error["field"] for error in changed.json()["errors"]] == ["is_set"]
    other = DATES | {"standard": lab.standards["balance"].pk, "number": "Z-2", "terms": [], "pieces": PIECES}
    assert api.send("post", "standard-certificates/", other).json()["errors"][0]["field"] == "pieces"


def test_a_set_is_imported_piece_by_piece(lab):
    weights(lab)
    heads = "编号,类型,名称,range_low,range_high,证书编号,溯源单位,有效期自,有效期至,不确定度,"
    heads += "单件标称值,单件标记,单件修正值/mg,单件给出形式,单件数值/mg,单件k"
    file = (
        f"{heads}\nW-2,砝码,砝码组,10,20,Z-1,市计量院,2026-01-05,2027-01-04,E2,20,,-0.02,expanded,0.025,2\n"
    )
    file += ",,,,,,,,,,20,*,0.03,expanded,0.025,2\n"
    assert imported(lab.manager, "standards", file) == ["created", "created"]
    assert Standard.objects.get(number="W-2").certificates.get().pieces == PIECES[1:3]
    assert imported(lab.manager, "standards", file) == ["unchanged", "unchanged"]
    assert imported(lab.manager, "standards", file.replace("0.03", "0.04")) == ["unchanged", "updated"]
    assert "Only a set has pieces" in str(
        refusals(lab.manager, "standards", file.replace("W-2,砝码", "B-2,天平"))
    )
