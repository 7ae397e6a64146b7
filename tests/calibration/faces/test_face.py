"""The face: what is saved, what each run freezes of it, and which waiting runs a change stops."""

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction
from django.urls import reverse

from calibration.faces.models import Face
from calibration.faces.services import add_mark, save_face
from calibration.frozen.content import usual_face
from calibration.frozen.corrections import corrections_since
from calibration.workflow import approve_run, submit_run, take_up_corrections
from lims.audit.models import AuditEntry
from lims.files.uploads import read_picture
from lims.site.demo.own_documents.face import fill_face
from tests.support.api import Api
from tests.support.browsing import MARKUP, STALE, picture, table, upload, visit
from tests.support.laboratory import NO_FONT_HAS
from tests.support.own_documents.proposals import confirm
from tests.support.own_documents.verifications import failing, passing

OWN = {"zh": "本证书不得涂改。", "en": "It may not be altered."}


def change(lab, **changes):
    return save_face(lab.manager, Face.current().next(reason="质量手册", **changes))


def stopped(run):
    return [(each["label"], each["before"], each["after"]) for each in corrections_since(run)]


def statements(*rows):
    return table("statements", "procedure documents zh en", *rows)


def test_each_run_freezes_only_what_is_for_its_procedure_and_its_kind_of_document(lab):
    reaches = ["", "calibration", "any_verification", "verification", "notice"]
    mark = add_mark(lab.manager, read_picture(picture()))
    change(
        lab,
        statements=[
            *({"zh": f"声明{reach}", "documents": reach} for reach in reaches),
            {"zh": "比重瓶", "procedure": "pyknometer"},
            {"zh": "温度计", "procedure": "thermometer"},
        ],
        reworded={"calibration": {"interval": OWN}, "verification": {"no_partial_copy": OWN}},
        second_mark=mark,
        form_number="JL-01",
        form_numbers=[
            {"service": "calibration", "number": "JL-02"},
            {"procedure": "pyknometer", "service": "calibration", "number": "JL-03"},
            {"procedure": "thermometer", "number": "JL-04"},
        ],
    )
    drafts = lab.draft(), passing(lab), failing(lab)
    faces = [submit_run(lab.technician, draft).frozen.content["face"] for draft in drafts]
    assert [[each["zh"] for each in face["statements"]] for face in faces] == [
        ["声明", "声明calibration", "比重瓶"],
        ["声明", "声明any_verification", "声明verification", "比重瓶"],
        ["声明", "声明any_verification", "声明notice", "比重瓶"],
    ]
    assert [face["reworded"] for face in faces] == [{"interval": OWN}, *[{"no_partial_copy": OWN}] * 2]
    assert [face["form_number"] for face in faces] == ["JL-03", "JL-01", "JL-01"]
    marked = {"id": mark.file_id, "sha256": mark.file.sha256}
    assert [face["second_mark"] for face in faces] == [marked, None, None]


def test_a_change_stops_a_waiting_run_only_where_it_alters_its_print(lab):
    run, signed = lab.submitted(), lab.signed()
    assert not run.instrument.asset_number
    change(
        lab,
        statements=[OWN | {"procedure": "thermometer"}, OWN | {"documents": "notice"}],
        reworded={"verification": {"only_this_item": OWN}},
        cover=[field for field in usual_face()["cover"] if field != "asset_number"],
        form_numbers=[{"service": "verification", "number": "JL-02"}],
    )
    assert stopped(run) == []
    assert "face" not in lab.submitted().frozen.content

    change(lab, statements=[OWN], language="zh", margins={"top": "３０ mm"})
    assert sorted(stopped(run)) == [
        ("Language of the documents", "Chinese and English", "Chinese alone"),
        (
            "Margins of inner pages",
            "top 24, bottom 20, left 18, right 18 mm",
            "top 30, bottom 20, left 18, right 18 mm",
        ),
        ("Statement 1", "—", OWN["zh"]),
    ]
    with pytest.raises(ValidationError, match="Chinese alone"):
        approve_run(lab.reviewer, run, run.frozen.sha256)
    run = take_up_corrections(lab.technician, run, run.frozen.sha256)
    assert run.frozen.content["face"]["version"] == 2

    # The English is not printed.
    change(lab, statements=[OWN | {"en": "Other words."}])
    assert stopped(run) == []
    signed.refresh_from_db()
    assert "face" not in signed.content


def test_the_form_names_what_is_wrong_and_keeps_what_was_typed(lab):
    form = visit(lab, lab.manager, reverse("edit_face"))
    typed = statements(OWN, {"en": "English alone"}, {"zh": f"甲{NO_FONT_HAS}"}, OWN, {"zh": "长" * 501}) | {
        "reworded.calibration.only_this_item.zh": "无",
        "reworded.calibration.only_this_item.en": "/",
        "reworded.verification.traceability.zh": "量值可溯源。",
        "cover_margins.top": "81",
        "margins.left": "12.5",
        "margins.right": "宽",
        "form_number": NO_FONT_HAS,
        "new_mark": upload(picture()),
    }
    typed |= table("form_numbers", "procedure service number", {"number": "JL-01"})
    page = form.submit(typed, reason="试")
    errors = page.errors
    required = ["This declaration is required. Word it, or empty both languages for the usual words."]
    unprintable = f"No installed font can print {NO_FONT_HAS} (U+10FFFD). Replace it."
    assert errors.pop("statements.procedure") == [
        "Row 2, In Chinese: This field is required.",
        f"Row 3, In Chinese: {unprintable}",
        "Row 5, In Chinese: Use at most 500 characters.",
        "Row 4, In Chinese: An earlier row says the same.",
    ]
    assert errors.pop("form_numbers") == ["Row 1, Procedure: Choose a procedure, or a kind of work."]
    assert errors.pop("margins.right")
    assert errors.pop("") == ["Nothing was saved yet. Correct the fields that are marked below."]
    assert errors == {
        "reworded.calibration.only_this_item.zh": required,
        "reworded.calibration.only_this_item.en": required,
        "reworded.verification.traceability.en": required,
        "cover_margins.top": ["81 mm is not possible: it must be at most 80 mm."],
        "margins.left": ["Give whole millimetres."],
        "form_number": [unprintable],
    }
    assert page.values["statements.zh"] == typed["statements.zh"]
    assert page.values["second_mark"] != [""]
    assert Face.current().version == 0
    assert form.submit(reason="试").errors == {"": ["This is the same as the present version."]}


def test_a_face_is_looked_over_confirmed_and_kept_in_versions(lab):
    run = lab.submitted()
    form = visit(lab, lab.manager, reverse("face")).follow("Edit")
    looked = form.save(statements({"zh": MARKUP}), new_mark=upload(picture()), reason="新增声明")
    assert ["Statement 1", "—", f"[All procedures · All documents]{MARKUP}"] in looked.rows
    assert looked.texts(".//*[@id='stops']//td/a") == [run.number]
    assert (Face.current().version, stopped(run)) == (0, [])
    assert MARKUP in looked.follow("See it on a document").text
    again = looked.follow("Back to editing")
    assert (again.values["statements.zh"], again.values["reason"]) == ([MARKUP], ["新增声明"])

    page = confirm(looked)
    assert "Statement 1" in page.facts
    assert [label for label, *_sides in stopped(run)] == ["Statement 1", "Second mark"]
    assert again.submit(language="zh").errors == {"": STALE}
    page = confirm(page.follow("Edit").save(remove_mark="on", language="zh", reason="撤去"))
    assert "Second mark" not in page.facts
    assert "Second mark" in visit(lab, lab.reviewer, reverse("face"), version=1).facts
    assert "Language of the documents Chinese and English → Chinese alone" in page.follow("History").text
    assert AuditEntry.objects.about(Face.current()).get().reason == "撤去"
    with pytest.raises(IntegrityError), transaction.atomic():
        Face.objects.update(language="both")
    with pytest.raises(PermissionDenied):
        save_face(lab.signatory, Face.current().next(language="both", reason="试"))


def test_a_program_changes_the_face_and_what_it_leaves_out_carries_over(lab):
    api = Api(lab.api(lab.manager))
    mark = api.client.post("/api/v1/faces/marks/", {"file": upload(picture())}).json()
    assert api.send("GET", f"faces/marks/{mark['id']}/").content.startswith(b"\x89PNG")
    assert api.client.post("/api/v1/faces/marks/", {"file": upload(b"<svg/>")}).status_code == 400
    first = {"statements": [OWN], "margins": {"top": 30}, "second_mark": mark["id"], "reason": "甲"}
    api.post("faces/current/", version=0, **first)
    face = api.post("faces/current/", version=1, margins={"left": 25}, reason="乙")
    assert face["margins"] == {"top": 30, "bottom": 20, "left": 25, "right": 18}
    assert face["statements"] == [OWN | {"procedure": "", "documents": ""}]
    assert (face["second_mark"], api.get("faces/1/")["margins"]["left"]) == (mark["id"], 18)

    def refused(**sent):
        return api.refused("POST", "faces/current/", {"version": 2, "reason": "丙"} | sent)

    assert refused(version=1, language="zh") == (409, {"version": "stale"})
    assert refused(margins={"top": 5}) == (400, {"margins.top": "invalid"})
    assert refused(second_mark=999) == (400, {"second_mark": "does_not_exist"})
    assert refused(statements=[OWN | {"procedure": "teapot"}]) == (400, {"statements": "invalid"})
    unknown = {"reworded.verification.interval": "unknown_field"}
    assert refused(reworded={"verification": {"interval": OWN}}) == (400, unknown)
    assert api.refused("GET", "faces/3/")[0] == 404


def test_the_demos_face_leaves_its_waiting_calibrations_as_they_are(lab):
    run = lab.submitted()
    fill_face(lab, lab.standards, "")
    assert (Face.current().version, stopped(run)) == (1, [])
