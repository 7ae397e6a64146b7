"""From a run through its standards, and the laboratory's own work, to the institutes behind them."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from calibration.frozen.content import StandardCopy
from calibration.models import StandardUse, Submission
from certificates.models import Certificate, InHouseSource
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import audit
from lims.core.text import narrow, tidy
from lims.laboratory.models import Laboratory
from lims.standards.models import StandardCertificate


@dataclass(frozen=True)
class Link:
    """A standard as the run froze it. If the laboratory calibrated it, `source` is that certificate."""

    standard: StandardCopy
    source: Certificate | None
    beneath: list["Link"]


def chain_of(submission: Submission) -> list[Link]:
    used = {standard["id"]: standard for standard in submission.content["standards"]}.values()
    linked = InHouseSource.objects.filter(used_as__in=[standard["certificate"]["id"] for standard in used])
    sources = {link.used_as_id: link.certificate for link in linked.select_related("certificate__submission")}
    return [
        Link(standard, source, chain_of(source.submission) if source else [])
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


@transaction.atomic
def link_in_house(actor: User, used_as: StandardCertificate, number: str) -> None:
    """Say which of the laboratory's own certificates a standard's certificate is. No number undoes that."""
    require_role(actor, Role.MANAGER)
    # One lock for all links: two made at once could close a circle that neither sees.
    list(Laboratory.objects.select_for_update())
    before = InHouseSource.objects.filter(used_as=used_as).select_related("certificate").first()
    InHouseSource.objects.filter(used_as=used_as).delete()
    if number := narrow(tidy(number)):
        issued = Certificate.objects.visible_to(actor).filter(state=Certificate.State.ISSUED)
        if not (source := issued.filter(number__iexact=number).first()):
            raise ValidationError({"number": _("The laboratory has issued no certificate of this number.")})
        if set(_standards_resting_on(used_as)) & set(_standards_in(chain_of(source.submission))):
            message = _("That would make a circle: a standard would be traced back to itself.")
            raise ValidationError({"number": message})
        InHouseSource.objects.create(used_as=used_as, certificate=source)
        number = source.number
    audit(actor, "changed", used_as, {"in_house": [before.certificate.number if before else "", number]})
