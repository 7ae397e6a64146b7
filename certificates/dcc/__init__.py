"""The certificate as a PTB Digital Calibration Certificate. docs/certificates.md has the mapping."""

from lxml import etree

from calibration.frozen.content import kind_of
from calibration.frozen.display import frozen_context
from certificates.dcc.administration import administrative_data
from certificates.dcc.elements import DCC, SCHEMA_VERSION, XSI, Element, dcc
from certificates.dcc.measurements import measurement_results
from certificates.models import Certificate


def _drop_english(root: Element) -> None:
    found = root.xpath(
        "//dcc:content[@lang = 'en'] | //dcc:usedLangCodeISO639_1[. = 'en']", namespaces={"dcc": DCC}
    )
    for english in found:
        english.getparent().remove(english)


def has_dcc(certificate: Certificate) -> bool:
    """Every DCC says that it is a calibration certificate, which a verification's documents are not."""
    return kind_of(certificate.content) == "calibration"


def write_dcc(certificate: Certificate) -> bytes:
    """From what the PDF prints: the frozen content, the steps and the number."""
    context = frozen_context(certificate.submission)
    root = dcc(
        "digitalCalibrationCertificate",
        administrative_data(certificate, context),
        measurement_results(context),
        schemaVersion=SCHEMA_VERSION,
    )
    if context["is_chinese_alone"]:
        _drop_english(root)
    root.set(f"{{{XSI}}}schemaLocation", f"{DCC} {DCC}/v{SCHEMA_VERSION}/dcc.xsd")
    written: bytes = etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
    return written
