"""What is questioned on a standard's certificate or check. A form asks; the API and imports only warn."""

from collections.abc import Callable
from decimal import Decimal

from django.utils.translation import gettext as _

from lims.core.forms.rows import Row
from lims.standards.checks import checks_at, doubts_about
from lims.standards.figures import NotCovered, standard_uncertainty, terms_for, worst_terms
from lims.standards.models import IntermediateCheck, Standard, StandardCertificate

# A mercury thermometer's correction may be several times its U. One that is typed in mg for g is far more.
TIMES = 10
# Objections that need what only `certificates` knows. That app adds them as it starts.
FURTHER_OBJECTIONS: list[Callable[[StandardCertificate], list[str]]] = []
# The same objections, with what the form does not refuse.
FURTHER_WARNINGS: list[Callable[[StandardCertificate], list[str]]] = []


def _yardstick(terms: list[Row], at: Decimal, standard: Standard) -> Decimal:
    """The largest of the limits and uncertainties that hold at a point, and the division."""
    try:
        holding = terms_for(terms, [at])
    except NotCovered:
        holding = worst_terms(terms)
    sizes = (2 * standard_uncertainty(t) if t["form"] == "standard" else Decimal(t["value"]) for t in holding)
    return max(Decimal(standard.characteristics.get("division", 0)), *sizes)


def implausible_corrections(certificate: StandardCertificate, standard: Standard | None = None) -> list[str]:
    """Of a certificate whose figures have been read. `standard` is for one that is not yet its standard's."""
    standard, found = standard or certificate.standard, []
    words = _(
        "The correction of %(correction)s at %(at)s is more than %(times)d times the standard's limit or "
        "uncertainty there, %(size)s. Check its unit and its decimal point."
    )
    listed = [(row, certificate.terms) for row in certificate.corrections if certificate.terms]
    listed += [(piece | {"at": piece["nominal"]}, [piece | {"name": ""}]) for piece in certificate.pieces]
    for row, terms in () if certificate.is_void else listed:
        size = _yardstick(terms, Decimal(row["at"]), standard)
        if abs(Decimal(row["correction"])) > TIMES * size:
            figures = {"correction": row["correction"], "at": row["at"], "size": f"{size.normalize():f}"}
            found.append(words % {"times": TIMES, **{k: f"{v} {standard.unit}" for k, v in figures.items()}})
    return found


def further_objections(certificate: StandardCertificate) -> list[str]:
    return [objection for objections in FURTHER_OBJECTIONS for objection in objections(certificate)]


def warnings_on(certificate: StandardCertificate, standard: Standard | None = None) -> list[str]:
    further = (warning for warnings in FURTHER_WARNINGS for warning in warnings(certificate))
    return [*implausible_corrections(certificate, standard), *further]


def implausible_limit(check: IntermediateCheck) -> list[str]:
    """Of a check whose figures have been read: a limit far wider than the last one at its point."""
    others = [each for each in checks_at(check.standard, check.point) if each.pk != check.pk]
    last = next(
        (each for each in others if each.checked_on <= check.checked_on), others[-1] if others else None
    )
    if not last or Decimal(check.limit) < TIMES * Decimal(last.limit):
        return []
    words = _(
        "The permitted error at this point was ±%(limit)s on %(day)s. Check its unit and its decimal point."
    )
    return [words % {"limit": f"{last.limit} {check.standard.unit}".strip(), "day": last.checked_on}]


def leaves_in_doubt(check: IntermediateCheck) -> list[str]:
    """Of a recorded check that passes only because its limit is wider than one that failed."""
    words = _("This error is beyond the ±%(limit)s that failed on %(day)s, so it does not end the doubt.")
    return [
        words % {"limit": f"{failed.limit} {check.standard.unit}".strip(), "day": failed.checked_on}
        for doubt in (doubts_about(check.standard) if check.passes else ())
        if (failed := doubt.failed) and Decimal(failed.point) == Decimal(check.point)
        if failed.checked_on < check.checked_on and doubt.holds_on(check.checked_on)
        if abs(Decimal(check.error)) > Decimal(failed.limit)
    ]
