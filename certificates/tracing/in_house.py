"""An in-house standard's figures, held against the laboratory's own certificate that they come from."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from calibration.frozen.content import CertificateCopy, Result
from calibration.frozen.freezing import certificate_copy
from calibration.procedures import frozen_procedure
from certificates.due import later_failures
from certificates.models import Certificate, InHouseSource
from certificates.tracing.own_numbers import borne, names_us, namesake, namesakes, stands_for
from lims.core.forms.rows import Row
from lims.core.text.numbers import plain
from lims.laboratory.models import Laboratory
from lims.numbering.spelling import number_key
from lims.standards.figures import NotCovered, correction_at, holds, in_words, standard_uncertainty
from lims.standards.models import Standard, StandardCertificate

# It is printed in the record's budgets, which are in Chinese.
TERM = "校准不确定度"
_LIMITS = {"rectangular", "triangular", "arcsine"}
# A standard uncertainty that was typed as U / k has been rounded.
_ROUNDING = Decimal("0.98")


@dataclass(frozen=True)
class Certified:
    """What the laboratory's certificate says of the standard at one point."""

    at: Decimal
    correction: Decimal
    term: Row


def certified_points(results: Iterable[Result], standard: Standard) -> list[Certified]:
    """In rising order. Of a point that was calibrated twice, the later result counts."""
    points = {}
    for result in results:
        if (
            result["unit"] == standard.unit
            and result.get("measurand") == "error"
            and not (standard.is_material or standard.is_set)
        ):
            reported = result["reported"]
            term = {"name": TERM, "form": "expanded", "value": reported["U"], "k": reported["k"]}
            if re.fullmatch("[0-9.]+", reported.get("dof", "")):
                term["dof"] = reported["dof"]
            correction = (
                Decimal(reported["correction"]) if "correction" in reported else -Decimal(reported["error"])
            )
            points[Decimal(result["nominal"])] = Certified(Decimal(result["nominal"]), correction, term)
    return [points[at] for at in sorted(points)]


def _corrections(points: Sequence[Certified]) -> list[Row]:
    return [{"at": plain(point.at), "correction": plain(point.correction)} for point in points]


def _terms(points: Sequence[Certified]) -> list[Row]:
    """Between two points the larger U holds."""
    rows: list[Row] = []
    for low, high in pairwise(points):
        term = max(low.term, high.term, key=standard_uncertainty)
        if rows and rows[-1].items() >= term.items():
            rows[-1]["high"] = plain(high.at)
        else:
            rows.append(term | {"low": plain(low.at), "high": plain(high.at)})
    return rows if len(rows) > 1 else [max((point.term for point in points), key=standard_uncertainty)]


def _correction(rows: Sequence[Row], at: Decimal) -> Decimal | None:
    try:
        return correction_at(rows, at)
    except NotCovered:
        return None


def _is_within_its_limits(typed: CertificateCopy, point: Certified) -> bool:
    """A standard may be used uncorrected, under a limit of error that its certificate bears out."""
    limits = (Decimal(t["value"]) for t in typed["terms"] if t["form"] in _LIMITS and holds(t, point.at))
    return not typed["corrections"] and max(limits, default=0) >= max(
        abs(point.correction), Decimal(point.term["value"])
    )


def _wrong_corrections(
    typed: CertificateCopy, points: Sequence[Certified]
) -> Iterator[tuple[Decimal, Decimal | None, Decimal | None]]:
    """Each point, with the correction that runs get there and the one that was certified."""
    certified, rows = _corrections(points), typed["corrections"]
    if not rows:
        beyond = (point for point in points if point.correction and not _is_within_its_limits(typed, point))
        yield from ((point.at, None, point.correction) for point in beyond)
    for at in sorted({point.at for point in points} | {Decimal(row["at"]) for row in rows}):
        # Where runs get none, they cannot use the standard.
        if (used := _correction(rows, at)) is not None and used != (right := _correction(certified, at)):
            yield at, used, right


def _wrong_uncertainties(typed: CertificateCopy, points: Sequence[Certified]) -> Iterator[Certified]:
    """One term must be the point's U, or that of a point where it is larger. There may be others."""
    largest = max(standard_uncertainty(point.term) for point in points)
    for point in points:
        here = [term for term in typed["terms"] if holds(term, point.at)]
        least = standard_uncertainty(point.term) * _ROUNDING
        stated = (standard_uncertainty(term) for term in here if term["form"] not in _LIMITS)
        is_stated = any(least <= u <= largest / _ROUNDING for u in stated)
        if here and not is_stated and not _is_within_its_limits(typed, point):
            yield point


def figures_differ(typed: CertificateCopy, points: Sequence[Certified]) -> bool:
    return bool(points) and any((*_wrong_corrections(typed, points), *_wrong_uncertainties(typed, points)))


def with_figures(typed: CertificateCopy, points: Sequence[Certified], unit: str) -> CertificateCopy:
    """The copy with the certified figures. Terms of the standard's use, such as its drift, are kept."""
    filled = typed.copy()
    filled["corrections"] = _corrections(points)
    if not typed["terms"] or any(_wrong_uncertainties(filled, points)):
        names = [term["name"] for term in typed["terms"] if term["form"] == "expanded"]
        name = TERM if not names or any(term["name"] == TERM for term in typed["terms"]) else names[0]
        others = [term for term in typed["terms"] if term["name"] != name]
        filled["terms"] = [*(row | {"name": name} for row in _terms(points)), *others]
        filled["accuracy"] = in_words([max((point.term for point in points), key=standard_uncertainty)], unit)
    return filled


def as_certified(typed: CertificateCopy, points: Sequence[Certified], unit: str) -> CertificateCopy:
    """What runs should have been given: the copy itself, unless its figures differ."""
    is_wrong = points and (not typed["terms"] or figures_differ(typed, points))
    return with_figures(typed, points, unit) if is_wrong else typed


def last_edition(source: Certificate) -> Certificate:
    """The certificate, or the amendment that now stands in its place."""
    while replacement := source.replaced_by:
        source = replacement
    return source


def figure_objections(typed: CertificateCopy, standard: Standard, source: Certificate) -> list[str]:
    if not (points := certified_points(source.content["results"], standard)):
        return []

    def shown(value: Decimal | None) -> str:
        return pgettext("correction", "none") if value is None else f"{plain(value)} {standard.unit}"

    correction = _(
        "At %(at)s, the correction is %(typed)s here, but %(certified)s on certificate %(number)s."
    )
    uncertainty = _("At %(at)s, no term has the uncertainty on certificate %(number)s: %(certified)s.")
    number, by_term = {"number": source.number}, defaultdict(list)
    for point in _wrong_uncertainties(typed, points):
        by_term[in_words([point.term], standard.unit)].append(shown(point.at))
    return [
        *(
            correction % (number | {"at": shown(at), "typed": shown(used), "certified": shown(right)})
            for at, used, right in _wrong_corrections(typed, points)
        ),
        *(uncertainty % (number | {"at": ", ".join(at), "certified": term}) for term, at in by_term.items()),
    ]


def is_a_notice(source: Certificate) -> str:
    message = _("%(number)s is a notice that the instrument failed its verification. Nothing can rest on it.")
    return message % {"number": source.number}


def outlasts(day: date, source: Certificate) -> str | None:
    """That a day is after a verification certificate's last, if so."""
    if not source.valid_until or day <= source.valid_until:
        return None
    message = _("Verification certificate %(number)s is valid only until %(day)s.")
    return message % {"number": source.number, "day": source.valid_until}


def failed_since(source: Certificate, day: date) -> str:
    message = _("The instrument of certificate %(number)s failed a verification on %(day)s.")
    return message % {"number": source.number, "day": day}


def ending_of(source: Certificate) -> str | None:
    """That the certificate is no longer valid or never was, if so, and what to do."""
    if not source.ended_at:
        return is_a_notice(source) if source.is_notice else None
    if (last := last_edition(source)).ended_at:
        return _("Certificate %(number)s has been withdrawn.") % {"number": last.number}
    if last.is_notice:
        return is_a_notice(last)
    replaced = _("Certificate %(number)s has been replaced. Name %(new)s as the in-house source.")
    return replaced % {"number": source.number, "new": last.number}


def differences_from(used_as: StandardCertificate, source: Certificate) -> list[str]:
    """Where a standard's certificate says otherwise than the laboratory's own."""
    found = figure_objections(certificate_copy(used_as), used_as.standard, source)
    if number_key(used_as.number) != source.number_key:
        other = _("The certificate's number is %(typed)s here, but ours is %(number)s.")
        found.append(other % {"typed": used_as.number, "number": source.number})
    if str(used_as.valid_from) < (day := source.content["details"]["calibrated_on"]):
        early = _("It is valid from %(first)s here, but the standard was only calibrated on %(day)s.")
        found.append(early % {"first": used_as.valid_from, "day": day})
    if too_long := outlasts(used_as.valid_until, source):
        found.append(too_long)
    return found


def source_of(used_as: StandardCertificate) -> Certificate | None:
    link = InHouseSource.objects.filter(used_as=used_as.pk).select_related("certificate__submission").first()
    return link.certificate if link else None


def borne_by(used_as: StandardCertificate) -> Certificate | None:
    return borne(used_as.number, used_as.issuer, used_as.standard.number)


def due_source(used_as: StandardCertificate) -> Certificate | None:
    """The certificate that it is linked to, or will be once it is saved."""
    linked, own = source_of(used_as) if used_as.pk else None, borne_by(used_as)
    return own if own and not stands_for(linked, own) else linked


def objections_to(used_as: StandardCertificate) -> list[str]:
    """How a standard's certificate, saved or not, differs from the laboratory's own."""
    if used_as.is_void or not (source := due_source(used_as)):
        return []
    # Naming another institute is the first step in removing a mistaken link.
    has_new_issuer = StandardCertificate.objects.filter(pk=used_as.pk).exclude(issuer=used_as.issuer).exists()
    if (
        has_new_issuer
        and not borne_by(used_as)
        and not names_us(used_as.issuer, source.content, Laboratory.current())
    ):
        return []
    return [is_a_notice(source)] if source.is_notice else differences_from(used_as, source)


def not_linked(own: Certificate) -> str:
    message = _("It has the number of our certificate %(number)s, but is not linked to it.")
    return message % {"number": own.number}


def is_recalled(source: Certificate) -> str:
    return _("Certificate %(number)s is to be amended or recalled.") % {"number": source.number}


def _names_no_error(source: Certificate) -> bool:
    """A definition reports figures under its own names, and any of them might be the error."""
    return frozen_procedure(source.content).has_own_rules


def _warnings(
    used_as: StandardCertificate, source: Certificate, failures: dict[int, date], *, to_act_on: bool = False
) -> list[str]:
    """What is wrong with a link. `to_act_on` leaves out what no manager could put right."""
    found = [*filter(None, [ending_of(source)]), *differences_from(used_as, source)]
    if source.pk in failures:
        found.insert(0, failed_since(source, failures[source.pk]))
    if not (
        certified_points(source.content["results"], used_as.standard)
        or (to_act_on and _names_no_error(source))
    ):
        found.append(nothing_certified(source))
    return found


def warnings_about(used_as: StandardCertificate) -> list[str]:
    """Those objections, and whatever else is wrong with its link."""
    if used_as.is_void:
        return []
    if source := due_source(used_as):
        recalled = [is_recalled(source)] if source.recall else []
        return [*_warnings(used_as, source, later_failures([source])), *recalled]
    if own := namesake(used_as.number):
        message = _(
            "Our own certificate also has the number %(number)s. "
            "If it is this one, name it as the in-house source."
        )
        return [message % {"number": own.number}]
    return []


def warnings_as_stored(used_as: StandardCertificate) -> list[str]:
    """With a link that could not be made: it would close a circle, or our number was drawn only later."""
    own = None if used_as.is_void else borne_by(used_as)
    is_loose = own and not stands_for(source_of(used_as), own)
    return [*([not_linked(own)] if own and is_loose else []), *warnings_about(used_as)]


def warnings_by_certificate(standard: Standard) -> dict[int, list[str]]:
    """For a standard's page. Certificates that have nothing to do with ours cost one query together."""
    held = standard.certificates.all()
    ours = set(namesakes(each.number for each in held).values_list("number_key", flat=True))
    related = (each for each in held if hasattr(each, "in_house") or number_key(each.number) in ours)
    return {each.pk: warnings_as_stored(each) for each in related}


def unsound_links() -> list[tuple[StandardCertificate, list[str]]]:
    """The in-house certificates that new runs may use, and about which there is a warning."""
    links = InHouseSource.objects.filter(
        used_as__is_void=False,
        used_as__valid_until__gte=timezone.localdate(),
        used_as__standard__in_service=True,
    )
    joined = links.select_related("used_as__standard", "certificate__submission").order_by("pk")
    failures = later_failures([link.certificate for link in joined])
    return [
        (link.used_as, found)
        for link in joined
        if (found := _warnings(link.used_as, link.certificate, failures, to_act_on=True))
    ]


def nothing_certified(source: Certificate) -> str:
    if _names_no_error(source):
        defined = _(
            "Certificate %(number)s comes from a definition, which does not say which figure is the error. "
            "Its figures cannot be taken over or compared: type them in, and check them yourself."
        )
        return defined % {"number": source.number}
    message = _("Certificate %(number)s gives no correction for this kind of standard. Check its number.")
    return message % {"number": source.number}
