"""Taking the same step on many runs. Each stands alone: one that is refused does not hold the others back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from hashlib import sha256

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from calibration.frozen.claims import is_beyond_limits, limits_in_short
from calibration.frozen.content import Content
from calibration.models import Run
from calibration.workflow import approve_run
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.core.text.nothing import says_nothing

MAX_RUNS = 200
# Advice that follows from how a kind of item is calibrated, and says nothing against an item or its readings.
ROUTINE = {
    "risky_verdict",
    "low_dof",
    "point_choice",
    "outflow_omitted",
    "outside_scope",
    "no_meniscus",
    "air_density_off",
    "expansion_in_doubt",
    "tolerance_differs",
    "study_of_any_item",
}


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
    """Whether a result fails its verdict, or lies beyond its tolerance. A verification has its own limits."""
    content = run.frozen.content
    if "verification" in content:
        return content["verification"]["outcome"] == "fail"
    fails = any(
        each["conformity"]["verdict"] == "fail" for each in content["results"] if "conformity" in each
    )
    fails = fails or any(map(is_beyond_limits, content["results"]))
    return fails or any(finding["code"] == "beyond_tolerance" for finding in content["findings"])


def shared_words(content: Content) -> dict[str, str]:
    """Typed text that a whole box of items may have alike: remarks, and a place outside the laboratory."""
    remarks, place = content["details"]["remarks"], content["place"]
    words = {
        "place": "" if place["is_laboratory"] else place["address"],
        "remarks": "" if says_nothing(remarks) else remarks,
    }
    return {key: text for key, text in words.items() if text}


def _stands_alone(run: Run) -> bool:
    """Whether there is something to read that is about this item, or about its readings."""
    content = run.frozen.content
    details = content["details"]
    notes = details["deviation"], details["slips_checked"], details["appearance_note"]
    if content["changes"] or is_grave(run) or run.amends_id or not all(map(says_nothing, notes)):
        return True
    return any(each["departure"] or each["code"] not in ROUTINE for each in content["findings"])


def needs_a_look(run: Run) -> bool:
    """An amendment, or a run with findings, changes, typed notes or a failed verdict, may not pass unread."""
    content = run.frozen.content
    return bool(content["findings"] or shared_words(content)) or _stands_alone(run)


def advice_group(run: Run) -> str:
    """A key shared by runs that have the same points, routine advice and `shared_words`, and no more."""
    if _stands_alone(run) or not needs_a_look(run):
        return ""
    content = run.frozen.content
    # With the tolerance, so that one mistyped in a box of like items is not lost among them.
    points = [(each["quantity"], each["nominal"], limits_in_short(each)) for each in content["results"]]
    codes = sorted(finding["code"] for finding in content["findings"])
    return sha256(repr((run.procedure, points, codes, shared_words(content))).encode()).hexdigest()[:16]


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
                    _("This run has findings, changes or notes. Read them, and choose it by itself.")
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
