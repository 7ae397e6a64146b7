"""The certificate and the record as PDFs, from a run's frozen content alone."""

from collections.abc import Mapping
from typing import Any

from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import translation

from calibration.frozen.content import Content, face_of
from calibration.frozen.display import content_context, frozen_context
from calibration.frozen.pictures import pictures_of, signatures_of
from calibration.models import Submission
from certificates.documents.faces import page_style, without_english
from certificates.models import Certificate
from lims.core.printing.pdf import Archival, Asset, Printed, print_pdf, qr_code
from lims.core.tags import raise_superscripts
from lims.files.downloads import file_name

# Long names are set smaller, step by step, until the cover is one page.
COVER_SIZES = ("roomy", "tight", "tight crowded", "tight crowded packed")
# A cover that has more lines, or wider margins, also gives up some of its seal's and its dates' room.
_FINER_SIZES = ("roomy", "tight", "tight snug", "tight snug crowded", "tight snug crowded packed")


def cover_sizes(content: Content) -> tuple[str, ...]:
    """The cover's classes, in the order in which they are tried."""
    return _FINER_SIZES if "face" in content or "verification" in content else COVER_SIZES


def _qr_code(certificate: Certificate) -> Asset:
    """The verification page's address; or, where the laboratory has none, what identifies the certificate."""
    content = certificate.content
    text = f"{certificate.number}\n{content['laboratory']['name']}\n{content['instrument']['serial_number']}"
    if site := content["laboratory"]["public_address"]:
        text = site.rstrip("/") + reverse("verify", args=[certificate.verification_code])
    return qr_code(text)


def _html(kind: str, context: Mapping[str, Any], cover_size: str) -> str:
    with translation.override("zh-hans"):
        more = {"printing": True, "cover_size": cover_size}
        html = raise_superscripts(render_to_string(f"certificates/print/{kind}.html", {**context, **more}))
    return without_english(html) if context["is_chinese_alone"] else html


def _print(
    kind: str, context: Mapping[str, Any], assets: Mapping[str, Asset], archival: Archival | None = None
) -> Printed:
    content: Content = context["frozen"]
    style = page_style(kind, face_of(content))
    for size in cover_sizes(content):
        printed = print_pdf(_html(kind, context, size), assets, archival, style)
        if printed.pages.get("after-cover", 2) == 2:
            break
    return printed


def preview_html(content: Content, kind: str = "certificate") -> str:
    """What `print_preview` lays out. It has no stylesheet, and names its pictures `asset:NAME`."""
    return _html(kind, content_context(content), COVER_SIZES[0])


def print_preview(content: Content, kind: str = "certificate") -> Printed:
    """The "certificate" or "record" of any content, stored or not: watermarked, and signed by nobody."""
    return _print(kind, content_context(content), pictures_of(content))


def print_document(
    kind: str, submission: Submission, certificate: Certificate | None = None, dcc: bytes | None = None
) -> Printed:
    """A submission's "certificate" or "record" as a PDF, not yet sealed.

    Without a certificate it is a preview: the same pages, watermarked, with no number, seal, signature
    pictures or QR code.
    """
    assets = pictures_of(submission.content)
    archival = None
    if certificate:
        assets |= {"qr": _qr_code(certificate), **signatures_of(submission.steps.all())}
        archival = Archival(certificate.signed_at, {file_name(certificate.number, "xml"): dcc} if dcc else {})
    return _print(kind, {**frozen_context(submission), "certificate": certificate}, assets, archival)
