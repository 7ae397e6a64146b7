"""The certificate and the record as PDFs, from a run's frozen content alone."""

from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import translation

from calibration.frozen.display import frozen_context
from calibration.models import Submission
from certificates.models import Certificate
from lims.core.printing.pdf import Archival, Asset, Printed, print_pdf, qr_code
from lims.core.tags import raise_superscripts
from lims.files.downloads import file_name
from lims.laboratory.pictures import frozen_pictures

# Long names are set smaller, step by step, until the cover is one page.
COVER_SIZES = ("roomy", "tight", "tight crowded", "tight crowded packed")


def _qr_code(certificate: Certificate) -> Asset:
    """The verification page's address; or, where the laboratory has none, what identifies the certificate."""
    content = certificate.content
    text = f"{certificate.number}\n{content['laboratory']['name']}\n{content['instrument']['serial_number']}"
    if site := content["laboratory"]["public_address"]:
        text = site.rstrip("/") + reverse("verify", args=[certificate.verification_code])
    return qr_code(text)


def print_document(
    kind: str, submission: Submission, certificate: Certificate | None = None, dcc: bytes | None = None
) -> Printed:
    """A submission's "certificate" or "record" as a PDF, not yet sealed.

    Without a certificate it is a preview: the same pages, watermarked, with no number, seal or QR code.
    """
    assets = frozen_pictures(submission.content["laboratory"])
    archival = None
    if certificate:
        assets["qr"] = _qr_code(certificate)
        archival = Archival(certificate.signed_at, {file_name(certificate.number, "xml"): dcc} if dcc else {})
    context = {**frozen_context(submission), "certificate": certificate, "printing": True}
    for size in COVER_SIZES:
        with translation.override("zh-hans"):
            html = render_to_string(f"certificates/print/{kind}.html", context | {"cover_size": size})
        printed = print_pdf(raise_superscripts(html), assets, archival)
        if printed.pages.get("after-cover", 2) == 2:
            break
    return printed
