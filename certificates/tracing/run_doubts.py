"""Everything that puts one run in doubt, found by walking up from it through its in-house standards."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from django.urls import reverse
from django.utils.translation import gettext as _

from calibration.models import Run, StandardUse
from certificates.due import later_failures
from certificates.models import Certificate, FactUse, FrozenFact, InHouseSource, RecallDecision
from certificates.tracing.correction_wording import cause_of, title_of
from certificates.tracing.corrections import compare
from certificates.tracing.in_house import (
    ending_of,
    failed_since,
    figure_objections,
    is_recalled,
    not_linked,
    outlasts,
)
from certificates.tracing.outstanding import decisions_on, failed_standards
from certificates.tracing.own_numbers import borne
from lims.standards.checks import doubts_about
from lims.standards.models import Standard


@dataclass(frozen=True)
class RunDoubt:
    """One matter that reaches a run, with the list on which it is decided.

    `through` are the numbers of the in-house standards by which it does, nearest first. `decision` is the one
    that stands, which `is_answered` unless the matter has changed since.
    """

    words: str
    address: str
    through: tuple[str, ...] = ()
    decision: RecallDecision | None = None
    is_answered: bool = False

    @property
    def in_full(self) -> str:
        if not self.through:
            return self.words
        path = _("This run rests on it through the in-house standard %(numbers)s.")
        return f"{self.words} {path % {'numbers': ' → '.join(self.through)}}"


Found = tuple[tuple[int | None, ...], str, str, str]


def _links(run: Run) -> list[InHouseSource]:
    used = StandardUse.objects.filter(submission=run.submission_id).values("certificate")
    links = InHouseSource.objects.filter(used_as__in=used).order_by("pk")
    return list(links.select_related("used_as__standard", "certificate__run"))


def _with_sources(run: Run) -> dict[Run, tuple[str, ...]]:
    """The run, and the runs behind its in-house standards, each with the standards that lead there."""
    found: dict[Run, tuple[str, ...]] = {run: ()}
    waiting = [run]
    while waiting:
        for link in _links(lower := waiting.pop(0)):
            if (source := link.certificate.run) not in found:
                found[source] = (*found[lower], link.used_as.standard.number)
                waiting.append(source)
    return found


def _failed_checks(run: Run) -> Iterator[Found]:
    used = StandardUse.objects.filter(submission=run.submission_id).values("certificate__standard")
    words = _(
        "%(number)s failed its check at %(point)s on %(day)s, and may have been wrong when it was used."
    )
    for standard in failed_standards(Standard.objects.filter(pk__in=used)):
        for doubt in doubts_about(standard):
            if (failed := doubt.failed) and run.calibrated_on and doubt.holds_on(run.calibrated_on):
                point = f"{failed.point} {standard.unit}".strip()
                said = words % {"number": standard.number, "point": point, "day": failed.checked_on}
                address = f"{reverse('impact', args=[standard.pk])}?check={failed.pk}"
                yield (standard.pk, failed.pk, None), "", said, address


def _corrected_facts(run: Run) -> Iterator[Found]:
    days = dict(FactUse.objects.filter(run=run).values_list("fact", "day"))
    for correction in compare(FrozenFact.objects.filter(pk__in=days)) if days else ():
        if span := correction.span_on(days[correction.fact.pk]):
            said = _("%(fact)s: %(cause)s") % {"fact": title_of(correction), "cause": cause_of(span)}
            yield (
                (None, None, correction.fact.pk),
                correction.sha256,
                said,
                correction.fact.get_absolute_url(),
            )


def _matter_of(decision: RecallDecision) -> str:
    if decision.fact_id:
        return title_of(compare(FrozenFact.objects.filter(pk=decision.fact_id))[0])
    return str(decision.standard and decision.standard.number)


def doubts_on(run: Run) -> list[RunDoubt]:
    """The matters that reach a submitted run, and then its decisions on any that no longer do."""
    decisions, found = {each.matter: each for each in decisions_on(run)}, {}
    for upper, through in _with_sources(run).items():
        for matter, corrected_to, words, address in (*_failed_checks(upper), *_corrected_facts(upper)):
            if matter not in found:
                decision = decisions.pop(matter, None)
                is_answered = bool(decision and decision.corrected_to == corrected_to)
                found[matter] = RunDoubt(words, address, through, decision, is_answered)
    past = (
        RunDoubt(_matter_of(each), each.get_absolute_url(), (), each, True) for each in decisions.values()
    )
    return [*found.values(), *past]


def _recalled(source: Certificate, run: Run) -> Iterator[str]:
    """Unless the manager has let this run stand, on the matter for which that one was recalled."""
    cleared = {each.matter for each in decisions_on(run) if not each.is_adverse}
    if not source.ended_at and any(
        each.is_adverse and each.matter not in cleared for each in decisions_on(source.run)
    ):
        yield is_recalled(source)


def _lapse(source: Certificate, run: Run, failed_on: date | None) -> str | None:
    """That it had run out by the run's day, or that its instrument had failed by then."""
    assert run.calibrated_on
    if failed_on and failed_on <= run.calibrated_on:
        return failed_since(source, failed_on)
    return outlasts(run.calibrated_on, source)


def unsound_sources(run: Run) -> Iterator[str]:
    """What is wrong with the laboratory's own certificates behind a waiting run's standards."""
    frozen = {used["certificate"]["id"]: used["certificate"] for used in run.frozen.content["standards"]}
    words = _("The in-house standard %(standard)s cannot be relied on. %(faults)s")
    links = _links(run)
    sources = {link.used_as_id: link.certificate for link in links}
    for used in {used["id"]: used for used in run.frozen.content["standards"]}.values():
        copy = used["certificate"]
        if (own := borne(copy["number"], copy["issuer"], used["number"])) and own != sources.get(copy["id"]):
            yield words % {"standard": used["number"], "faults": ending_of(own) or not_linked(own)}
    failures = later_failures(list(sources.values()))
    for link in links:
        source, standard = link.certificate, link.used_as.standard
        faults = (
            [ending]
            if (ending := ending_of(source) or _lapse(source, run, failures.get(source.pk)))
            else figure_objections(frozen[link.used_as_id], standard, source)
        )
        if faults := [*faults[:1], *_recalled(source, run)]:
            yield words % {"standard": standard.number, "faults": " ".join(faults)}
