"""An assessed standard as a run freezes it, and as the run's signature notes it."""

from typing import TypedDict

from calibration.assessed_standards.models import AssessedStandard, AssessmentCertificate
from calibration.frozen.content import AssessedStandardCopy


class AssessmentCopy(TypedDict):
    """What a signed verification rests on. The name, range and list of standards may change afterwards."""

    id: int
    number: str
    valid_from: str
    valid_until: str


def printed_copy(assessed: AssessedStandard, certificate: AssessmentCertificate) -> AssessedStandardCopy:
    return {
        "id": assessed.pk,
        "name": assessed.name,
        "name_en": assessed.name_en,
        "range": assessed.range,
        "uncertainty": assessed.uncertainty,
        "certificate_number": certificate.number,
        "valid_until": certificate.valid_until.isoformat(),
    }


def assessment_copy(certificate: AssessmentCertificate) -> AssessmentCopy:
    return {
        "id": certificate.pk,
        "number": certificate.number,
        "valid_from": certificate.valid_from.isoformat(),
        "valid_until": certificate.valid_until.isoformat(),
    }


def assessment_behind(printed: AssessedStandardCopy) -> AssessmentCopy:
    """The certificate that a run prints."""
    number, valid_until = printed["certificate_number"], printed["valid_until"]
    own = AssessmentCertificate.objects.filter(assessed_standard=printed["id"], is_void=False)
    if certificate := own.filter(number=number, valid_until=valid_until).first():
        return assessment_copy(certificate)
    # It was corrected in the very moment of the signature. This matches none, and so goes to the manager.
    return {"id": 0, "number": number, "valid_from": "", "valid_until": valid_until}
