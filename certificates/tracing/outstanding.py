"""What is before the manager, for other pages. Nothing here calculates a result again."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

from django.db.models import F, FloatField, OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import Abs, Cast, Coalesce

from calibration.assessed_standards.models import AssessedStandard
from calibration.models import Run, StandardUse
from certificates.models import Certificate, FrozenFact, InHouseSource, RecallDecision, standing
from certificates.tracing.correction_wording import address_of, cause_of, title_of
from certificates.tracing.corrections import Correction, corrections
from lims.accounts.models import User
from lims.core.lists.queries import among
from lims.standards.checks import Doubt, doubts_about
from lims.standards.models import IntermediateCheck, Standard


@dataclass(frozen=True)
class OpenRecall:
    standard: Standard
    failed: IntermediateCheck
    undecided: int
    runs: frozenset[int] = frozenset()


@dataclass(frozen=True)
class OpenCorrection:
    correction: Correction
    # Those that have no decision.
    runs: frozenset[int]

    @property
    def title(self) -> str:
        return title_of(self.correction)

    @property
    def address(self) -> str:
        return address_of(self.correction)

    @property
    def causes(self) -> list[str]:
        return list(dict.fromkeys(map(cause_of, self.correction.spans)))


def decisions_on(run: Run) -> list[RecallDecision]:
    """Those that stand, on the run as it was last submitted."""
    made = RecallDecision.objects.filter(run=run, submission=run.submission_id)
    return standing(made.select_related("standard", "failed_check", "fact", "by", "notice"))


def _marks(user: User, decisions: QuerySet[RecallDecision]) -> dict[int, str]:
    valid = Certificate.objects.visible_to(user).filter(ended_at=None)
    adverse = decisions.exclude(outcome=RecallDecision.Outcome.STANDS).values("submission")
    made = standing(decisions.filter(submission__in=adverse, submission__certificate__in=valid))
    # Of two matters, the graver outcome shows.
    outcomes = (RecallDecision.Outcome.AMEND, RecallDecision.Outcome.RECALIBRATE)
    return {each.run_id: each.outcome for outcome in outcomes for each in made if each.outcome == outcome}


def told_recalls(user: User) -> dict[int, str]:
    """By run, the outcome that puts a valid certificate in doubt, as its customer was last told of it."""
    return _marks(user, RecallDecision.objects.filter(notice__isnull=False))


def marked_certificates(user: User) -> dict[int, str]:
    """The same, as soon as it is decided. A customer who was told of it sees it until told otherwise."""
    return told_recalls(user) | _marks(user, RecallDecision.objects.all())


def decided_against(runs: Collection[int]) -> set[int]:
    """Those of the runs that a manager has decided to recall or to amend."""
    made = RecallDecision.objects.filter(
        run__in=Run.objects.filter(among(list(runs))), submission=F("run__submission")
    )
    return {each.run_id for each in standing(made) if each.is_adverse}


class _Reach:
    """Follows a matter from the runs that it touches, through in-house standards, in the database."""

    def __init__(self, user: User) -> None:
        self.runs = Run.objects.visible_to(user).order_by()

    @cached_property
    def used_as(self) -> dict[int, list[int]]:
        """By run, the standards' certificates that its own certificate stands behind."""
        found = defaultdict(list)
        for run, certificate in InHouseSource.objects.values_list("certificate__run", "used_as"):
            found[run].append(certificate)
        return found

    def _levels(self, touched: Q) -> Iterator[QuerySet[Run]]:
        followed: set[int] = set()
        while True:
            yield (level := self.runs.filter(touched))
            sources = set(level.filter(pk__in=self.used_as.keys() - followed).values_list("pk", flat=True))
            if not sources:
                return
            followed |= sources
            uses = StandardUse.objects.filter(
                certificate__in=[pk for run in sources for pk in self.used_as[run]]
            )
            touched = Q(submission__in=uses.values("submission"))

    def undecided(self, touched: Q, matter: Q, corrected_to: str = "") -> frozenset[int]:
        made = RecallDecision.objects.filter(matter, submission=OuterRef("submission")).order_by("-pk")
        last = Coalesce(Subquery(made.values("corrected_to")[:1]), Value("none"))
        levels = (level.alias(last=last).exclude(last=corrected_to) for level in self._levels(touched))
        return frozenset(run for level in levels for run in level.values_list("pk", flat=True))


def _in_doubt(standard: Standard, doubt: Doubt) -> Q:
    uses = StandardUse.objects.filter(certificate__standard=standard)
    window = {"calibrated_on__gte": doubt.since, "calibrated_on__lte": doubt.until}
    return Q(submission__in=uses.values("submission"), **{key: day for key, day in window.items() if day})


def failed_standards(standards: QuerySet[Standard]) -> QuerySet[Standard]:
    """Those that may have failed a check, with what `doubts_about` reads."""
    # Floats only narrow the search: `passes` judges.
    near_limit = IntermediateCheck.objects.alias(size=Abs(Cast("error", FloatField()))).filter(
        is_void=False, size__gte=Cast("limit", FloatField())
    )
    return standards.filter(pk__in=near_limit.values("standard")).prefetch_related("checks", "certificates")


def open_recalls(user: User, standard: Standard | None = None) -> list[OpenRecall]:
    """The failed checks on which some dependent run still has no decision, the oldest first."""
    reach, standards = _Reach(user), Standard.objects.filter(**{"pk": standard.pk} if standard else {})
    found = [
        OpenRecall(each, doubt.failed, len(runs), runs)
        for each in failed_standards(standards)
        for doubt in doubts_about(each)
        if doubt.failed and (runs := reach.undecided(_in_doubt(each, doubt), Q(failed_check=doubt.failed)))
    ]
    return sorted(found, key=lambda each: each.failed.checked_on)


def all_corrections(user: User, standard: Standard | AssessedStandard | None = None) -> list[OpenCorrection]:
    """The facts that no longer hold under some signed run, whether or not every run has its decision."""
    kinds = FrozenFact.Kind
    kind = kinds.ASSESSED_STANDARD if isinstance(standard, AssessedStandard) else kinds.CERTIFICATE
    about = {"kind": kind, "subject": standard.pk} if standard else {}
    reach, found = _Reach(user), []
    for each in corrections(FrozenFact.objects.filter(**about)):
        if each.use_count:
            # Once it is settled, only new runs on an in-house standard can be undecided.
            uses = each.uses.filter(run__in=list(reach.used_as)) if each.is_settled else each.uses
            runs = reach.undecided(Q(pk__in=uses.values("run")), Q(fact=each.fact), each.sha256)
            found.append(OpenCorrection(each, runs))
    return found


def open_corrections(user: User) -> list[OpenCorrection]:
    """Those on which some dependent run still has no decision."""
    return [each for each in all_corrections(user) if each.runs]


def undecided_runs(user: User) -> set[int]:
    """The ids of all runs that are before the manager and have no decision yet, as the home page has them."""
    return set().union(
        *(each.runs for each in open_recalls(user)), *(each.runs for each in open_corrections(user))
    )
