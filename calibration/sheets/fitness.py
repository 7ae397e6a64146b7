"""Whether a standard suits a role. What bars it blocks a run; a shortfall needs a stated deviation."""

from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from calibration.metrology.stated import Stated
from calibration.procedures.demands import Offered, joined
from calibration.procedures.procedure import Role
from calibration.sheets.layout import Layout
from lims.core.text import InputError, Text
from lims.core.text.numbers import plain
from lims.standards import figures
from lims.standards.models import Standard, StandardCertificate
from lims.standards.pieces import NoLoad
from lims.standards.serving import Served, Units

_OUT_OF_SERVICE = Text("{number} is out of service.", "{number} 已停用。")
_NO_CERTIFICATE = Text(
    "{number} has no certificate that is valid on {day}.", "{number} 在 {day} 没有有效的证书。"
)
OUT_OF_RANGE = Text(
    "{value} is outside the range of {number}, {range}.", "{value} 超出 {number} 的测量范围 {range}。"
)
_FALLS_SHORT = Text(
    "{number} falls short of the specification's {source}. {shortfalls}.",
    "{number} 不满足规范{source} 的要求：{shortfalls}。",
)
_BRIEFLY = {
    "service": Text("Out of service", "已停用"),
    "certificate": Text("No valid certificate", "无有效证书"),
    "range": Text("Range {range}", "测量范围 {range}"),
    "unit": Text("Kept in {unit}", "单位为 {unit}"),
    "gap": Text("Its certificate does not reach {value}", "证书未覆盖 {value}"),
    "load": Text("Its pieces do not make {value}", "无法组合出 {value}"),
}
_GROUPS = (
    Text("Fit", "适用"),
    Text("Fit for some points; others get another", "适用于部分测量点，其余各点另选"),
    Text("Needs a stated deviation", "不满足规范要求，须说明偏离"),
    Text("Cannot be used", "不可用"),
)


def unfit(standard: Standard, day: date, served: Container[int] = ()) -> Text | None:
    """Why a standard cannot be used on a day, whatever is measured.

    `served` are the standards that were in service for the certificate that is being amended.
    """
    if not (standard.in_service or standard.pk in served):
        return _OUT_OF_SERVICE.format(number=standard.number)
    if not standard.certificate_on(day):
        return _NO_CERTIFICATE.format(number=standard.number, day=day)
    return None


def about(text: Text, standard: Standard, value: Decimal) -> Text:
    """A message about a standard at a value, which is in the register's unit like the range beside it."""
    shown = f"{plain(value)} {standard.unit}".strip()
    return text.format(number=standard.number, value=shown, range=standard.range)


def figures_for(certificate: StandardCertificate, role: Role) -> Served:
    """Raises InputError if the role's unit does not suit the standard."""
    units = Units.between(certificate.standard.unit, role.unit)
    return Served(units, certificate.terms, certificate.corrections, certificate.pieces)


def beyond_range(standard: Standard, units: Units, used_at: Sequence[Decimal]) -> list[Decimal]:
    """In the register's unit. A set's range is that of its pieces, and does not limit their loads."""
    if standard.is_set:
        return []
    return [value for value in map(units.to_register.value, used_at) if not standard.covers(value)]


def _barred(certificate: StandardCertificate, role: Role, used_at: Sequence[Decimal]) -> Text | None:
    standard = certificate.standard
    try:
        serving = figures_for(certificate, role)
        for value in used_at if standard.is_set else ():
            serving.load([value])
    except InputError:
        return _BRIEFLY["unit"].format(unit=standard.unit or "1")
    except NoLoad as gap:
        return about(_BRIEFLY["load"], standard, gap.value)
    is_beyond = beyond_range(standard, serving.units, used_at)
    return _BRIEFLY["range"].format(range=standard.range) if is_beyond else None


def not_covering(certificate: StandardCertificate, role: Role, used_at: Sequence[Decimal]) -> Text | None:
    """Why a standard cannot serve at some values: by its range, or by what its certificate states."""
    if reason := _barred(certificate, role, used_at):
        return reason
    serving = figures_for(certificate, role)
    try:
        for value in used_at:
            serving.stated([value])
            if certificate.corrections:
                serving.correction(value)
    except figures.NotCovered as gap:
        return about(_BRIEFLY["gap"], certificate.standard, gap.value)
    return None


def _offered(certificate: StandardCertificate, used_at: Sequence[Decimal]) -> Offered:
    """A value that the certificate does not reach is an error of its own, and adds nothing here."""
    at = [Decimal(certificate.certified_value)] if certificate.certified_value else used_at
    terms, corrections = figures.worst_terms(certificate.terms), []
    with suppress(figures.NotCovered):
        terms = figures.terms_for(certificate.terms, at) or terms
    for value in at:
        with suppress(figures.NotCovered):
            corrections.append(figures.correction_at(certificate.corrections, value))
    stated = [Stated.model_validate(figures.as_stated(term)) for term in terms]
    return Offered(certificate.standard.kind, certificate.standard.characteristics, at, stated, corrections)


def _shortfalls(
    layout: Layout, role: Role, certificate: StandardCertificate, used_at: Sequence[Decimal]
) -> list[Text]:
    if not (demands := layout.procedure.demands):
        return []
    # A demand is in the unit of the kind.
    at = list(map(figures_for(certificate, role).units.to_register.value, used_at))
    return list(demands.shortfalls(role.key, _offered(certificate, at), layout.item))


def falls_short(
    layout: Layout, role: Role, certificate: StandardCertificate, used_at: Sequence[Decimal]
) -> Text | None:
    """What a sheet says of a chosen standard, beyond what the calculation does."""
    demands = layout.procedure.demands
    if (
        not demands
        or demands.in_calculation
        or not (found := _shortfalls(layout, role, certificate, used_at))
    ):
        return None
    number = certificate.standard.number
    return _FALLS_SHORT.format(number=number, source=demands.source, shortfalls=joined(found))


@dataclass(frozen=True)
class Offer:
    standard: Standard
    certificate: StandardCertificate | None
    reason: Text | None


def _valid(standards: Sequence[Standard], role: Role, day: date) -> list[StandardCertificate]:
    valid = (each.certificate_on(day) for each in standards if each.kind == role.kind and each.in_service)
    return list(filter(None, valid))


def _serves_with_others(
    certificate: StandardCertificate,
    role: Role,
    standards: Sequence[Standard],
    day: date,
    used_at: Sequence[Decimal],
) -> bool:
    """Whether it covers some of the values, and each of the rest has a standard that does."""
    left = [value for value in set(used_at) if not_covering(certificate, role, [value])]
    if len(left) == len(set(used_at)):
        return False
    others = _valid(standards, role, day)
    return all(any(not not_covering(other, role, [value]) for other in others) for value in left)


def offers(
    layout: Layout,
    role: Role,
    standards: Sequence[Standard],
    day: date,
    used_at: Sequence[Decimal],
    served: Container[int],
    *,
    is_one_point: bool = False,
) -> Iterator[tuple[Text, list[Offer]]]:
    """The standards of a role's kind, in named groups, the fit ones first."""
    fit: list[Offer] = []
    partly: list[Offer] = []
    short: list[Offer] = []
    barred: list[Offer] = []
    for standard in (standard for standard in standards if standard.kind == role.kind):
        certificate = standard.certificate_on(day)
        if not certificate or unfit(standard, day, served):
            barred.append(
                Offer(standard, certificate, _BRIEFLY["certificate" if standard.in_service else "service"])
            )
        elif reason := not_covering(certificate, role, used_at):
            is_part = not is_one_point and _serves_with_others(certificate, role, standards, day, used_at)
            (partly if is_part else barred).append(Offer(standard, certificate, reason))
        elif found := _shortfalls(layout, role, certificate, used_at):
            short.append(Offer(standard, certificate, joined(found)))
        else:
            fit.append(Offer(standard, certificate, None))
    return ((name, group) for name, group in zip(_GROUPS, (fit, partly, short, barred), strict=True) if group)


def proposed_standard(
    layout: Layout,
    role: Role,
    standards: Sequence[Standard],
    day: date,
    used_at: Sequence[Decimal],
    preferred: Container[int] = (),
) -> Standard | None:
    """The standard to propose for the values of one point, if any covers them.

    One that meets the specification comes first, then a `preferred` one, then the least uncertain there.
    """

    def rank(certificate: StandardCertificate) -> tuple[bool, bool, float, int]:
        at = list(map(figures_for(certificate, role).units.to_register.value, used_at))
        variance = sum(term.u**2 for term in _offered(certificate, at).terms)
        is_short = bool(_shortfalls(layout, role, certificate, used_at))
        return is_short, certificate.standard_id not in preferred, variance, certificate.standard_id

    covering = [each for each in _valid(standards, role, day) if not not_covering(each, role, used_at)]
    return min(covering, key=rank).standard if covering else None
