"""A face on a document, before it is stored."""

from unittest.mock import patch

from django.urls import reverse

from calibration.definitions.services import start_definition
from calibration.faces.models import Face
from calibration.faces.samples import sample_content
from calibration.procedures import built_in
from certificates.documents.pdfs import preview_html
from lims.audit.models import AuditEntry
from tests.support.browsing import table, visit
from tests.support.documents.versions import example, ruler
from tests.support.pdfs import blank_print


def test_the_preview_follows_what_is_typed_and_stores_nothing(lab):
    run, form = lab.submitted(), visit(lab, lab.manager, reverse("edit_face"))
    typed = form.values | table(
        "statements", "procedure documents zh en", {"zh": "<b>甲</b>", "documents": "notice"}
    )
    typed |= {"reworded.calibration.only_this_item.zh": "只写了一半", "cover_margins.top": "4０"}
    entries = AuditEntry.objects.count()

    def shown(**chosen):
        return form.client.post(reverse("preview_face"), typed | chosen).json()

    sample, notice = shown(), shown(kind="notice")
    assert ("只写了一半" in sample["html"], "甲&lt;" in sample["html"]) == (True, False)
    assert ("只写了一半" in notice["html"], "&lt;b&gt;甲&lt;/b&gt;" in notice["html"]) == (False, True)
    assert list(sample["errors"]) == ["reworded.calibration.only_this_item.en"]
    assert sample["cover_margins"]["top"] == 40
    record = shown(source=f"run:{run.pk}", record="on", form_number="JL-01")["html"]
    assert (run.instrument.serial_number in record, "JL-01" in record) == (True, True)
    assert (Face.current().version, AuditEntry.objects.count()) == (0, entries)
    assert form.client.post(reverse("preview_face"), typed | {"source": "teapot"}).status_code == 404

    assert form.client.post(reverse("preview_face_pdf"), typed).status_code == 400
    with patch("certificates.documents.previews.print_preview", return_value=blank_print()) as printer:
        answer = form.client.post(reverse("preview_face_pdf"), typed | {"language": "zh"})
    assert answer["Content-Type"] == "application/pdf"
    assert printer.call_args.args[0]["face"]["reworded"]["only_this_item"]["zh"] == "只写了一半"


def test_every_procedure_has_a_sample_before_the_laboratory_has_a_profile(db):
    for procedure in built_in().values():
        for kind, title in (("calibration", "校准证书"), ("notice", "检定结果通知书")):
            content = sample_content(procedure, kind)
            assert f"<title>{title}" in preview_html(content)
            assert "样例客户有限公司" in preview_html(content, "record")


def test_a_defined_procedures_sample_is_its_worked_example(lab):
    version = start_definition(lab.technician, ruler(), [example()])
    assert version.title.zh in preview_html(sample_content(version.method, "verification"), "record")
