"""Checking runs against the audit trail. Each function yields what is wrong, in a sentence."""

from collections.abc import Iterator, Mapping
from datetime import timedelta

from calibration.frozen.freezing import digest
from calibration.models import Action, Run, State, Step, Submission
from calibration.models.verdicts import verdict_in
from calibration.workflow import TRANSITIONS
from lims.audit.integrity import batches, entries_about, vanished
from lims.audit.models import AuditEntry

# A step reads the clock just after its audit entry does.
_SAME_TIME = timedelta(minutes=1)
_TARGETS = {transition.action.value: transition.target for transition in TRANSITIONS}


def check_runs() -> Iterator[str]:
    for entry in vanished(Run):
        yield f"Run {entry.subject_name} is missing."
    for batch in batches(Run.objects.prefetch_related("steps__picture", "submissions__uses")):
        entries = entries_about(Run, batch)
        for run in batch:
            faults = [*_sheet(run, entries[run.pk]), *_steps(run, entries[run.pk]), *_submissions(run)]
            yield from (f"Run {run}: {fault}." for fault in faults)


def _sheet(run: Run, entries: list[AuditEntry]) -> Iterator[str]:
    typed = {
        key: after
        for entry in entries
        if entry.action in {"created", "entered"}
        for key, (_before, after) in entry.changes.items()
    }
    for key in sorted({*typed, *run.entries}):
        if (held := run.entries.get(key, "")) != (audited := typed.get(key, "")):
            yield f"its entry {key} is {held!r}, but the audit trail says {audited!r}"


def _steps(run: Run, entries: list[AuditEntry]) -> Iterator[str]:
    steps, audited = list(run.steps.all()), [entry for entry in entries if entry.action in _TARGETS]
    if (taken := [step.action for step in steps]) != (told := [entry.action for entry in audited]):
        yield f"its steps are [{', '.join(taken)}], but the audit trail has [{', '.join(told)}]"
    else:
        for step, entry in zip(steps, audited, strict=True):
            if not _agree(step, entry):
                yield f"its step “{step.action}” is not as audit entry {entry.pk} records it"
    if run.state != (state := _TARGETS[told[-1]] if told else State.DRAFT):
        yield f"its state is {run.state}, but the audit trail says {state}"
    elif run.submission_id != (steps[-1].submission_id if steps and state != State.DRAFT else None):
        yield "its frozen content is not that of its last step"


def _agree(step: Step, entry: AuditEntry) -> bool:
    audited = (entry.actor_id, entry.actor_name, entry.details.get("sha256"))
    return (
        (step.actor_id, step.name, step.sha256) == audited
        and (step.picture.sha256 if step.picture else None) == entry.details.get("signature_picture")
        and step.reason == entry.reason
        and abs(step.at - entry.at) < _SAME_TIME
    )


def _submissions(run: Run) -> Iterator[str]:
    stored: Mapping[int | None, Submission] = {each.pk: each for each in run.submissions.all()}
    steps = run.steps.all()
    for step in steps:
        submission = stored.get(step.submission_id)
        if step.sha256 != (submission.sha256 if submission else ""):
            yield f"the content that its step “{step.action}” was taken on was altered or is missing"
    submitted = {step.submission_id for step in steps if step.action == Action.SUBMIT}
    for pk, submission in stored.items():
        if digest(submission.text) != submission.sha256:
            yield f"its frozen content (submission {pk}) was altered"
        elif pk not in submitted:
            yield f"nobody handed in its submission {pk}"
        elif submission.verdict != verdict_in(submission.content):
            yield f"the verdict that its submission {pk} is listed under is not the one that it gives"
        elif {use.certificate_id for use in submission.uses.all()} != {
            standard["certificate"]["id"] for standard in submission.content["standards"]
        }:
            yield f"the standards that its submission {pk} is listed under are not those that it used"
