"""Catching a certificate that is filed twice, or a file that is another customer's."""

from hashlib import sha256

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from certificates.filed.models import FiledCertificate
from certificates.models import Certificate
from lims.core.text import narrow
from lims.files.uploads import Upload
from lims.numbering.spelling import number_key


def _plain(text: str) -> str:
    return "".join(narrow(text).split()).casefold()


def _is_same(one: FiledCertificate, other: FiledCertificate) -> bool:
    """Two issuers may chance on one number, but hardly for one instrument on one day."""
    if number_key(one.number) != number_key(other.number):
        return False
    issuers = {_plain(each.issuer) for each in (one, other) if each.issuer}
    return one.done_on == other.done_on or len(issuers) < 2


def refuse_twins(filed: FiledCertificate, upload: Upload | None) -> None:
    """One certificate may cover several of a customer's instruments, and is then filed under each."""
    others = FiledCertificate.objects.standing().exclude(pk=filed.pk)
    if any(_is_same(filed, other) for other in others.filter(instrument=filed.instrument_id)):
        raise ValidationError({"number": _("This certificate is already filed under this instrument.")})
    own = Certificate.objects.filter(number_key=number_key(filed.number), run__instrument=filed.instrument_id)
    if own.filter(run__calibrated_on=filed.done_on).exists():
        raise ValidationError({"number": _("This certificate was issued here, and needs no filing.")})
    if not (file_hash := sha256(upload.content).hexdigest() if upload else filed.file and filed.file.sha256):
        return
    if Certificate.objects.filter(pdf__sha256=file_hash).exists():
        raise ValidationError({"file": _("This certificate was issued here, and needs no filing.")})
    for other in others.filter(file__sha256=file_hash):
        if other.customer_id != filed.customer_id:
            message = _("This file is already filed for another customer, as %(number)s.")
        elif other.instrument_id == filed.instrument_id or number_key(other.number) != number_key(
            filed.number
        ):
            message = _("This file is already filed, as %(number)s.")
        else:
            continue
        raise ValidationError({"file": message % {"number": other.number}})
