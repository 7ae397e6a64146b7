"""Comparing what signed runs rest on with what the register now says of the same days.

Nothing is told of a change, and nothing is stored. So it does not matter by which way or under which release
the register was changed, and a correction that is undone is gone.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import OuterRef, Q, QuerySet, Subquery

from calibration.assessed_standards.copies import AssessmentCopy, assessment_copy
from calibration.assessed_standards.models import AssessedStandard, AssessmentCertificate
from calibration.frozen.content import CertificateCopy, StudyCopy
from calibration.frozen.freezing import certificate_copy, study_copy
from calibration.models import Authorisation, RepeatabilityStudy
from certificates.models import FactUse, FrozenFact, InHouseSource
from certificates.tracing.facts import hash_of
from certificates.tracing.in_house import as_certified, certified_points, last_edition
from lims.accounts.models import User
from lims.numbering.spelling import unamended
from lims.standards.models import Standard, StandardCertificate

Kind = FrozenFact.Kind
_DAY = timedelta(1)
_OF_A_PIECE = ("nominal", "correction", "value", "k")


@dataclass(frozen=True)
class Span:
    """Days, both ends included, of which the register now says something else.

    `now` is the copy that would be frozen. It is None where nothing takes the fact's place, and then `cause`
    says why: "void", "not_valid", "source_withdrawn", "withdrawn", "not_authorised" or "out_of_use".
    """

    since: date
    until: date
    now: Any
    cause: str
    # What it comes to, whatever the wording.
    gist: Any = None


@dataclass(frozen=True)
class Correction:
    """A fact, and the days on which it does not hold. With no spans, it holds."""

    fact: FrozenFact
    subject: Standard | RepeatabilityStudy | User | AssessedStandard
    spans: tuple[Span, ...]

    @cached_property
    def sha256(self) -> str:
        return hash_of(sorted({hash_of(span.gist) for span in self.spans}))

    @cached_property
    def use_count(self) -> int:
        return self.uses.count()

    @property
    def extent(self) -> str:
        """A hash that changes with the correction, and with the signed runs that it touches."""
        return hash_of([self.sha256, self.use_count, [f"{span.since} {span.until}" for span in self.spans]])

    @property
    def is_settled(self) -> bool:
        """Whether each of those runs is known to have its decision."""
        return self.fact.decisions.order_by("-pk").values_list("settles", flat=True).first() == self.extent

    def span_on(self, day: date) -> Span | None:
        return next((span for span in self.spans if span.since <= day <= span.until), None)

    @property
    def uses(self) -> QuerySet[FactUse]:
        days = Q(pk__in=[])
        for span in self.spans:
            days |= Q(day__range=(span.since, span.until))
        return FactUse.objects.filter(days, fact=self.fact)


def _figure(text: str) -> str:
    """0.10 and 0.1 are one figure."""
    return f"{Decimal(text).normalize() + 0:f}" if text else ""


def certificate_gist(copy: CertificateCopy) -> dict[str, Any]:
    """A certificate's figures, dates, number and issuer. Its terms' names are only wording."""
    by_name = defaultdict(list)
    for term in copy["terms"]:
        figures = (_figure(term.get(key, "")) for key in ("low", "high", "value", "k", "dof"))
        by_name[term["name"]].append([term["form"], *figures])
    gist: dict[str, Any] = {
        # The laboratory's amendment of its own certificate matters only by its figures.
        "number": unamended(copy["number"]),
        "issuer": "".join(copy["issuer"].split()),
        "lot": copy["lot"],
        "valid_from": copy["valid_from"],
        "valid_until": copy["valid_until"],
        "accuracy": "".join(copy["accuracy"].split()),
        "certified_value": _figure(copy["certified_value"]),
        "temperature_coefficient": _figure(copy["temperature_coefficient"]),
        "terms": sorted(map(sorted, by_name.values())),
        "corrections": [[_figure(row["at"]), _figure(row["correction"])] for row in copy["corrections"]],
    }
    # Only for a set: decisions are stored under the hash of this.
    if "pieces" in copy:
        gist["pieces"] = [
            [row.get("mark", ""), row["form"], *(_figure(row.get(key, "")) for key in _OF_A_PIECE)]
            for row in copy["pieces"]
        ]
    return gist


def _study_gist(now: StudyCopy, then: StudyCopy) -> dict[str, Any]:
    """A study's figures and date. Its range counts only where it no longer reaches as far as it did."""
    stated = now["stated"]
    lows, highs = (
        [Decimal(copy[end] or beyond) for copy in (now, then)]  # type: ignore[literal-required]
        for end, beyond in (("range_low", "-Infinity"), ("range_high", "Infinity"))
    )
    return {
        "subject": now["subject"],
        "name": stated["name"],
        "range": [str(max(lows).normalize()), str(min(highs).normalize())],
        "figures": [_figure(stated.get(key, "")) for key in ("standard", "dof")],
        "series": sorted(map(_figure, stated.get("series", []))),
    }


def assessment_gist(copy: AssessmentCopy) -> dict[str, str]:
    return {"number": copy["number"], "valid_from": copy["valid_from"], "valid_until": copy["valid_until"]}


def _pieces(
    first: date, last: date, periods: Iterable[StandardCertificate | Authorisation | AssessmentCertificate]
) -> Iterator[tuple[date, date]]:
    """From the first day to the last, cut wherever a period begins or ends."""
    starts = {first}
    for period in periods:
        if first < period.valid_from <= last:
            starts.add(period.valid_from)
        if first <= period.valid_until < last:
            starts.add(period.valid_until + _DAY)
    days = sorted(starts)
    return zip(days, [*(day - _DAY for day in days[1:]), last], strict=True)


class _Register:
    """The part of the register that some facts are about, read in a few queries however many they are."""

    def __init__(self, facts: list[FrozenFact]) -> None:
        ids = {kind: {fact.subject for fact in facts if fact.kind == kind} for kind in Kind.values}
        self.subjects: dict[str, dict[int, Any]] = {
            Kind.CERTIFICATE: Standard.objects.prefetch_related("certificates").in_bulk(
                ids[Kind.CERTIFICATE]
            ),
            Kind.STUDY: RepeatabilityStudy.objects.in_bulk(ids[Kind.STUDY]),
            Kind.AUTHORISATION: User.objects.in_bulk(ids[Kind.AUTHORISATION]),
            Kind.ASSESSED_STANDARD: AssessedStandard.objects.prefetch_related("certificates").in_bulk(
                ids[Kind.ASSESSED_STANDARD]
            ),
        }
        links = InHouseSource.objects.filter(used_as__standard__in=ids[Kind.CERTIFICATE])
        self.sources = {
            link.used_as_id: link.certificate for link in links.select_related("certificate__submission")
        }
        self.authorisations = defaultdict(list)
        for given in Authorisation.objects.filter(user__in=ids[Kind.AUTHORISATION], is_void=False):
            self.authorisations[given.user_id, given.procedure, given.role].append(given)

    def compare(self, fact: FrozenFact, first: date | None, last: date | None) -> Correction:
        spans: dict[str, Callable[..., Iterator[Span]]] = {
            Kind.CERTIFICATE: self._certificate,
            Kind.STUDY: self._study,
            Kind.AUTHORISATION: self._authorisation,
            Kind.ASSESSED_STANDARD: self._assessment,
        }
        subject = self.subjects[fact.kind][fact.subject]
        return Correction(
            fact, subject, tuple(spans[fact.kind](subject, fact.copy, first, last)) if first else ()
        )

    def _certificate(
        self, standard: Standard, then: CertificateCopy, first: date, last: date
    ) -> Iterator[Span]:
        standing = [each for each in standard.certificates.all() if not each.is_void]
        for since, until in _pieces(first, last, standing):
            if not (certificate := standard.certificate_on(since)):
                is_void = then["id"] not in {each.pk for each in standing}
                yield Span(since, until, None, "void" if is_void else "not_valid")
                continue
            typed = now = certificate_copy(certificate)
            if source := self.sources.get(certificate.pk):
                if (source := last_edition(source)).ended_at:
                    yield Span(since, until, None, "source_withdrawn")
                    continue
                now = as_certified(
                    typed, certified_points(source.content["results"], standard), standard.unit
                )
            if now != then and (gist := certificate_gist(now)) != certificate_gist(then):
                cause = "source_differs" if now != typed else "corrected"
                yield Span(since, until, now, cause if now["id"] == then["id"] else "displaced", gist)

    def _study(self, study: RepeatabilityStudy, then: StudyCopy, first: date, last: date) -> Iterator[Span]:
        if study.is_withdrawn:
            yield Span(first, last, None, "withdrawn")
        elif (gist := _study_gist(now := study_copy(study), then)) != _study_gist(then, then):
            yield Span(first, last, now, "corrected", gist)

    def _authorisation(self, user: User, held: dict[str, str], first: date, last: date) -> Iterator[Span]:
        given = self.authorisations[user.pk, held["procedure"], held["role"]]
        for since, until in _pieces(first, last, given):
            if not any(each.valid_from <= since <= each.valid_until for each in given):
                yield Span(since, until, None, "not_authorised")

    def _assessment(
        self, assessed: AssessedStandard, then: AssessmentCopy, first: date, last: date
    ) -> Iterator[Span]:
        if (ended := assessed.out_of_use_from) and ended <= last:
            yield Span(max(first, ended), last, None, "out_of_use")
            last = ended - _DAY
        standing = [each for each in assessed.certificates.all() if not each.is_void]
        gists = [assessment_gist(assessment_copy(each)) for each in standing]
        # A renewal that overlaps it takes nothing from it.
        if last < first or assessment_gist(then) in gists:
            return
        own = next((each for each in standing if each.pk == then["id"]), None)
        for since, until in _pieces(first, last, standing):
            if certificate := own if own and own.holds_on(since) else assessed.certificate_on(since):
                now = assessment_copy(certificate)
                yield Span(
                    since,
                    until,
                    now,
                    "corrected" if certificate == own else "displaced",
                    assessment_gist(now),
                )
            else:
                yield Span(since, until, None, "not_valid" if own else "void")


def compare(facts: QuerySet[FrozenFact]) -> list[Correction]:
    """Each fact, over the days from its first use to its last."""
    days = FactUse.objects.filter(fact=OuterRef("pk")).values("day")
    ends = {"first": Subquery(days.order_by("day")[:1]), "last": Subquery(days.order_by("-day")[:1])}
    found: list[Any] = list(facts.annotate(**ends).order_by("pk"))
    register = _Register(found)
    return [register.compare(fact, fact.first, fact.last) for fact in found]


def corrections(facts: QuerySet[FrozenFact]) -> list[Correction]:
    """Those of the facts that do not hold on every such day. There may be no run on the other days."""
    return [each for each in compare(facts) if each.spans]


def correction_of(fact: FrozenFact) -> Correction:
    (correction,) = compare(FrozenFact.objects.filter(pk=fact.pk))
    return correction
