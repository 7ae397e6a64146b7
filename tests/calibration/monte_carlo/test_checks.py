"""Monte Carlo checks: made once whatever the broker does, and shown only beside their own readings."""

import json
import math
from datetime import timedelta
from unittest.mock import patch

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse
from django.utils import timezone
from django.utils.html import strip_tags

from calibration import tasks
from calibration.frozen.freezing import digest
from calibration.models import MonteCarloCheck
from calibration.monte_carlo.checks import document_hash, present_content, request_check
from calibration.monte_carlo.display import check_context
from calibration.procedures.evaluation import evaluate
from calibration.workflow import cancel_run, submit_run
from certificates.views.uncertainty_report import report_html
from lims.audit.display import name_of
from lims.audit.models import AuditEntry
from lims.site.celery import app
from tests.support.benches import Benches
from tests.support.checks import ask, fewer_trials, sample_drafts, work_on
from tests.support.laboratory import MASS

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def simulation():
    with fewer_trials() as simulate:
        yield simulate


def page(lab, run):
    return lab.client(lab.reviewer).get(reverse("uncertainty", args=[run.pk])).text


def actions():
    entries = AuditEntry.objects.filter(subject_type="calibration.montecarlocheck").order_by("pk")
    return [(entry.action, entry.actor and entry.actor.username) for entry in entries]


def test_a_double_click_and_a_repeated_message_make_one_check(
    lab, simulation, django_capture_on_commit_callbacks
):
    run = lab.submitted()
    with patch.object(app, "send_task") as send, django_capture_on_commit_callbacks(execute=True):
        assert ask(lab, run) == ask(lab, run)
        assert not send.called
    ((name, arguments),) = (call.args[:2] for call in send.call_args_list)
    for _ in range(2):
        app.tasks[name](*arguments)
    assert (ask(lab, run).state, simulation.call_count) == ("done", 1)
    assert actions() == [("requested", "technician"), ("checked", None)]


def test_the_sweep_makes_up_for_a_broker_that_was_down(lab, settings, django_capture_on_commit_callbacks):
    run = lab.draft()
    down = patch.object(app, "send_task", side_effect=ConnectionRefusedError)
    with down, django_capture_on_commit_callbacks(execute=True):
        owed = ask(lab, run)
    work_on(ask(lab, run, 1))
    MonteCarloCheck.objects.filter(pk=ask(lab, run, 2).pk).update(
        due_at=timezone.now() + timedelta(minutes=1)
    )
    with patch.object(tasks.check, "delay") as delay:
        tasks.sweep()
    delay.assert_called_once_with(owed.pk)
    assert tasks.sweep.name in [entry["task"] for entry in settings.CELERY_BEAT_SCHEDULE.values()]


def test_a_check_that_keeps_killing_its_worker_is_given_up(lab, simulation):
    check = ask(lab, lab.draft())
    simulation.side_effect = SystemExit
    for _ in range(3):
        with pytest.raises(SystemExit):
            work_on(check)
        assert work_on(check).state == "waiting"
        MonteCarloCheck.objects.update(due_at=timezone.now())
    assert (work_on(check).state, simulation.call_count) == ("failed", 3)


def test_a_failure_is_shown_and_can_be_tried_again(lab):
    run = lab.draft()
    with patch("calibration.monte_carlo.checks.simulate", side_effect=MemoryError("no\0 room")):
        work_on(ask(lab, run))
    assert "MemoryError: no room" in page(lab, run)
    assert "Try again now" in page(lab, run)
    assert (work_on(ask(lab, run)).state, "no room" in page(lab, run)) == ("done", False)
    assert [action for action, _ in actions()] == ["requested", "failed", "requested", "checked"]


@pytest.mark.parametrize("figure", ["U", "value"])
def test_a_result_that_the_software_no_longer_gives_is_not_checked(lab, figure):
    check = ask(lab, lab.submitted())
    MonteCarloCheck.objects.update(result=check.result | {figure: check.result[figure] + 0.001})
    assert "no longer gives this result" in work_on(check).failure["message"]


def test_a_check_goes_with_its_readings_through_edits_and_submission(lab):
    run = lab.draft()
    check = ask(lab, run)
    run = lab.type_in(run, {MASS: "100.0300"})
    # JJF(津) 3039-2025, table D.1, recomputed: the readings as they were when it was asked for.
    assert work_on(check).outcome["estimate"] == pytest.approx((100.3241 + 100.3318) / 2, abs=1e-4)
    assert "<figure" not in page(lab, run)
    assert "<figure" not in page(lab, lab.draft())
    run = submit_run(lab.technician, lab.type_in(run, {MASS: "100.0288", "remarks": "无"}))
    assert page(lab, run).count("<figure") == 1


def test_what_cannot_be_checked_is_refused(lab):
    run = lab.draft()
    seen = document_hash(present_content(run))
    with pytest.raises(PermissionDenied):
        request_check(lab.customer_a, run, seen, 0)
    client, address = lab.client(lab.manager), reverse("request_check", args=[run.pk])
    for index in ("4", "-1", "", "²", "9" * 30):
        assert (
            "Only a result that has" in client.post(address, {"seen": seen, "index": index}, follow=True).text
        )
    for mass in ("100.0300", ""):
        run = lab.type_in(run, {MASS: mass})
        answer = client.post(address, {"seen": seen, "index": "0"}, follow=True).text
        assert "The run has changed" in answer
    assert "Complete the sheet first" in answer
    assert "A cancelled run" in page(lab, cancel_run(lab.technician, lab.draft(), "重复"))
    assert not MonteCarloCheck.objects.exists()


def test_the_page_polls_while_waiting_warns_of_delay_and_stops_when_done(lab):
    check, client = ask(lab, lab.draft()), lab.client(lab.technician)

    def poll():
        return client.get(reverse("check_progress", args=[check.pk]), headers={"HX-Request": "true"}).text

    assert ("every 1s" in poll(), "taking long" in poll()) == (True, False)
    MonteCarloCheck.objects.update(requested_at=timezone.now() - timedelta(minutes=3))
    assert "taking long" in poll()
    work_on(check)
    done = poll()
    assert [part for part in ("hx-get", "style", "<script") if part in done] == []
    assert "Drawn as normal, because ν ≤ 2: Repeatability." in strip_tags(done)
    assert "95.45 %" in done


def test_every_samples_model_gives_the_variance_that_its_budget_predicts(lab):
    for run in sample_drafts(lab):
        results = present_content(run)["results"]
        index, result = [(n, result) for n, result in enumerate(results) if "budget" in result][-1]
        # Student's t has the variance ν/(ν − 2).
        variance = sum(
            row["contribution"] ** 2 * (nu / (nu - 2) if row["distribution"] == "normal" and nu > 2 else 1)
            for row in result["budget"]
            for nu in [row["dof"] or 0]
        )
        outcome = work_on(ask(lab, run, index)).outcome
        assert outcome["u"] == pytest.approx(math.sqrt(variance), rel=0.04), run.procedure
        assert outcome["mean"] == pytest.approx(result[result["measurand"]], abs=0.03 * result["u_c"])
    with pytest.raises(ValidationError, match="Only a result that has a budget"):
        ask(lab, run, next(n for n, result in enumerate(results) if "budget" not in result))


@pytest.mark.parametrize(
    ("end", "verdict", "widths"),
    [
        (2.001, "The intervals agree", "Neither interval"),
        (1.6, "To one digit (0.5 mL), they agree", "GUM interval is the wider, by 25.0 %"),
        (3.0, "numerical tolerance of 0.05 mL.", "Monte Carlo interval is the wider, by 50.0 %"),
        (2.051, "another seed might reverse it", "covers less than 95.45 %"),
    ],
)
def test_the_verdict_names_its_digits_and_the_wider_interval(end, verdict, widths):
    figures = {"seed": 1, "trials": 10, "probability": 0.9545, "estimate": 0, "u_c": 1.0, "k": 2.0, "mean": 0}
    figures |= {"u": 1, "gum": [-2, 2], "interval": [-end, end], "noise": 0.003, "as_normal": []}
    figures |= {"span": [-4, 4], "density": [0.1, 0.1], "curve": [0, 0.4, 0]}
    budget = [
        {"distribution": "rectangular", "share": 0.6},
        {"distribution": "normal", "dof": 6, "share": 0.4},
    ]
    result = {"unit": "mL", "reported": {}, "budget": budget}
    shown = check_context(MonteCarloCheck(outcome=figures, result=result))
    assert "2 significant digits" in shown["verdict"].en
    assert verdict in shown["verdict"].en
    assert widths in shown["widths"].en
    assert ("to be expected" in shown["widths"].en) == (end < 2)
    assert ("Student's t" in shown["widths"].en) == (end > 2.05)
    # A quarter and three quarters of the way along an axis from 10 to 550.
    assert shown["chart"]["gum"] == ["145.0", "415.0"]


def test_a_check_of_two_fills_alone_says_that_it_cannot_judge_and_why(db):
    lab = Benches()
    run = submit_run(lab.technician, lab.sample("flask"))
    check = work_on(ask(lab, run))
    assert check.result["dof"] < 1.1
    shown, report = strip_tags(page(lab, run)), strip_tags(report_html(run, run.frozen.content))
    assert "Cannot judge" in shown
    assert "本验证无法对该结果作出判断" in report
    for text in (shown, report):
        assert "of the variance comes from terms with ν ≤ 2: Repeatability." in text
        assert [
            words for words in ("Agrees", "intervals agree", "not agree", "Lower end") if words in text
        ] == []
    entry = AuditEntry.objects.get(action="checked")
    assert ("agrees" in entry.details, "cannot judge" in entry.reason) == (False, True)
    assert name_of(check) == f"{run.number} (the check cannot judge)"


def test_a_check_that_0_1_0_left_waiting_is_made_by_its_version_and_is_not_shown_for_todays(db):
    lab = Benches()
    run = lab.sample("flask", neck_diameter="8")
    today = ask(lab, run)
    # That release hashed the document alone, and gave plastic ware no meniscus term.
    old = MonteCarloCheck.objects.create(
        run=run,
        index=0,
        document=today.document,
        sha256=digest(today.document),
        result=evaluate(json.loads(today.document), 1)["results"][0],
    )
    assert old.result["u_c"] < 0.8 * today.result["u_c"]
    assert work_on(old).outcome["u_c"] == pytest.approx(old.result["u_c"])
    assert "is being made" in page(lab, run)
    assert work_on(today).outcome["u_c"] == pytest.approx(today.result["u_c"])

    content = present_content(run)
    content["procedure"]["version"] = 1
    assert document_hash(content) == old.sha256
