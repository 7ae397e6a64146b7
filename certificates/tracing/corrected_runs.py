"""The runs that rest on a corrected fact, how far their results would move, and the manager's decisions."""

from collections.abc import Iterable
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, QuerySet
from django.utils.translation import gettext as _

from calibration.frozen.content import CertificateCopy, Content, Result, read_content
from calibration.frozen.served_points import ref_of
from calibration.models import Run
from certificates.models import FrozenFact, InHouseSource
from certificates.tracing.correction_wording import title_of
from certificates.tracing.corrections import Correction, correction_of
from certificates.tracing.impact import (
    BATCH,
    Affected,
    chosen_among,
    record_decisions,
    standing_uses,
    with_decisions,
    worst_first,
)
from certificates.tracing.in_house import as_certified, certified_points
from certificates.tracing.recalculating import recalculated
from certificates.tracing.verdicts import Rejudging
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.core.locks import take_turn
from lims.standards.models import Standard


class _Tracing:
    """The runs that have been reached so far, each with the corrected figures that have reached it."""

    def __init__(self, calculate: bool) -> None:
        self.calculate, self.rejudging = calculate, Rejudging()
        self.found: dict[int, Affected] = {}
        self.corrected: dict[int, dict[str, Any]] = {}

    def note(self, run: Run, content: Content, through: list[Standard], corrected: dict[str, Any]) -> None:
        affected = self.found.setdefault(run.pk, Affected(run, content["customer"], content["instrument"]))
        affected.is_direct |= not through
        affected.through = list(dict.fromkeys([*affected.through, *through]))
        self.corrected[run.pk] = corrected = self.corrected.get(run.pk, {}) | corrected
        if self.calculate and corrected:
            affected.shifts = self.rejudging.marked(content, recalculated(content, corrected))


def _ref(fact: FrozenFact) -> str | None:
    """How a measurement document's terms name the fact. An authorisation enters no calculation."""
    if fact.kind == FrozenFact.Kind.CERTIFICATE:
        return ref_of(fact.subject, fact.copy["id"])
    return fact.copy["stated"]["ref"] if fact.kind == FrozenFact.Kind.STUDY else None


def _passed_on(source: Affected, standard: Standard, used: CertificateCopy) -> CertificateCopy | None:
    """An in-house standard's figures, had its own certificate been calculated again. None if not known."""
    moves = [shift for shift in source.shifts if shift.result["unit"] == standard.unit]
    results = source.run.frozen.content["results"]
    if not certified_points(results, standard) or any(shift.again is None for shift in moves):
        return None
    if all(shift.again == shift.result["reported"] for shift in moves):
        return used
    again: list[Result] = [{**shift.result, "reported": shift.again or {}} for shift in moves]
    return as_certified(used, certified_points([*results, *again], standard), standard.unit)


def affected_by_correction(user: User, correction: Correction, *, calculate: bool = True) -> list[Affected]:
    """Worst first. A decision that was made before a further correction is left out."""
    tracing, ref = _Tracing(calculate), _ref(correction.fact)
    visible = correction.uses.filter(run__in=Run.objects.visible_to(user))
    direct: QuerySet = visible.select_related("run__certificate").defer("run__entries")
    # The text comes beside the run, which would otherwise keep it.
    for use in direct.annotate(text=F("run__submission__text")).order_by("run").iterator(BATCH):
        span = correction.span_on(use.day)
        tracing.note(use.run, read_content(use.text), [], {ref: span.now} if ref and span else {})
    reached = set(tracing.found)
    links = list(InHouseSource.objects.select_related("used_as__standard", "certificate"))
    while onward := [link for link in links if link.certificate.run_id in reached]:
        reached = set()
        for link in onward:
            source, standard = tracing.found[link.certificate.run_id], link.used_as.standard
            uses = standing_uses(user).filter(certificate=link.used_as)
            for lower in uses.select_related("submission__run__certificate").iterator(BATCH):
                content = lower.submission.content
                used = next(s["certificate"] for s in content["standards"] if s["id"] == standard.pk)
                passed = {lower.ref: _passed_on(source, standard, used)} if ref and calculate else {}
                tracing.note(lower.submission.run, content, [*source.through, standard], passed)
                reached.add(lower.submission.run_id)
    listed = with_decisions(user, tracing.found, correction.fact.decisions.all())
    for each in listed:
        if each.decision and not each.is_cleared and each.decision.corrected_to != correction.sha256:
            each.earlier, each.decision = each.decision, None
    return worst_first(listed)


@transaction.atomic
def decide_correction(
    actor: User, fact: FrozenFact, seen: str, runs: Iterable[int], outcome: str, reason: str
) -> int:
    """Record what is to be done about some runs that rest on a corrected fact.

    `seen` is the hash of the correction that the manager was shown.
    """
    require_role(actor, Role.MANAGER)
    if (correction := correction_of(fact)).sha256 != seen:
        message = _("This was corrected again after you opened the list. Check it again.")
        raise ValidationError(message, code="stale")
    # One at a time, so that the last decision knows of all the others.
    take_turn(b"recalls")
    extent, listed = correction.extent, affected_by_correction(actor, correction, calculate=False)
    chosen, matter = chosen_among(listed, runs), {"fact": fact, "corrected_to": seen}
    count = record_decisions(actor, chosen, outcome, reason, matter, corrected=title_of(correction))
    decided = {each.run.pk for each in chosen}
    if all(each.decision or each.run.pk in decided for each in listed if each.is_direct):
        fact.decisions.filter(pk=fact.decisions.latest("pk").pk).update(settles=extent)
    return count
