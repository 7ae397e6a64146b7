"""The transitions, against a table of the test's own."""

from itertools import product

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils.html import strip_tags
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from calibration.models import Action, Run
from calibration.queues import waiting_for
from calibration.workflow import approve_run, cancel_run, return_run, submit_run, take_step
from certificates.models import Certificate
from certificates.signing import sign_run
from lims.audit.models import AuditEntry
from tests.support.laboratory import MASS, PASSWORD, WATER
from tests.support.pdfs import blank_documents

pytestmark = pytest.mark.slow

ACTIONS = {
    "submit": lambda actor, run, seen: submit_run(actor, run),
    "cancel": lambda actor, run, seen: cancel_run(actor, run, "broken"),
    "approve": approve_run,
    "return": lambda actor, run, seen: return_run(actor, run, seen, "check"),
    "sign": lambda actor, run, seen: sign_run(actor, run, seen, PASSWORD),
    "issue": lambda actor, run, seen: take_step(actor, run, Action.ISSUE),
}
ALLOWED = {
    ("draft", "submit", "technician"): "submitted",
    ("draft", "cancel", "technician"): "cancelled",
    ("submitted", "approve", "reviewer"): "reviewed",
    ("submitted", "return", "reviewer"): "draft",
    ("reviewed", "sign", "signatory"): "signed",
    ("reviewed", "return", "signatory"): "draft",
}


def attempt(action, actor, run):
    """The state that an action leads to, or None. A refusal must leave no trace."""
    run, audited = Run.objects.get(pk=run.pk), AuditEntry.objects.count()
    before = run.state
    try:
        ACTIONS[action](actor, run, run.submission.sha256 if run.submission else "")
    except (PermissionDenied, ValidationError):
        assert (Run.objects.get(pk=run.pk).state, AuditEntry.objects.count()) == (before, audited)
        return None
    return Run.objects.get(pk=run.pk).state


def post(lab, user, route, run, **form):
    return lab.client(user).post(reverse(route, args=[run.pk]), form, follow=True)


@pytest.mark.parametrize("state", ["draft", "submitted", "reviewed", "signed", "issued", "cancelled"])
def test_what_the_table_does_not_list_is_refused(lab, state):
    with blank_documents():
        made = getattr(lab, state.replace("cancelled", "draft"))()
    run = cancel_run(lab.technician, made, "broken") if state == "cancelled" else getattr(made, "run", made)
    for action, (name, actor) in product(ACTIONS, lab.users.items()):
        with transaction.atomic():
            assert attempt(action, actor, run) == ALLOWED.get((state, action, name)), (action, name)
            transaction.set_rollback(True)


@pytest.mark.slow
def test_in_any_order_of_events_a_certificate_takes_three_people_and_the_last_readings(lab):
    roles = ("technician", "reviewer", "signatory")
    people = [lab.technician, *(lab.add_user(f"all-rounder-{n}", *roles) for n in range(3))]

    class Life(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.run, self.state = lab.draft(), "draft"
            self.mass, self.entered, self.reviewer = "100.0288", {lab.technician}, None

        def expected(self, action, actor):
            barred = {"approve": self.entered, "sign": {*self.entered, self.reviewer}}.get(action, ())
            targets = (ALLOWED.get((self.state, action, role)) for role in actor.roles)
            return None if actor in barred else next(filter(None, targets), None)

        @rule(action=st.sampled_from(["submit", "approve", "return", "sign"]), actor=st.sampled_from(people))
        def tries(self, action, actor):
            target = attempt(action, actor, self.run)
            assert target == self.expected(action, actor)
            self.state = target or self.state
            if target == "submitted":
                self.entered.add(actor)
            if target == "reviewed":
                self.reviewer = actor

        @rule(actors=st.permutations(people))
        def each_tries_to_move_it_on(self, actors):
            action = {"draft": "submit", "submitted": "approve"}.get(self.state, "sign")
            for actor in actors:
                self.tries(action, actor)

        @rule(actor=st.sampled_from(people), mass=st.sampled_from(["100.0288", "100.0299"]))
        def types(self, actor, mass):
            self.run.refresh_from_db()
            if self.state != "draft":
                with pytest.raises(ValidationError):
                    lab.type_in(self.run, {MASS: mass}, actor)
            elif mass != self.mass:
                lab.type_in(self.run, {MASS: mass}, actor)
                self.mass = mass
                self.entered.add(actor)

        @invariant()
        def what_is_frozen_is_what_was_last_typed(self):
            run = Run.objects.get(pk=self.run.pk)
            assert hasattr(run, "certificate") == (self.state == "signed")
            assert (run.submission is None) == (self.state == "draft")
            if run.submission:
                assert (
                    run.frozen.content["document"]["readings"]["volume"][0]["fills"][0]["mass"] == self.mass
                )

        @invariant()
        def queues_offer_it_to_those_who_can_move_it_on(self):
            role, action = ("reviewer", "approve") if self.state == "submitted" else ("signatory", "sign")
            for actor in people:
                offered = waiting_for(actor, role, Run.objects.filter(pk=self.run.pk)).exists()
                assert offered == bool(self.expected(action, actor))

    quick = settings(derandomize=True, database=None, deadline=None, max_examples=15, stateful_step_count=10)
    run_state_machine_as_test(Life, settings=quick)
    assert Certificate.objects.exists()
    for certificate in Certificate.objects.all():
        assert certificate.submission.steps.values("actor").distinct().order_by().count() == 3


def test_each_step_records_who_took_it_on_which_content(lab):
    certificate = lab.signed()
    sha256 = certificate.submission.sha256
    assert list(certificate.run.steps.values_list("action", "name", "post", "sha256")) == [
        ("submit", "演示校准员", "", sha256),
        ("approve", "演示核验员", "", sha256),
        ("sign", "演示批准人", "技术负责人", sha256),
    ]
    audited = AuditEntry.objects.about(certificate.run).values_list("action", flat=True)
    assert list(audited) == ["created", "entered", "submit", "approve", "sign"]


def test_a_sheet_changed_elsewhere_since_it_was_read_is_not_submitted(lab):
    run = lab.draft()
    lab.type_in(run, {MASS: "100.1"})
    for version in (run.version, "", "x"):
        assert "changed elsewhere" in post(lab, lab.technician, "submit_run", run, version=version).text
    assert not run.submissions.exists()


def test_a_refused_submission_names_each_field(lab):
    run = lab.draft({MASS: "", WATER: "205"})
    page = post(lab, lab.technician, "submit_run", run, version=run.version)
    assert [str(message) for message in page.context["messages"]] == [
        "Volume: Mass, fill 1: This is required.",
        "Volume: Water temperature, fill 1: 205 °C is not possible: it must be at most 40 °C.",
    ]


@pytest.mark.parametrize("action", ["approve", "return"])
def test_a_decision_on_content_that_has_since_been_replaced_is_refused(lab, action):
    run = lab.submitted()
    seen = run.frozen.sha256
    submit_run(lab.technician, lab.type_in(return_run(lab.reviewer, run, seen, "check"), {MASS: "100.1"}))
    for stale in (seen, ""):
        with pytest.raises(ValidationError, match="submitted again"):
            ACTIONS[action](lab.reviewer, run, stale)


@pytest.mark.parametrize("reason", ["", " \u200b\n", pytest.param("x" * 2001, id="too long")])
def test_returning_and_cancelling_need_a_reason(lab, reason):
    run, draft = lab.submitted(), lab.draft()
    page = post(lab, lab.reviewer, "return_run", run, seen=run.frozen.sha256, reason=reason)
    assert list(page.context["errors"]) == ["reason"]
    post(lab, lab.technician, "cancel_run", draft, reason=reason)
    assert sorted(Run.objects.values_list("state", flat=True)) == ["draft", "submitted"]


def test_a_returned_run_shows_its_reason_and_keeps_what_was_submitted(lab):
    run = lab.reviewed()
    post(lab, lab.signatory, "return_run", run, seen=run.frozen.sha256, reason="Weigh <b>again</b>")
    assert "Weigh &lt;b&gt;again" in lab.client(lab.technician).get(run.get_absolute_url()).text
    assert run.submissions.get().text == run.frozen.text


def test_the_reviewer_sees_readings_edits_findings_budget_and_preview(lab):
    humid = lab.draft({"environment.humidity": "82", "deviation": "The customer agreed.", MASS: "100.2088"})
    run = submit_run(lab.technician, lab.type_in(humid, {MASS: "100.0288"}))
    page = lab.client(lab.reviewer).get(run.get_absolute_url()).text
    wanted = ["100.0288", "100.0365", "39.96", "100.2088", "humidity is 82 %", "The customer agreed.", "偏载"]
    assert [part for part in [*wanted, "100.33", run.frozen.sha256] if part not in strip_tags(page)] == []
    assert reverse("preview_certificate", args=[run.pk]) in page


def test_a_run_goes_from_draft_to_signed_by_its_pages(lab):
    run = lab.draft()
    seen = post(lab, lab.technician, "submit_run", run, version=run.version).context["sha256"]
    post(lab, lab.reviewer, "approve_run", run, seen=seen)
    page = post(lab, lab.signatory, "sign_run", run, seen=seen, password=PASSWORD)
    assert run.certificate.number in page.text
