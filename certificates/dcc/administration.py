"""The DCC's administrative data: what the certificate's cover says."""

from collections.abc import Iterator

from django.utils import timezone

from calibration.frozen.content import Addressed, Content
from calibration.frozen.display import FrozenContext
from calibration.procedures import frozen_procedure
from certificates.dcc.elements import (
    Element,
    bilingual,
    dcc,
    entered,
    identification,
    if_any,
    if_filled,
    words,
)
from certificates.dcc.statements import statements
from certificates.models import Certificate
from lims.core.release import release
from lims.core.text import Text

_ROLES = Text("Approved by", "批准人"), Text("Checked by", "核验员"), Text("Calibrated by", "校准员")


def _replaced(old: Certificate) -> Iterator[Element]:
    yield dcc(
        "reportAmendedSubstituted",
        dcc("typeOfChange", "substituted"),
        dcc("replacedUniqueIdentifier", old.number),
    )
    file, kind = (old.dcc, "DCC") if old.dcc else (old.pdf, "PDF")
    assert file
    referral = Text("The {kind} of the certificate that this one replaces", "被替代证书的 {kind} 文件")
    yield dcc(
        "previousReport",
        words("referral", referral.format(kind=kind)),
        dcc("referralID", old.number),
        dcc("procedure", "SHA256"),
        dcc("value", file.sha256),
    )


def _core_data(certificate: Certificate, content: Content) -> Element:
    details = content["details"]
    # The first wording took any typed place for another, even a room of the laboratory.
    is_laboratory = content["place"]["is_laboratory"] if content["wording"] > 1 else not details["place"]
    return dcc(
        "coreData",
        dcc("countryCodeISO3166_1", "CN"),
        dcc("usedLangCodeISO639_1", "zh"),
        dcc("usedLangCodeISO639_1", "en"),
        dcc("mandatoryLangCodeISO639_1", "zh"),
        dcc("uniqueIdentifier", certificate.number),
        if_filled("receiptDate", details["received_on"]),
        dcc("beginPerformanceDate", details["calibrated_on"]),
        dcc("endPerformanceDate", details["calibrated_on"]),
        # Another place may be the customer's or a branch. A statement gives it.
        dcc("performanceLocation", "laboratory" if is_laboratory else "other"),
        dcc("issueDate", timezone.localdate(certificate.signed_at).isoformat()),
        *(_replaced(certificate.replaces) if certificate.replaces else ()),
    )


def _item(content: Content) -> Element:
    instrument, data = content["instrument"], content["document"]["item"]
    entries = frozen_procedure(content).item_entries
    serial = instrument["serial_number"].strip() or "/"
    return dcc(
        "item",
        words("name", bilingual(instrument, "name")),
        dcc("manufacturer", words("name", instrument["maker"])) if instrument["maker"] else None,
        if_filled("model", instrument["model"]),
        dcc(
            "identifications",
            identification("manufacturer", serial, Text("Serial number", "出厂编号"), "basic_serialNo"),
            identification("customer", instrument["asset_number"], Text("Customer's number", "客户管理编号")),
        ),
        if_any("itemQuantities", (entered(e, data[e.key], "itemQuantity") for e in entries if e.key in data)),
    )


def _contact(tag: str, party: Addressed, *, email: str = "", phone: str = "", postcode: str = "") -> Element:
    return dcc(
        tag,
        words("name", bilingual(party, "name")),
        if_filled("eMail", email),
        if_filled("phone", phone),
        dcc(
            "location",
            if_filled("postCode", postcode),
            words("further", bilingual(party, "address")),
        ),
    )


def _person(name: str, role: str, *, post: str = "", signs: bool = False) -> Element:
    return dcc(
        "respPerson",
        dcc("person", words("name", name)),
        words("description", post) if post else None,
        dcc("role", role),
        dcc("mainSigner", "true") if signs else None,
    )


def administrative_data(certificate: Certificate, context: FrozenContext) -> Element:
    content, review, signature = context["frozen"], context["review"], context["signature"]
    assert review
    assert signature
    laboratory = content["laboratory"]
    approved, checked, calibrated = (
        role.zh if context["is_chinese_alone"] else f"{role.zh} {role.en}" for role in _ROLES
    )
    return dcc(
        "administrativeData",
        dcc("dccSoftware", dcc("software", words("name", "Meniscus"), dcc("release", release()))),
        _core_data(certificate, content),
        dcc("items", _item(content)),
        dcc(
            "calibrationLaboratory",
            if_filled("calibrationLaboratoryCode", laboratory["accreditation_number"]),
            _contact(
                "contact",
                laboratory,
                email=laboratory["email"],
                phone=laboratory["phone"],
                postcode=laboratory["postcode"],
            ),
        ),
        dcc(
            "respPersons",
            _person(signature.name, approved, post=signature.post, signs=True),
            _person(review.name, checked),
            *(_person(technician["name"], calibrated) for technician in content["technicians"]),
        ),
        _contact("customer", content["customer"]),
        dcc("statements", *statements(context)),
    )
