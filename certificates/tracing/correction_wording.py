"""A correction in words: what it is about, and the old beside the new."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Max, Min
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from calibration.assessed_standards.copies import AssessmentCopy
from calibration.assessed_standards.models import AssessedStandard, AssessmentCertificate
from calibration.frozen.content import CertificateCopy, StudyCopy
from calibration.models import RepeatabilityStudy
from calibration.procedures import procedure_at
from certificates.tracing.corrections import Correction, Span, assessment_gist, certificate_gist
from lims.accounts.models import Role
from lims.core.forms.rows import Row
from lims.core.models import limit
from lims.core.text import name_of
from lims.core.text.language import local
from lims.core.text.numbers import span as range_of
from lims.standards.figures import FORMS, in_words
from lims.standards.models import Standard, StandardCertificate
from lims.standards.pieces import label_of, piece_in_words

_NONE = "—"
Difference = tuple[str, str, str]


@dataclass(frozen=True)
class Change:
    """What became of a fact for the runs of some days. A difference is a label, the old and the new."""

    since: date
    until: date
    cause: str
    words: str
    differences: list[Difference]


def title_of(correction: Correction) -> str:
    subject, copy = correction.subject, correction.fact.copy
    if isinstance(subject, Standard):
        return _("Certificate %(number)s of %(standard)s") % {
            "number": copy["number"],
            "standard": subject.number,
        }
    if isinstance(subject, AssessedStandard):
        named = {"number": copy["number"], "name": local(name_of(subject))}
        return _("Assessment certificate %(number)s of “%(name)s”") % named
    if isinstance(subject, RepeatabilityStudy):
        return _("Study of %(day)s: %(title)s") % {"day": copy["stated"]["name"], "title": subject.title}
    held = {"role": Role(copy["role"]).label, "procedure": local(procedure_at(copy["procedure"]).title)}
    return _("Authorisation of %(name)s as “%(role)s” for “%(procedure)s”") % (held | {"name": subject.name})


def address_of(correction: Correction) -> str:
    """Where the register has the thing."""
    subject = correction.subject
    if isinstance(subject, Standard | AssessedStandard):
        return f"{subject.get_absolute_url()}#certificate-{correction.fact.copy['id']}"
    return (
        subject.get_absolute_url() if isinstance(subject, RepeatabilityStudy) else reverse("authorisations")
    )


def cause_of(span: Span) -> str:
    return {
        "corrected": _("It was corrected after use."),
        "displaced": _("Another certificate now holds for the day of calibration."),
        "void": _("It was voided after use."),
        "not_valid": _("It no longer covers the day of calibration."),
        "source_differs": _("Its figures differ from the laboratory's own certificate."),
        "source_withdrawn": _("The laboratory's own certificate behind it has been withdrawn."),
        "withdrawn": _("It was withdrawn after use."),
        "not_authorised": _("It was voided or shortened, and no longer covers the day."),
        "out_of_use": _("The assessed standard is now recorded as out of use on the day."),
    }[span.cause]


def _terms(terms: list[Row], unit: str) -> dict[str, str]:
    stated: dict[str, list[str]] = {}
    for term in terms:
        parts = [
            in_words([term], unit),
            ""
            if term["form"] in {"expanded", "standard", "rectangular"}
            else local(dict(FORMS)[term["form"]]),
            f"ν = {term['dof']}" if "dof" in term else "",
            range_of(limit(term.get("low")), limit(term.get("high")), unit),
        ]
        stated.setdefault(term["name"], []).append(", ".join(filter(None, parts)))
    return {name: "; ".join(rows) for name, rows in stated.items()}


def _pieces(copy: CertificateCopy, unit: str) -> dict[str, str]:
    return {label_of(piece, unit): piece_in_words(piece, unit) for piece in copy.get("pieces", [])}


def _paired(then: dict[Any, str], now: dict[Any, str]) -> Iterator[tuple[Any, str, str]]:
    for key in then | now:
        if then.get(key) != now.get(key):
            yield key, then.get(key) or _NONE, now.get(key) or _NONE


def _of_a_certificate(then: CertificateCopy, now: CertificateCopy, unit: str) -> Iterator[Difference]:
    old, new = certificate_gist(then), certificate_gist(now)
    for key in (key for key in old if old[key] != new[key]):
        if key == "terms":
            yield from _paired(_terms(then["terms"], unit), _terms(now["terms"], unit))
        elif key == "pieces":
            yield from _paired(_pieces(then, unit), _pieces(now, unit))
        elif key == "corrections":
            tables = (
                {Decimal(r["at"]): f"{r['correction']} {unit}" for r in c["corrections"]} for c in (then, now)
            )
            for at, was, becomes in sorted(_paired(*tables)):
                yield _("Correction at %(point)s") % {"point": f"{at:f} {unit}"}, was, becomes
        else:
            field: Any = StandardCertificate._meta.get_field(key)
            yield capfirst(str(field.verbose_name)), str(dict(then)[key]), str(dict(now)[key])


def _of_a_study(copy: StudyCopy, unit: str) -> dict[str, str]:
    stated = copy["stated"]
    figures = " ".join(stated.get("series", [])) or f"s = {stated['standard']} {unit}, ν = {stated['dof']}"
    return {
        capfirst(_("procedure and quantity")): copy["subject"],
        capfirst(_("date of the study")): stated["name"],
        _("Range"): range_of(limit(copy["range_low"]), limit(copy["range_high"]), unit),
        _("Repeatability"): figures,
    }


def _of_an_assessment(copy: AssessmentCopy) -> dict[str, str]:
    labels = {field.name: capfirst(str(field.verbose_name)) for field in AssessmentCertificate._meta.fields}
    return {labels[key]: text for key, text in assessment_gist(copy).items()}


def _differences(correction: Correction, span: Span) -> list[Difference]:
    subject, then = correction.subject, correction.fact.copy
    if span.now and isinstance(subject, Standard):
        return list(_of_a_certificate(then, span.now, subject.unit))
    if span.now and isinstance(subject, RepeatabilityStudy):
        return list(_paired(_of_a_study(then, subject.unit), _of_a_study(span.now, subject.unit)))
    if span.now and isinstance(subject, AssessedStandard):
        return list(_paired(_of_an_assessment(then), _of_an_assessment(span.now)))
    return []


def changes_of(correction: Correction) -> list[Change]:
    """One for each span that has a run, from the first such run's day to the last's."""
    changes = []
    for span in correction.spans:
        uses = correction.fact.uses.filter(day__range=(span.since, span.until))
        days = uses.aggregate(since=Min("day"), until=Max("day"))
        if days["since"]:
            changes.append(
                Change(
                    days["since"], days["until"], span.cause, cause_of(span), _differences(correction, span)
                )
            )
    return changes
