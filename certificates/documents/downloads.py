from django.http import Http404, HttpResponse

from certificates.models import Certificate
from lims.accounts.models import User
from lims.audit.services import audit
from lims.files.downloads import file_response


def name_of_file(certificate: Certificate) -> str:
    """A notice says what it is, so that nobody files it as a certificate."""
    return f"{certificate.number}-notice" if certificate.is_notice else certificate.number


def send_document(user: User, certificate: Certificate, kind: str, *, download: bool = True) -> HttpResponse:
    """Send a certificate that the user may see, or its DCC; or its record, which is for staff alone."""
    file = getattr(certificate, "pdf" if kind == "certificate" else kind)
    if not file or (kind == "record" and not user.is_staff):
        raise Http404
    name = f"{certificate.number}-record" if kind == "record" else name_of_file(certificate)
    # The file cannot say so itself: it stays as it was issued.
    name += f"-{certificate.state}" if certificate.ended_at else ""
    # A browser would treat XML that it is shown as a page.
    response = file_response(file, name, download=download or kind == "dcc")
    audit(user, "downloaded", certificate, document=kind)
    return response
