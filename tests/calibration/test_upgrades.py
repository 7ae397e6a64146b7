"""The list of certificates that a corrected rule would change."""

import csv
import json
from datetime import datetime
from io import StringIO
from unittest.mock import patch

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse
from django.utils import timezone

from calibration.amendments import start_amendment
from calibration.models import RuleChange, RuleCheck, Run, Submission
from calibration.procedures.evaluation import evaluate
from calibration.upgrades import services
from calibration.upgrades.rules import changes_to
from calibration.upgrades.services import check_next_portion
from certificates.signing import withdraw_certificate
from lims.audit.models import AuditEntry
from tests.support.api import Api
from tests.support.benches import Benches
from tests.support.browsing import Page, visit
from tests.support.laboratory import PASSWORD
from tests.support.pdfs import blank_documents
from tests.support.tampering import tamper

pytestmark = pytest.mark.slow


@pytest.fixture
def lab(db, english):
    with blank_documents():
        yield Benches()


def as_first_released(certificate, **details):
    """Put a certificate's content back as release 0.1.0 would have frozen it."""
    content = json.loads(certificate.submission.text)
    content |= evaluate(content["document"], 1) | {"format": 1}
    content["procedure"]["version"] = 1
    content["details"] |= details
    for added in ("wording", "place", "entered_on"):
        del content[added]
    tamper(Submission.objects.filter(pk=certificate.submission_id), text=json.dumps(content))
    return Run.objects.get(pk=certificate.run_id)


def changes(run):
    return [(kind, each["label"], each["before"], each["after"]) for kind, each in changes_to(run)]


def widened(lab):
    """The CMC of 0.5 mL is stated at k = 2, so at k = 3 it is 0.75 mL. The error is −0.33 mL, of ±1 mL."""
    scope = {"volume": [{"low": "5", "high": "100", "constant": "0.5"}]}
    lab.configure("pyknometer", coverage="k=3", scope=scope)
    instrument = lab.edit(lab.instrument(), item={"nominal": "100", "division": "0.5", "tolerance": "1"})
    return as_first_released(lab.issued({"conformity.rule": "guard_band"}, instrument))


def test_new_keys_and_wording_alone_list_nothing(lab):
    assert changes(as_first_released(lab.issued({"conformity.rule": "simple"}))) == []


def test_a_figure_and_a_verdict_that_would_move_are_given_old_beside_new(lab):
    assert changes(widened(lab)) == [
        ("figure", "Volume, 100 mL: U", "0.50 mL", "0.75 mL"),
        ("verdict", "Volume, 100 mL: conformity", "Conforms", "Does not conform"),
    ]


def test_an_omission_that_stood_under_no_deviations_is_listed(lab):
    untimed = lab.issue(lab.sample("burette", {"readings.outflow_time.1.seconds.0": ""}))
    ((kind, _label, before, after),) = (
        each for each in changes(as_first_released(untimed)) if each[0] != "figure"
    )
    assert (kind, before, "outflow time" in after) == ("departure", "—", True)


def test_the_mark_is_listed_only_where_it_was_printed_for_work_elsewhere(lab):
    marked = lab.issued()
    assert changes(as_first_released(marked, place="本实验室 203 室")) == []
    assert changes(as_first_released(marked, place="客户车间")) == [
        ("mark", "Accreditation mark, for work at “客户车间”", "Printed", "Not printed")
    ]
    lab.configure("pyknometer")
    assert changes(as_first_released(lab.issued(), place="客户车间")) == []


@pytest.mark.parametrize(
    ("opened", "calibrated", "proposed", "printed", "right"),
    [
        ("2025-08-31", "2025-08-31", "2026-02-27", "2026-02-27", "2026-02-28"),
        ("2025-03-10", "2025-03-04", "2026-03-09", "2026-03-09", "2026-03-03"),
        ("2025-03-10", "2025-03-10", "2026-03-09", "2026-03-09", None),
        # A person typed these.
        ("2025-03-10", "2025-03-04", "2026-03-09", "2025-09-09", None),
        ("2025-03-10", "2025-03-04", "", "2026-03-09", None),
    ],
)
def test_a_next_date_is_listed_where_the_sheet_counted_it_wrongly(
    lab, opened, calibrated, proposed, printed, right
):
    run = as_first_released(lab.issued(), calibrated_on=calibrated, next_due=printed)
    run.created_at = timezone.make_aware(datetime.fromisoformat(f"{opened} 07:00"))
    tamper(AuditEntry.objects.about(run).filter(action="created"), changes={"next_due": ["", proposed]})
    assert changes(run) == ([("next_date", "Next calibration", printed, right)] if right else [])
    tamper(Run.objects, created_at=run.created_at, entries=run.entries | {"next_due": printed})
    assert start_amendment(lab.technician, run).entries["next_due"] == (right or printed)


@patch.object(services, "PORTION", 2)
def test_a_manager_is_led_to_the_check_which_goes_in_portions_and_can_be_exported(lab):
    as_first_released(lab.issued())
    on_site = as_first_released(lab.issued(), place="客户车间")
    moved = widened(lab)
    page = visit(lab, lab.manager, reverse("procedures")).follow("See which would change")

    def go_on():
        return Page(page.client, page.client.post(reverse("check_rules"), follow=True))

    page = go_on()
    assert ("2 of 3 certificates are checked" in page.text, page.listed) == (
        True,
        [on_site.certificate.number],
    )
    assert "unfinished" in page.client.get(page.path, {"export": "csv"})["Content-Disposition"]
    for page in (go_on(), go_on()):
        assert page.listed == [moved.certificate.number, on_site.certificate.number]
        assert page.rows[0][2:] == ["Volume, 100 mL: U", "0.50 mL", "0.75 mL"]
    assert page.follow(moved.certificate.number).path == moved.get_absolute_url()
    assert "See which" not in visit(lab, lab.manager, reverse("procedures")).text
    entries = AuditEntry.objects.about(RuleCheck.objects.get())
    assert [each.details for each in entries] == [{}, {"certificates_checked": 3, "would_change": 2}]

    exported = b"".join(page.client.get(page.path, {"kind": "verdict", "export": "csv"})).decode()
    assert [(row[0], *row[-2:]) for row in csv.reader(StringIO(exported))][1:] == [
        (moved.certificate.number, "0.50 mL", "0.75 mL"),
        (moved.certificate.number, "Conforms", "Does not conform"),
    ]
    withdraw_certificate(lab.signatory, moved.certificate, "判定有误", PASSWORD)
    assert visit(lab, lab.manager, page.path).listed == [on_site.certificate.number]


def test_a_portion_that_two_requests_do_at_once_counts_once(lab):
    widened(lab)

    def meanwhile(run):
        with patch.object(services, "changes_to", changes_to):
            check_next_portion(lab.manager)
        return changes_to(run)

    with patch.object(services, "changes_to", meanwhile):
        assert check_next_portion(lab.manager).checked == RuleChange.objects.count() == 1


def test_a_laboratory_that_never_upgraded_is_not_asked_and_finds_nothing(lab):
    assert check_next_portion(lab.manager).finished_at
    RuleCheck.objects.all().delete()
    lab.issued()
    assert "See which" not in visit(lab, lab.manager, reverse("procedures")).text
    with pytest.raises(PermissionDenied):
        check_next_portion(lab.signatory)
    check_next_portion(lab.manager)
    assert "No valid certificate would change." in visit(lab, lab.manager, reverse("rule_changes")).text


def test_the_api_checks_and_lists(lab):
    run, api = widened(lab), Api(lab.api(lab.manager))
    assert api.get("rule-changes/check/progress/")["total"] is None
    assert api.post("rule-changes/check/next/")["finished_at"]
    (found,) = api.get("rule-changes/?procedure=pyknometer&kind=verdict")["results"]
    assert (found["run"]["id"], found["kinds"]) == (run.pk, ["verdict", "figure"])
    assert found["differences"][0]["after"] == "0.75 mL"
    assert api.ids(f"rule-changes/?q={run.certificate.number}") == [found["id"]]
    assert api.ids("rule-changes/?kind=mark") == []
