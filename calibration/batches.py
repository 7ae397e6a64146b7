"""Taking the same step on many runs. Each stands alone: one that is refused does not hold the others back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from hashlib import sha256

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from calibration.models import Run
from calibration.workflow import approve_run
from lims.accounts.access import require_role
from lims.accounts.models import Role, User

MAX_RUNS = 200
# Advice that follows from how a kind of item is calibrated, and says nothing against an item or its readings.
ROUTINE = {"risky_verdict", "low_dof", "point_choice", "outflow_omitted", "outside_scope"}


@dataclass(frozen=True)
class Selected:
    """A run, and the hash of what was shown of it. `singly` is true if it was chosen by itself.

    `advice` is the `advice_group` under whose advice it was chosen, if any.
    """

    run: Run
    seen: str
    singly: bool = False
    advice: str = ""


@dataclass
class Outcome:
    done: list[Run] = field(default_factory=list)
    refused: list[tuple[Run, list[str]]] = field(default_factory=list)


def is_grave(run: Run) -> bool:
    """Whether a result fails its verdict, or lies beyond its tolerance."""
    content = run.frozen.content
    fails = any(
        each["conformity"]["verdict"] == "fail" for each in content["results"] if "conformity" in each
    )
    return fails or any(finding["code"] == "beyond_tolerance" for finding in content["findings"])


def needs_a_look(run: Run) -> bool:
    """An amendment, or a run with findings, changes or a failed verdict, may not pass with the rest."""
    content = run.frozen.content
    return bool(content["findings"] or content["changes"] or is_grave(run) or run.amends_id)


def advice_group(run: Run) -> str:
    """A key shared by runs that have the same routine advice on the same points, and nothing else to read."""
    content = run.frozen.content
    findings, details = content["findings"], content["details"]
    if not findings or any(each["departure"] or each["code"] not in ROUTINE for each in findings):
        return ""
    if content["changes"] or is_grave(run) or run.amends_id or details["deviation"]:
        return ""
    points = [(result["quantity"], result["nominal"]) for result in content["results"]]
    return sha256(
        repr((run.procedure, points, sorted(each["code"] for each in findings))).encode()
    ).hexdigest()[:16]


def _was_read(selected: Selected) -> bool:
    if selected.singly or not needs_a_look(selected.run):
        return True
    return bool(selected.advice) and selected.advice == advice_group(selected.run)


def check_selection(selection: Sequence[Selected]) -> None:
    if not selection:
        raise ValidationError(_("Choose at least one run."))
    if len(selection) > MAX_RUNS:
        raise ValidationError(_("Choose at most %(limit)d runs at a time.") % {"limit": MAX_RUNS})


def take_each(selection: Sequence[Selected], step: Callable[[Run, str], object]) -> Outcome:
    outcome = Outcome()
    for selected in selection:
        run = selected.run
        try:
            is_as_seen = run.submission and run.submission.sha256 == selected.seen
            if is_as_seen and not _was_read(selected):
                raise ValidationError(
                    _("This run has findings or changes. Read them, and choose it by itself.")
                )
            step(run, selected.seen)
        except ValidationError as refusal:
            outcome.refused.append((run, refusal.messages))
        else:
            outcome.done.append(run)
    return outcome


def approve_runs(actor: User, selection: Sequence[Selected]) -> Outcome:
    require_role(actor, Role.REVIEWER)
    check_selection(selection)
    return take_each(selection, lambda run, seen: approve_run(actor, run, seen))
