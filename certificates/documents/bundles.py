"""Certificates as one ZIP: an order's, those that were ticked, or all that a search finds."""

import re
from collections.abc import Collection, Iterator
from itertools import chain, count
from tempfile import TemporaryFile
from zipfile import ZipFile

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import FileResponse, Http404, HttpResponseBase
from django.utils import timezone
from django.utils.translation import gettext as _

from certificates.documents.downloads import name_of_file
from certificates.models import Certificate, CertificateQuerySet
from lims.accounts.models import User
from lims.audit.services import audit
from lims.files.downloads import file_name
from lims.orders.models import Order
from lims.orders.serial_lists import MAX_ITEMS

# As many as an order can have.
MAX_CERTIFICATES = MAX_ITEMS


def _sendable(user: User, wanted: CertificateQuerySet) -> list[Certificate]:
    """The valid ones that the user may see, and one more than the limit if there are too many."""
    visible = wanted.visible_to(user).filter(state=Certificate.State.ISSUED)
    return list(visible.select_related("pdf", "submission").order_by("pk")[: MAX_CERTIFICATES + 1])


def _members(certificates: list[Certificate]) -> Iterator[tuple[str, Certificate]]:
    """Each under its own name, even where cleaning or a disk that ignores case would make two alike."""
    used = set()
    for certificate in certificates:
        name = file_name(
            f"{name_of_file(certificate)}_{certificate.content['instrument']['serial_number']}", "pdf"
        )
        names = chain([name], (f"{name.removesuffix('.pdf')}({copy}).pdf" for copy in count(2)))
        member = next(each for each in names if each.casefold() not in used)
        used.add(member.casefold())
        yield member, certificate


def _send(user: User, certificates: list[Certificate], name: str, **details: str) -> HttpResponseBase:
    """One damaged file refuses the lot, so none is missed."""
    bundle = TemporaryFile()  # noqa: SIM115  The response closes it.
    try:
        with ZipFile(bundle, "w") as archive:
            for member, certificate in _members(certificates):
                assert certificate.pdf
                archive.writestr(member, certificate.pdf.read())
    except Exception:
        bundle.close()
        raise
    with transaction.atomic():
        for certificate in certificates:
            audit(user, "downloaded", certificate, None, document="certificate", **details)
    bundle.seek(0)
    return FileResponse(bundle, as_attachment=True, filename=file_name(name, "zip"))


def _check_count(wanted: int) -> None:
    if wanted > MAX_CERTIFICATES:
        message = _("A ZIP holds at most %(limit)d certificates. Narrow the search, by date for example.")
        raise ValidationError(message % {"limit": MAX_CERTIFICATES})


def _send_selection(user: User, certificates: list[Certificate]) -> HttpResponseBase:
    name = f"certificates-{timezone.localdate()}"
    return _send(user, certificates, name, bundle=name)


def send_certificates(user: User, order: Order, *, with_notices: bool = True) -> HttpResponseBase:
    wanted = Certificate.objects.filter(run__order_item__order=order)
    if not (certificates := _sendable(user, wanted if with_notices else wanted.without_notices())):
        raise Http404
    return _send(user, certificates, order.number, order=order.number)


def send_found(user: User, found: CertificateQuerySet) -> HttpResponseBase:
    if not (certificates := _sendable(user, found)):
        raise ValidationError(_("No issued certificate matches the search."))
    _check_count(len(certificates))
    return _send_selection(user, certificates)


def send_ticked(user: User, ticked: Collection[str]) -> HttpResponseBase:
    """All of them or none. Another customer's certificate is answered like one that does not exist."""
    if not ticked:
        raise ValidationError(_("Tick at least one certificate."))
    _check_count(len(ticked))
    ids = [int(text) for text in ticked if re.fullmatch("[0-9]{1,12}", text)]
    certificates = _sendable(user, Certificate.objects.filter(pk__in=ids))
    if len(certificates) != len(set(ticked)):
        raise ValidationError(_("One of the ticked certificates is not available. Choose them again."))
    return _send_selection(user, certificates)
