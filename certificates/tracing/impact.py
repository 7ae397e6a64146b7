"""The runs that depended on a standard while it may have been wrong, and how far their results would move."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils.translation import gettext as _

from calibration.frozen.content import Addressed, InstrumentCopy
from calibration.frozen.served_points import ref_of_copy
from calibration.models import ENDED, Run, StandardUse
from calibration.procedures.shifts import Shift, shifts
from certificates.models import Certificate, InHouseSource, RecallDecision, standing
from certificates.tracing.verdicts import Rejudging
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import audit
from lims.core.lists.queries import among, row_by_row
from lims.core.text import tidy
from lims.standards.checks import Doubt
from lims.standards.models import Standard

_UNKNOWN = Decimal("Infinity")
BATCH = 200


@dataclass
class Affected:
    """A run that depends on a standard in doubt, and what that means for its results.

    `through` are the in-house standards by which the doubt reaches the run, nearest last.
    """

    run: Run
    # As they were frozen. The rest of the content is not kept: for 10,000 runs it would take 2 GB.
    customer: Addressed
    instrument: InstrumentCopy
    is_direct: bool = False
    through: list[Standard] = field(default_factory=list)
    errors: dict[str, Decimal | None] = field(default_factory=dict)
    shifts: list[Shift] = field(default_factory=list)
    decision: RecallDecision | None = None
    # A decision that was made before a further correction.
    earlier: RecallDecision | None = None
    # Listed only because a decision against it still stands, which the manager may want to change.
    is_cleared: bool = False

    @property
    def certificate(self) -> Certificate | None:
        return getattr(self.run, "certificate", None)

    @property
    def is_overturned(self) -> bool:
        return any(shift.changes_verdict or shift.crosses_tolerance for shift in self.shifts)

    @property
    def severity(self) -> tuple[bool, Decimal]:
        return self.is_overturned, self.over_u

    @property
    def over_u(self) -> Decimal:
        """The largest move against U. What cannot be worked out counts as the largest."""
        moves = (_UNKNOWN if s.by is None else s.over_u or Decimal(0) for s in self.shifts if s.u)
        return max(moves, default=_UNKNOWN)

    @property
    def u_growth(self) -> Decimal:
        """How many times larger U would be, at most."""
        changed = (s for s in self.shifts if s.new_u)
        return max(
            (Decimal(s.new_u or 0) / Decimal(s.result["reported"]["U"]) for s in changed), default=Decimal(1)
        )

    def error_passed_to(self, standard: Standard) -> Decimal | None:
        """How much too high an in-house standard reads, at worst, once corrected by this run's results."""
        moves = [shift for shift in self.shifts if shift.result["unit"] == standard.unit]
        results = self.run.frozen.content["results"]
        if not any(
            result["unit"] == standard.unit and result.get("measurand") == "error" for result in results
        ):
            return None
        known = [shift.by for shift in moves if shift.by is not None]
        return max(known, key=abs, default=Decimal(0)) if len(known) == len(moves) else None


def standing_uses(user: User) -> QuerySet[StandardUse]:
    """Those of runs as they now stand. A submission that was returned gave no result."""
    # As a plain condition, PostgreSQL expects one row of it, and plans a join that takes a minute.
    standing = StandardUse.objects.filter(row_by_row(Q(submission=F("submission__run__submission"))))
    return standing.filter(submission__run__in=Run.objects.visible_to(user)).order_by("pk")


def direct_uses(user: User, standard: Standard, doubt: Doubt) -> QuerySet[StandardUse]:
    window = {"gte": doubt.since, "lte": doubt.until}
    return standing_uses(user).filter(
        certificate__standard=standard,
        **{f"submission__run__calibrated_on__{k}": v for k, v in window.items() if v},
    )


def affected_by(user: User, standard: Standard, doubt: Doubt, error: Decimal | None = None) -> list[Affected]:
    """Worst first where the standard's error is known, else oldest first."""
    found: dict[int, Affected] = {}
    decisions = RecallDecision.objects.filter(standard=standard, failed_check=doubt.failed, fact=None)
    is_void = doubt.failed and doubt.failed.is_void
    reached = [] if is_void else _note(found, direct_uses(user, standard, doubt), error, [])
    while reached:
        links = InHouseSource.objects.filter(certificate__run__in=[each.run.pk for each in reached])
        reached = []
        for link in links.select_related("used_as__standard", "certificate"):
            source, in_house = found[link.certificate.run_id], link.used_as.standard
            passed = None if error is None else source.error_passed_to(in_house)
            reached += _note(
                found,
                standing_uses(user).filter(certificate=link.used_as),
                passed,
                [*source.through, in_house],
            )
    listed = with_decisions(user, found, decisions)
    return listed if error is None else worst_first(listed)


def worst_first(listed: list[Affected]) -> list[Affected]:
    return sorted(listed, key=lambda each: (not each.is_cleared, each.severity, each.u_growth), reverse=True)


def with_decisions(user: User, found: dict[int, Affected], made: QuerySet[RecallDecision]) -> list[Affected]:
    """The runs, oldest first, each with its decision on one matter.

    A run that the matter no longer reaches is added while its certificate is marked by such a decision.
    """
    current = made.filter(submission=F("run__submission"), run__in=Run.objects.visible_to(user))
    decisions = list(current.select_related("by").prefetch_related("notice__letters", "notice__read_by"))
    told = standing(each for each in decisions if each.notice_id)
    marked = {each.run_id for each in (*standing(decisions), *told) if each.is_adverse} - found.keys()
    cleared = Run.objects.filter(among(list(marked))).exclude(state__in=ENDED)
    for run in cleared.select_related("certificate", "submission").iterator(BATCH):
        content = run.frozen.content
        found[run.pk] = Affected(run, content["customer"], content["instrument"], is_cleared=True)
    for decision in standing(decisions):
        if decision.run_id in found:
            found[decision.run_id].decision = decision
    return sorted(found.values(), key=lambda each: each.run.pk)


def _note(
    found: dict[int, Affected], uses: QuerySet[StandardUse], error: Decimal | None, through: list[Standard]
) -> list[Affected]:
    """Add the runs of some uses. One that is reached by a second way has both errors."""
    noted, rejudging = [], Rejudging()
    with_runs = uses.select_related("submission__run__certificate").defer("submission__run__entries")
    for use in with_runs.iterator(BATCH):
        run, content = use.submission.run, use.submission.content
        affected = found.setdefault(run.pk, Affected(run, content["customer"], content["instrument"]))
        affected.is_direct |= not through
        affected.through = list(dict.fromkeys([*affected.through, *through]))
        affected.errors[use.ref] = error
        version = content["procedure"]["version"]
        units = {ref_of_copy(used): used["unit"] for used in content["standards"]}
        moves = shifts(content["document"], content["results"], affected.errors, version, units)
        affected.shifts = rejudging.marked(content, moves)
        noted.append(affected)
    return noted


def chosen_among(listed: list[Affected], runs: Iterable[int]) -> list[Affected]:
    wanted = set(runs)
    chosen = [each for each in listed if each.run.pk in wanted]
    if not chosen or len(chosen) < len(wanted):
        raise ValidationError(_("Choose at least one run, from this list."))
    return chosen


def chosen_runs(user: User, standard: Standard, doubt: Doubt, runs: Iterable[int]) -> list[Affected]:
    return chosen_among(affected_by(user, standard, doubt), runs)


def record_decisions(
    actor: User, chosen: list[Affected], outcome: str, reason: str, matter: dict[str, Any], **details: Any
) -> int:
    """Store and audit one decision for each run.

    `matter` has the decision's fields that say what it is about, and `details` say so in the trail.
    """
    if outcome not in RecallDecision.Outcome.values or not 0 < len(reason := tidy(reason)) <= 500:
        raise ValidationError(_("Choose a decision, and give its reason in at most 500 characters."))
    for run in (each.run for each in chosen):
        RecallDecision.objects.create(
            run=run, submission_id=run.submission_id, outcome=outcome, reason=reason, by=actor, **matter
        )
        audit(actor, "recall_decided", run, reason=reason, outcome=outcome, **details)
    return len(chosen)


@transaction.atomic
def decide_recall(
    actor: User, standard: Standard, doubt: Doubt, runs: Iterable[int], outcome: str, reason: str
) -> int:
    """Record what is to be done about some affected runs. It changes no result and no document."""
    require_role(actor, Role.MANAGER)
    chosen, matter = (
        chosen_runs(actor, standard, doubt, runs),
        {"standard": standard, "failed_check": doubt.failed},
    )
    return record_decisions(actor, chosen, outcome, reason, matter, standard=standard.pk)
