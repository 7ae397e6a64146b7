"""ISO/IEC 17025, 7.8.8. The figures are those of JJF(津) 3039-2025's example: V20 = 100.33 mL."""

from io import BytesIO
from zipfile import ZipFile

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from calibration.amendments import start_amendment
from calibration.models import ProcedureSettings
from calibration.services import save_settings
from calibration.sheets.drafts import start_run
from calibration.workflow import approve_run, cancel_run, submit_run
from certificates.due import due_on
from certificates.issuing import issue_certificate
from certificates.signing import withdraw_certificate
from certificates.tracing.chain import link_in_house
from lims.audit.models import AuditEntry
from lims.mail.models import Notice
from lims.site.demo.runs import fills
from tests.support.browsing import visit
from tests.support.laboratory import PASSWORD, calibrated, day
from tests.support.pdfs import blank_documents, lacking, pages_of, text_of

pytestmark = pytest.mark.slow

REASON = {"amendment.reason": "抄录有误。"}
# One gram more: 100.328 mL + 1 g × K(20.5 °C) = 101.331 mL.
HEAVIER = fills("101.0288", "101.0365")


@pytest.fixture
def original(lab):
    with blank_documents():
        yield lab.issued(calibrated(-10))


def amend(lab, certificate, typed=None, by=None):
    return lab.type_in(start_amendment(by or lab.technician, certificate.run), REASON | (typed or {}), by)


def differences(lab, draft):
    listed = submit_run(lab.technician, draft).frozen.content["amends"]["differences"]
    return {each["label"]: (each["before"], each["after"]) for each in listed}


def withdraw(lab, certificate, reason="标准器失准。", password=PASSWORD):
    return withdraw_certificate(lab.signatory, certificate, reason, password)


def told(customer):
    return [notice.wording["body"] for notice in Notice.objects.filter(customer=customer).order_by("pk")]


def test_the_original_stands_until_its_amendment_is_issued_and_then_keeps_its_bytes(lab, original):
    pdf = original.pdf.read()
    amendment = lab.sign(amend(lab, original, {"remarks": "补充。"}))
    original.refresh_from_db()
    assert (original.state, original.replaced_by, told(lab.customers[0])) == ("issued", None, [])
    assert amendment.number not in visit(lab, lab.customer_a, "/portal/").text

    issue_certificate(amendment.pk)
    original.refresh_from_db()
    assert (original.state, original.run.state) == ("superseded", "superseded")
    assert original.replaced_by.number == f"{original.number}-R1"
    answer = lab.client(lab.customer_a).get(f"/certificates/{original.pk}/pdf/")
    assert (answer.getvalue(), "-superseded.pdf" in answer["Content-Disposition"]) == (pdf, True)
    (notice,) = told(lab.customers[0])
    assert lacking(notice.replace(" ", ""), f"{amendment.number} replaces it", "抄录有误") == []
    assert (
        f"Superseded Not valid since {day()}. Replaced by {amendment.number}"
        in visit(lab, lab.customer_a, "/portal/").text
    )
    described = lab.api(lab.customer_a).get(f"/api/v1/certificates/{original.pk}/").json()
    assert (described["state"], described["replaced_by"]["id"]) == ("superseded", amendment.pk)
    bundle = lab.client(lab.customer_a).post("/certificates/zip/", {"all": ""})
    assert [name.partition("_")[0] for name in ZipFile(BytesIO(bundle.getvalue())).namelist()] == [
        amendment.number
    ]


def test_revisions_count_on_from_their_number_and_draw_none(lab, original):
    first = lab.issue(amend(lab, original, {"remarks": "一"}))
    draft = start_amendment(lab.technician, first.run)
    assert "amendment.reason" not in draft.entries
    second = lab.issue(amend(lab, first, {"remarks": "二"}))
    assert (second.number, second.content["amends"]["number"]) == (f"{original.number}-R2", first.number)
    assert lab.signed().sequence == original.sequence + 1


def test_both_documents_name_the_original_and_say_what_changed_and_why(lab):
    with blank_documents():
        original = lab.issued()
    lab.edit(lab.customers[0], address="示例市新址路 9 号")
    amendment = lab.issue(amend(lab, original, HEAVIER))
    pages = pages_of(amendment.pdf.read())
    assert lacking(pages[0], f"replaces No. {original.number} of {day()}") == []
    said = ("抄录有误", "示例市示例路 8 号 示例市新址路 9 号", "100.33 mL 101.33 mL")
    assert lacking("".join(pages), *said) == []
    assert lacking(text_of(amendment.record.read()), *said, "100.0288 101.0288") == []


def test_only_what_differs_is_listed(lab, original):
    lab.edit(original.run.instrument, serial_number="60")
    assert differences(lab, amend(lab, original, {"environment.humidity": "55"})) == {
        "Serial number": ("SN-1", "60"),
        "Relative humidity": ("50 %", "55 %"),
    }


@pytest.mark.parametrize(
    ("typed", "refusal"),
    [({}, "Nothing differs"), ({"remarks": "补充", "amendment.reason": "无"}, "Reason for the amendment")],
)
def test_an_amendment_needs_a_change_and_a_reason(lab, original, typed, refusal):
    with pytest.raises(ValidationError, match=refusal):
        submit_run(lab.technician, amend(lab, original, typed))


def test_there_is_one_amendment_at_a_time_and_it_is_no_new_calibration(lab, original):
    draft = start_amendment(lab.technician, original.run)
    assert start_amendment(lab.technician, original.run) == draft
    assert start_run(lab.technician, original.run.instrument) != draft
    cancel_run(lab.technician, draft, "不必修改")
    assert start_amendment(lab.technician, original.run) != draft
    with pytest.raises(ValidationError, match="Only a certificate that was issued"):
        start_amendment(lab.technician, lab.signed().run)


def test_whoever_took_the_readings_cannot_review_their_amendment(lab, original):
    lab.edit(lab.technician, is_reviewer=True)
    newcomer = lab.add_user("newcomer", "technician")
    lab.edit(newcomer.authorisations.get(procedure="pyknometer"), valid_from=day())
    run = submit_run(newcomer, amend(lab, original, {"remarks": "补充"}, by=newcomer))
    with pytest.raises(ValidationError, match="You worked on this run's sheet"):
        approve_run(lab.technician, run, run.frozen.sha256)
    assert approve_run(lab.reviewer, run, run.frozen.sha256).state == "reviewed"


@pytest.mark.parametrize(("settings", "expected"), [("original", None), ("present", ("0.22 mL", "0.3 mL"))])
def test_later_settings_apply_only_if_they_are_chosen(lab, original, settings, expected):
    present = ProcedureSettings.current("pyknometer")
    changed = {"version": present.version, "scope": present.scope, "digits": 1, "reason": "一位"}
    save_settings(lab.manager, ProcedureSettings(procedure="pyknometer", **changed))
    listed = differences(lab, amend(lab, original, {"remarks": "补充", "amendment.settings": settings}))
    assert next((pair for label, pair in listed.items() if label.endswith("100 mL: U")), None) == expected


def test_a_standard_retired_since_is_pointed_out_but_cannot_serve_another_day(lab, original):
    lab.edit(lab.standards["balance"], in_service=False)
    draft = amend(lab, original, {"calibrated_on": str(day())})
    with pytest.raises(ValidationError, match="DEMO-B01 is out of service"):
        submit_run(lab.technician, draft)
    amendment = lab.issue(lab.type_in(draft, calibrated(-10) | {"remarks": "补充"}))
    assert [finding["code"] for finding in amendment.content["findings"]] == ["standard_retired"]


def test_the_amendment_of_a_sold_instruments_certificate_goes_to_the_seller(lab, original):
    lab.edit(original.run.instrument, customer=lab.customers[1], asset_number="BUYER-7")
    amendment = lab.issue(amend(lab, original, {"remarks": "补充"}))
    assert amendment.customer == lab.customers[0]
    assert "BUYER-7" not in amendment.submission.text
    assert told(lab.customers[1]) == []


def test_a_certificate_for_the_wrong_customer_is_replaced_without_naming_either_to_the_other(lab, original):
    lab.edit(original.run.instrument, customer=lab.customers[1])
    amendment = lab.issue(
        amend(lab, original, {"amendment.customer": "owner", "amendment.reason": "应为客户乙"})
    )
    assert amendment.customer == lab.customers[1]
    assert lacking(amendment.submission.text, "客户甲", "示例路 8") == ["客户甲", "示例路 8"]
    seen = (
        visit(lab, lab.customer_a, "/portal/").text
        + lab.api(lab.customer_a).get("/api/v1/certificates/").text
    )
    assert ("Superseded" in seen, "客户乙" in seen, amendment.number in seen) == (True, False, False)


def test_a_withdrawal_takes_a_signatory_a_reason_and_the_password_and_happens_once(lab, original):
    with pytest.raises(PermissionDenied):
        withdraw_certificate(lab.manager, original, "理由", PASSWORD)
    for wrong, field in (({"reason": " "}, "reason"), ({"password": "guess"}, "password")):
        with pytest.raises(ValidationError) as refusal:
            withdraw(lab, original, **wrong)
        assert list(refusal.value.error_dict) == [field]
    assert withdraw(lab, original).state == "withdrawn"
    with pytest.raises(ValidationError, match="Withdrawn"):
        withdraw(lab, original)
    entry = AuditEntry.objects.about(original).last()
    assert (entry.actor, entry.reason, entry.changes) == (
        lab.signatory,
        "标准器失准。",
        {"state": ["issued", "withdrawn"]},
    )
    assert ["标准器失准" in notice for notice in told(lab.customers[0])] == [True]
    assert due_on(original.run.instrument) is None


def test_a_withdrawn_certificate_can_be_amended_and_stays_withdrawn(lab, original):
    amendment = lab.issue(amend(lab, withdraw(lab, original), {"remarks": "补充"}))
    original.refresh_from_db()
    assert (original.state, original.replaced_by) == ("withdrawn", amendment)
    assert amendment.number in told(lab.customers[0])[1]


def test_a_standard_that_rests_on_a_withdrawn_certificate_leaves_service(lab):
    with blank_documents():
        own = lab.issued({"standards.water_thermometer": str(lab.standards["standard_thermometer"].pk)})
    thermometer = lab.standards["water_thermometer"]
    link_in_house(lab.manager, thermometer.present_certificate, own.number)
    page = visit(lab, lab.signatory, f"/certificates/{own.pk}/withdraw/")
    assert "The standard DEMO-T01 rests on this certificate" in page.text
    assert "Withdrawn" in page.save(reason="器具损坏。", password=PASSWORD).text
    thermometer.refresh_from_db()
    assert not thermometer.in_service
