"""What filed certificates tell `certificates/due.py`."""

from typing import cast

from calibration.frozen.content import DocumentKind
from certificates.due import Dated
from certificates.filed.models import FiledCertificate


def dated_documents(instrument_id: int, customer_id: int) -> list[Dated]:
    own = FiledCertificate.objects.standing().filter(instrument=instrument_id, customer=customer_id)
    return [
        Dated(
            day=each.done_on, kind=cast(DocumentKind, each.kind), valid_until=each.valid_until, order=each.pk
        )
        for each in own
    ]
