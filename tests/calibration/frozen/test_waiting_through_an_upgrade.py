"""A run that release 0.1.0 froze, and that waits for its review when the calculation is corrected."""

from unittest.mock import patch

import pytest

from calibration.amendments import start_amendment
from calibration.frozen import freezing
from calibration.frozen.corrections import corrections_since
from calibration.models import Run
from calibration.procedures.evaluation import evaluate
from calibration.sheets.sheet import Sheet
from calibration.workflow import approve_run, submit_run, take_up_corrections
from certificates.issuing import issue_certificate
from certificates.signing import sign_run
from tests.support.benches import Benches
from tests.support.laboratory import PASSWORD
from tests.support.pdfs import blank_documents

# Version 2 takes an error of more than five tolerances for a likely slip.
FAR_OFF = {f"readings.volume.1.fills.{fill}.full": "22.5700" for fill in (0, 1)}
DRIFTING = {"readings.temperature.2.standard.1": "20.10"}


@pytest.fixture
def lab(db, english):
    return Benches()


def submitted_with_first_release(lab, draft, **settings):
    content_of = freezing.content_of

    def in_format_1(sheet):
        of_standards = [each.as_json() for each in sheet.findings if each.field.startswith("standards.")]
        content = content_of(sheet) | evaluate(sheet.document, 1) | {"format": 1}
        content["findings"] += of_standards
        content["procedure"]["version"] = 1
        content["settings"] |= settings
        del content["wording"], content["place"], content["entered_on"], content["procedure"]["basis"]
        return content

    with patch.object(freezing, "content_of", in_format_1), patch.object(Sheet, "blockers", {}):
        return Run.objects.get(pk=submit_run(lab.technician, draft).pk)


def finish(lab, run):
    return sign_run(
        lab.signatory, approve_run(lab.reviewer, run, run.frozen.sha256), run.frozen.sha256, PASSWORD
    )


def test_new_keys_and_new_advice_do_not_stop_it(lab):
    run = submitted_with_first_release(lab, lab.sample("flask", FAR_OFF))
    assert "likely_slip" in {finding.code for finding in Sheet(run).findings}
    assert finish(lab, run).content["procedure"]["version"] == 1


def test_a_correction_in_the_register_still_does(lab):
    run = submitted_with_first_release(lab, lab.sample("flask"))
    lab.edit(run.instrument, item=run.instrument.item | {"neck_diameter": "8"})
    assert corrections_since(Run.objects.get(pk=run.pk))[0]["after"] == "8 mm"


@pytest.mark.parametrize(
    ("make", "label"),
    [
        (lambda lab: lab.draft(DRIFTING), "Departure"),
        (lambda lab: lab.sample("burette", {"readings.outflow_time.1.seconds.0": ""}), "Departure"),
        (lambda lab: lab.sample("flask", neck_diameter="8"), "Volume, 10 mL: U"),
    ],
)
def test_a_corrected_rule_that_changes_a_figure_or_a_departure_stops_it(lab, make, label):
    run = submitted_with_first_release(lab, make(lab))
    assert label in [each["label"] for each in corrections_since(run)]
    run = take_up_corrections(lab.technician, run)
    assert (
        run.frozen.content["procedure"]["version"] == 2
        if run.submission
        else "deviation" in Sheet(run).blockers
    )


def test_so_does_the_mark_on_work_at_the_customers_site(lab):
    run = submitted_with_first_release(lab, lab.draft({"place": "客户现场"}), in_scope=True)
    assert [(each["before"], each["after"]) for each in corrections_since(run)] == [
        ("Inside", "Outside: no mark")
    ]


def test_its_amendment_uses_todays_version_and_lists_the_figures_that_moved(lab):
    run = submitted_with_first_release(lab, lab.sample("flask", neck_diameter="8"))
    with patch("calibration.guards.corrections_since", return_value=[]), blank_documents():
        issue_certificate(finish(lab, run).pk)
    amendment = lab.type_in(start_amendment(lab.technician, run), {"amendment.reason": "补计弯月面分量"})
    content = lab.freeze(amendment)
    assert content["procedure"]["version"] == 2
    assert "Volume, 10 mL: U" in [each["label"] for each in content["amends"]["differences"]]


def test_the_page_asks_about_a_newly_doubted_reading_but_a_program_is_not_refused(lab):
    run = lab.sample("flask", FAR_OFF)
    assert list(lab.notes(run, "missing")) == ["slips_checked"]
    assert "likely_slip" in {finding["code"] for finding in lab.freeze(run)["findings"]}
