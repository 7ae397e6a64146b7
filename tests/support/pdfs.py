"""Reading PDFs, and a quick stand-in for rendering where a test does not look at the pages."""

import unicodedata
from functools import lru_cache
from io import BytesIO
from unittest.mock import patch

from asn1crypto import x509
from cryptography.hazmat.primitives.serialization import Encoding
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko_certvalidator import ValidationContext
from pypdf import PdfReader, PdfWriter

from certificates.seals.keys import key_for_sealing
from certificates.seals.sealing import seal
from lims.core.printing.pdf import Printed


def squeezed(text):
    """Text without its spacing, which is the layout's business."""
    return "".join(unicodedata.normalize("NFKC", text).split()).replace("−", "-")


@lru_cache(maxsize=8)
def pages_of(pdf):
    return [squeezed(page.extract_text()) for page in PdfReader(BytesIO(pdf)).pages]


def text_of(pdf):
    return "".join(pages_of(pdf))


def lacking(text, *wanted):
    return [part for part in wanted if squeezed(part) not in text]


def picture_count(pdf):
    return len(PdfReader(BytesIO(pdf)).pages[0].images)


def title_of(pdf):
    return PdfReader(BytesIO(pdf)).metadata.title


def seal_status(pdf, *roots, moment=None):
    """pyHanko's verdict on a PDF's one seal, trusting `roots`, or else the seal's own certificate."""
    (embedded,) = PdfFileReader(BytesIO(pdf)).embedded_signatures
    trusted = [x509.Certificate.load(root.public_bytes(Encoding.DER)) for root in roots]
    context = ValidationContext(
        trust_roots=trusted or [embedded.signer_cert], allow_fetching=False, moment=moment
    )
    return validate_pdf_signature(embedded, context)


def blank_pdf(title=""):
    writer, pdf = PdfWriter(), BytesIO()
    writer.add_blank_page(595, 842)
    writer.add_metadata({"/Title": title})
    writer.write(pdf)
    return pdf.getvalue()


def blank_print(title="", unprintable=""):
    return Printed(blank_pdf(title), frozenset(unprintable), {})


def blank_document(kind, submission, certificate, dcc=None):
    return blank_print(f"{kind} {certificate.number}")


def blank_documents():
    """Within this, each issued document is an empty page, titled with its kind and number."""
    return patch("certificates.issuing.print_document", side_effect=blank_document)


def sealed(key=None):
    return seal(blank_pdf("100.33 mL"), key or key_for_sealing("演示实验室"), "演示实验室", "JZ2026-00001")
