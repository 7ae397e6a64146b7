"""From a run through its standards, and the laboratory's own work, to the institutes behind them."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from calibration.frozen.content import StandardCopy
from calibration.frozen.freezing import certificate_copy
from calibration.frozen.served_points import points_served
from calibration.models import StandardUse, Submission
from certificates.models import Certificate, InHouseSource
from certificates.tracing.in_house import (
    as_certified,
    borne_by,
    certified_points,
    due_source,
    figures_differ,
    is_a_notice,
    nothing_certified,
    outlasts,
    source_of,
)
from certificates.tracing.own_numbers import names_us, namesake, stands_for
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.context import because
from lims.audit.services import audit
from lims.core.text import Text, narrow, tidy
from lims.laboratory.models import Laboratory
from lims.numbering.search import with_number
from lims.standards.models import Standard, StandardCertificate
from lims.standards.services import save_standard_certificate


@dataclass(frozen=True)
class Link:
    """A standard as the run froze it. If the laboratory calibrated it, `source` is that certificate.

    `points` are those that it served, where another served the rest.
    """

    standard: StandardCopy
    source: Certificate | None
    beneath: list["Link"]
    points: Text | None = None


def chain_of(submission: Submission) -> list[Link]:
    used = {standard["id"]: standard for standard in submission.content["standards"]}.values()
    linked = InHouseSource.objects.filter(used_as__in=[standard["certificate"]["id"] for standard in used])
    sources = {link.used_as_id: link.certificate for link in linked.select_related("certificate__submission")}
    return [
        Link(
            standard,
            source,
            chain_of(source.submission) if source else [],
            points_served(submission.content, standard["id"]),
        )
        for standard in used
        for source in [sources.get(standard["certificate"]["id"])]
    ]


def _standards_in(chain: list[Link]) -> Iterator[int]:
    for link in chain:
        yield link.standard["id"]
        yield from _standards_in(link.beneath)


def _standards_resting_on(certificate: StandardCertificate) -> Iterator[int]:
    yield certificate.standard_id
    runs = StandardUse.objects.filter(certificate=certificate).values("submission")
    for link in InHouseSource.objects.filter(certificate__submission__in=runs).select_related("used_as"):
        yield from _standards_resting_on(link.used_as)


def own_certificate(user: User, number: str) -> Certificate:
    issued = Certificate.objects.visible_to(user).filter(state=Certificate.State.ISSUED)
    if not (source := with_number(issued, number).first()):
        raise ValidationError({"number": _("The laboratory has issued no certificate of this number.")})
    if source.is_notice:
        raise ValidationError({"number": is_a_notice(source)})
    return source


def _save_filled(actor: User, used_as: StandardCertificate, source: Certificate) -> None:
    if not (points := certified_points(source.content["results"], used_as.standard)):
        raise ValidationError({"number": nothing_certified(source)})
    filled = as_certified(certificate_copy(used_as), points, used_as.standard.unit)
    used_as.accuracy, used_as.terms, used_as.corrections = (
        filled["accuracy"],
        filled["terms"],
        filled["corrections"],
    )
    used_as.number = source.number
    if not names_us(used_as.issuer, source.content, Laboratory.current()):
        used_as.issuer = source.content["laboratory"]["name"]
    used_as.valid_from = max(
        used_as.valid_from, date.fromisoformat(source.content["details"]["calibrated_on"])
    )
    used_as.valid_until = min(used_as.valid_until, source.valid_until or date.max)
    save_standard_certificate(actor, used_as)


@transaction.atomic
def add_in_house(actor: User, standard: Standard, number: str, valid_until: date) -> StandardCertificate:
    """Give a standard a certificate that is filled from one of the laboratory's own, and linked to it."""
    require_role(actor, Role.MANAGER)
    source = own_certificate(actor, number)
    if too_long := outlasts(valid_until, source):
        raise ValidationError({"valid_until": too_long})
    used_as = StandardCertificate(standard=standard, valid_from=date.min, valid_until=valid_until)
    _save_filled(actor, used_as, source)
    link_in_house(actor, used_as, source.number)
    return used_as


def _take_the_lock() -> None:
    """One for all links: two made at once could close a circle that neither sees."""
    list(Laboratory.objects.select_for_update())


def _closes_a_circle(used_as: StandardCertificate, source: Certificate) -> bool:
    return bool(set(_standards_resting_on(used_as)) & set(_standards_in(chain_of(source.submission))))


def _set_link(
    actor: User, used_as: StandardCertificate, source: Certificate | None, reason: str = ""
) -> None:
    if (before := source_of(used_as)) == source:
        return
    InHouseSource.objects.filter(used_as=used_as).delete()
    if source:
        InHouseSource.objects.create(used_as=used_as, certificate=source)
    numbers = [each.number if each else "" for each in (before, source)]
    with because(reason) if reason else nullcontext():
        audit(actor, "changed", used_as, {"in_house": numbers})


def link_by_number(actor: User, used_as: StandardCertificate) -> None:
    """Within the transaction that saves it: one that bears the laboratory's own number is linked."""
    if used_as.is_void or not borne_by(used_as):
        return
    _take_the_lock()
    if (source := due_source(used_as)) and not _closes_a_circle(used_as, source):
        _set_link(actor, used_as, source)


def parted_from(before: Certificate | None, used_as: StandardCertificate) -> list[str]:
    """A warning, if a link on which runs rest has just been removed or moved."""
    if not before or stands_for(source_of(used_as), before):
        return []
    message = _("Runs have used this standard. A recall of certificate %(number)s no longer reaches them.")
    is_used = StandardUse.objects.filter(certificate=used_as).exists()
    return [message % {"number": before.number}] if is_used else []


def _bound_to(used_as: StandardCertificate) -> Certificate | None:
    """The certificate whose number it has, with our name or, under a link, with its figures."""
    if own := borne_by(used_as):
        return own
    if (own := namesake(used_as.number)) and stands_for(source_of(used_as), own):
        points = certified_points(own.content["results"], used_as.standard)
        return own if points and not figures_differ(certificate_copy(used_as), points) else None
    return None


@transaction.atomic
def link_in_house(
    actor: User, used_as: StandardCertificate, number: str, *, fill: bool = False, reason: str = ""
) -> None:
    """Say which of the laboratory's own certificates a standard's certificate is. No number undoes that.

    With `fill`, it takes that certificate's number and figures. While they differ, no run on it is signed.
    It cannot be parted from a certificate that it still says it is: a recall would lose the runs on it.
    """
    require_role(actor, Role.MANAGER)
    _take_the_lock()
    source = own_certificate(actor, number) if narrow(tidy(number)) else None
    if source and _closes_a_circle(used_as, source):
        message = _("That would make a circle: a standard would be traced back to itself.")
        raise ValidationError({"number": message})
    if not (source and fill) and (own := _bound_to(used_as)) and not stands_for(source, own):
        message = _(
            "This is entered as our certificate %(number)s. "
            "If it is not, first correct its number and its issuer."
        )
        raise ValidationError({"number": message % {"number": own.number}})
    _set_link(actor, used_as, source, tidy(reason))
    if source and fill:
        _save_filled(actor, used_as, source)
