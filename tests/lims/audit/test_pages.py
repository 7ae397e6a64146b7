"""An object's history, the trail, and its export."""

import csv
from io import StringIO

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from calibration.models import ProcedureSettings
from calibration.services import save_settings
from lims.audit import export
from lims.audit.models import AuditEntry
from lims.audit.services import audit
from lims.standards.models import IntermediateCheck
from lims.standards.services import record_check
from tests.support.browsing import MARKUP, Page, visit
from tests.support.laboratory import MASS, day

pytestmark = pytest.mark.postgres

TRAIL = "/laboratory/audit/"


def history(lab, subject, user=None):
    return visit(lab, user or lab.reviewer, subject.get_absolute_url()).follow("History")


def exported(lab, language="en", **query):
    response = lab.client(lab.manager, language).get(TRAIL, query | {"export": "csv"})
    content = b"".join(response.streaming_content)
    assert content.startswith(b"\xef\xbb\xbf")
    return list(csv.reader(StringIO(content.decode("utf-8-sig"), newline="")))


def test_an_edit_shows_in_the_history_with_its_reason_and_its_channel(lab):
    added = visit(lab, lab.technician, "/customers/add/")
    assert "change_reason" not in added.values
    page = added.save(name="海河化工", address="天津市")
    page = (
        page.follow("Edit")
        .save(address=MARKUP, declines_reminders="on", change_reason="迁址")
        .follow("History")
    )
    changed, created = (row[1:] for row in page.rows)
    assert changed[:3] == ["演示校准员 Page", "Changed", "海河化工 Customer"]
    assert changed[3].startswith(f"Address 天津市 → {MARKUP} ")
    assert changed[3].endswith(" No → Yes Reason 迁址")
    assert created[3] == "Name 海河化工 Address 天津市"
    assert not page.main.xpath(".//script")


def test_a_reason_that_is_too_long_is_refused_and_kept_in_the_form(lab):
    form = visit(lab, lab.manager, lab.customers[0].get_absolute_url()).follow("Edit")
    page = form.submit(phone="1", change_reason="x" * 2001)
    assert (list(page.errors), page.values["change_reason"]) == (["change_reason"], ["x" * 2001])


def test_a_runs_history_has_its_readings_steps_and_certificate_in_the_sheets_words(lab, certificate):
    page = history(lab, certificate.run)
    assert [row[2] for row in page.rows] == [
        *("Documents stored", "Issued", "Created", "Signed", "Reviewed", "Submitted", "Entered", "Created")
    ]
    assert "Volume: Mass, fill 1 — → 100.0288" in page.cells
    assert "State Awaiting signature → Signed" in page.cells
    assert lab.standards["balance"].number in page.cells
    chinese = Page.open(lab.client(lab.reviewer, "zh-hans"), page.path)
    assert "录入" in chinese.cells
    assert [key for key in (MASS, "standards.", "_on", "Entered") if key in chinese.cells] == []


def test_a_standards_history_has_its_certificates_and_checks(lab):
    standard = lab.standards["water_thermometer"]
    terms = [standard.present_certificate.terms[0] | {"value": "0.20"}]
    lab.edit(standard.present_certificate, terms=terms)
    check = IntermediateCheck(standard=standard, checked_on=day(), point="20", error="9", limit="1")
    record_check(lab.technician, check)
    out, checked, changed, *_created = history(lab, standard).rows
    assert out[4] == "In service Yes → No"
    assert "Checked by 演示校准员" in checked[4]
    assert "Limit ±, rectangular · Value: ±0.10 °C → Term: 示值误差" in changed[4]


def test_exporting_what_depended_on_a_standard_is_in_its_history(lab):
    balance = lab.standards["balance"]
    lab.client(lab.manager).get(reverse("impact", args=[balance.pk]), {"export": "csv"})
    assert history(lab, balance).rows[0][2::2] == ["Downloaded", f"File {balance.number}-impact-{day()}.csv"]


def test_ids_keys_and_versions_read_as_names(lab):
    instrument = lab.instrument()
    lab.edit(instrument, customer=lab.customers[1], item=instrument.item | {"nominal": "50"})
    moved = history(lab, instrument).rows[0][4]
    assert moved.startswith(f"Customer {lab.customers[0]} → {lab.customers[1]} Nominal")
    assert moved.endswith("100 mL → 50 mL")
    for digits in (1, 2):
        version = ProcedureSettings.current("pyknometer").version
        settings = ProcedureSettings(procedure="pyknometer", version=version, digits=digits, reason="评审")
        save_settings(lab.manager, settings)
    assert [row[4][:29] for row in history(lab, settings).rows[:2]] == [
        *("Significant digits of U 1 → 2", "Significant digits of U 2 → 1")
    ]


def test_an_action_and_a_kind_that_nobody_listed_read_plainly(lab):
    audit(None, "label_printed", lab.customers[0], {"tray_size": [1, {"a": [2]}], "odd": 5}, copy_count=2)
    AuditEntry.objects.create(action="made", subject_type="gone.old_thing", subject_id=4)
    gone, printed = (row[1:] for row in visit(lab, lab.manager, TRAIL).rows[:2])
    assert gone == ["Meniscus", "Made", "#4 Old thing", ""]
    assert (printed[1], printed[3]) == ("Label printed", "Odd — → 5 Tray size 1 → A: 2 Copy count 2")


def test_a_users_history_is_for_managers_and_that_user(lab):
    address = f"/history/user-{lab.reviewer.pk}/"
    answers = [
        lab.client(user).get(address).status_code for user in (lab.technician, lab.reviewer, lab.customer_a)
    ]
    assert answers == [403, 200, 404]
    assert "Authorisation" in visit(lab, lab.manager, address).cells
    for nothing in ("customer-999999", "customer-" + "9" * 30, "nothing-1", "session-1", "customer"):
        assert lab.client(lab.manager).get(f"/history/{nothing}/").status_code == 404


def test_the_trail_is_searched_by_person_day_kind_action_channel_and_words(lab):
    lab.edit(lab.customers[0], address="滨海新区")
    wanted = {"q": "滨海", "person": lab.manager.pk, "kind": "customers.customer", "action": "changed"}
    wanted |= {"channel": "command", "since": day(), "until": day()}
    assert len(visit(lab, lab.manager, TRAIL, **wanted).rows) == 1
    others = {"q": "滨江", "person": lab.reviewer.pk, "kind": "standards.standard", "action": "created"}
    for name, other in (others | {"channel": "api", "since": day(1), "until": day(-1)}).items():
        assert visit(lab, lab.manager, TRAIL, **wanted | {name: other}).rows == [], name
    assert visit(lab, lab.manager, TRAIL, export="csv", since="soon").errors[""][0].startswith("From:")


def test_the_export_has_a_line_for_each_field_keeps_formulas_as_text_and_is_audited(lab, monkeypatch):
    audit(
        lab.manager,
        "changed",
        lab.customers[0],
        {"name": ["＝1", "\t=A1"], "notes": ["", 'a,"b"\nc']},
        reason="@迁址",
    )
    heads, *lines = exported(lab, q="迁址")
    assert heads[7:11] == ["Field", "Before", "After", "Reason"]
    assert [line[7:11] for line in lines if line[6] == "Changed"] == [
        ["Name", "'＝1", "'\t=A1", "'@迁址"],
        ["Notes", "", 'a,"b"\nc', "'@迁址"],
    ]
    assert AuditEntry.objects.get(action="downloaded").details == {
        "file": f"Audit_trail-{day()}.csv",
        "search": {"q": "迁址"},
    }
    monkeypatch.setattr(export, "BATCH", 20)
    heads, *lines = exported(lab, "zh-hans")
    assert (heads[8], lines[-1][6]) == ("原值", "下载")
    assert list(dict.fromkeys(int(line[0]) for line in lines)) == [e.pk for e in AuditEntry.objects.all()]


def test_queries_do_not_grow_with_the_entries_of_a_page(lab):
    client, counts = lab.client(lab.manager), []
    for _ in range(3):
        lab.draft()
        with CaptureQueriesContext(connection) as queries:
            client.get(TRAIL, {"person": lab.technician.pk})
        counts.append(len(queries))
    assert counts[2] <= counts[0]
