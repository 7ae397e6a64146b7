"""What an assessor asks to see of an assessed standard."""

from dataclasses import dataclass

from django.db.models import Q, QuerySet

from calibration.assessed_standards.models import AssessedStandard
from calibration.models import RepeatabilityStudy
from lims.standards.models import IntermediateCheck, Standard, StandardCertificate


@dataclass(frozen=True)
class Dossier:
    """Its standards with their certificates and checks, and its procedures' studies. None is void."""

    main: list[Standard]
    auxiliaries: list[Standard]
    certificates: QuerySet[StandardCertificate]
    checks: QuerySet[IntermediateCheck]
    studies: QuerySet[RepeatabilityStudy]

    @property
    def standards(self) -> list[Standard]:
        return [*self.main, *self.auxiliaries]


def dossier_of(assessed: AssessedStandard) -> Dossier:
    main = list(assessed.standards.prefetch_related("certificates"))
    auxiliaries = list(assessed.auxiliaries.prefetch_related("certificates"))
    standing = Q(standard__in=[*main, *auxiliaries], is_void=False)
    served = Q(pk=None)
    for key in assessed.procedures:
        served |= Q(subject__startswith=f"{key}.")
    certificates = StandardCertificate.objects.filter(standing).select_related("standard")
    return Dossier(
        main,
        auxiliaries,
        certificates.order_by("standard__number", "-valid_from", "-id"),
        IntermediateCheck.objects.filter(standing).select_related("standard", "checked_by"),
        RepeatabilityStudy.objects.filter(served, is_withdrawn=False),
    )
