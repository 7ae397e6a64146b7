"""A DCC's statements, its text, and who is given it."""

import hashlib
import re
from io import BytesIO
from unittest.mock import patch

import pytest
from django.urls import reverse
from django.utils import timezone
from lxml import etree
from pypdf import PdfReader

from calibration.amendments import start_amendment
from calibration.procedures import procedures
from certificates.dcc.units import _UNITS, d_si
from certificates.issuing import issue_certificate
from lims.audit.models import AuditEntry
from lims.core.printing.pdf import Archival, print_pdf
from lims.customers.models import Customer
from lims.laboratory.models import Laboratory
from tests.support.dccs import find, lines, schema_errors, texts
from tests.support.laboratory import MASS, day
from tests.support.pdfs import blank_print

pytestmark = [pytest.mark.usefixtures("printer"), pytest.mark.slow]
MARKUP = "]]><dcc:x a='1'>&amp;\"<!-- ?>"


def stated(dcc, kind):
    return texts(dcc, f"//statement[@refType='meniscus_{kind}']/declaration/content")


@pytest.fixture
def amendment(lab):
    draft = start_amendment(lab.technician, lab.issued().run)
    return lab.issue(lab.type_in(draft, {"amendment.reason": "质量抄错。", MASS: "100.0488"}))


@pytest.fixture
def awkward(lab):
    """Every optional field is filled, with what would break careless XML."""
    lab.edit(Laboratory.current(), name=MARKUP, phone=MARKUP, postcode="<1>", email="lab@example.cn")
    lab.edit(lab.customers[0], name="王" * 99 + "䶮", name_en="W" * 200, address=MARKUP)
    instrument = lab.edit(lab.instrument(), serial_number="<1>&", model=MARKUP, asset_number=MARKUP)
    typed = dict.fromkeys(["place", "deviation", "medium", "appearance_note"], MARKUP)
    return lab.issued(typed | {"remarks": "一\n二", "next_due": str(day(300))}, instrument)


@pytest.fixture
def bare(lab):
    lab.edit(Laboratory.current(), name_en="", address_en="", phone="", postcode="", email="", is_demo=False)
    lab.edit(Laboratory.current(), accreditation_number="")
    return lab.issued(instrument=lab.edit(lab.instrument(), name_en="", model="", maker=""))


@pytest.mark.parametrize("which", ["amendment", "awkward", "bare"])
def test_it_is_valid(request, which):
    assert schema_errors(request.getfixturevalue(which).dcc.read()) == []


def test_an_amendment_names_the_dcc_that_it_replaces_and_says_what_changed(amendment):
    old, dcc = amendment.replaces, amendment.dcc.read()
    assert texts(dcc, "//uniqueIdentifier") == [f"{old.number}-R1"]
    assert texts(dcc, "//reportAmendedSubstituted/*") == ["substituted", old.number]
    previous = [old.number, "SHA256", hashlib.sha256(old.dcc.read()).hexdigest()]
    assert texts(dcc, "//previousReport/*[not(*)]") == previous
    assert stated(dcc, "amendmentReason") == ["质量抄错。"]
    assert any(text.endswith("100.33 mL → 100.34 mL") for text in stated(dcc, "amendment"))
    assert [lines(each, "volume", "value") for each in (old.dcc.read(), dcc)] == [["100.33"], ["100.34"]]


def test_what_people_typed_stays_text(awkward):
    dcc = awkward.dcc.read()
    assert texts(dcc, "//customer/name/content") == ["王" * 99 + "䶮", "W" * 200]
    assert texts(dcc, "//item/model | //item//identification/value") == [MARKUP, "<1>&", MARKUP]
    assert [stated(dcc, kind) for kind in ("place", "deviation", "remarks")] == [
        [MARKUP],
        [MARKUP],
        ["一\n二"],
    ]
    # That place is the laboratory's own name.
    assert texts(dcc, "//performanceLocation | //statement/date") == ["laboratory", str(day(300))]
    assert stated(dcc, "specimen")
    assert not find(dcc, "//x | //*[@a]")


def test_what_the_pdf_leaves_out_is_left_out(bare):
    dcc = bare.dcc.read()
    assert not find(dcc, "//statement/date | //previousReport | //calibrationLaboratoryCode | //manufacturer")
    assert not stated(dcc, "specimen")
    assert b"100.0288" not in dcc
    assert texts(dcc, "//respPerson[dcc:mainSigner]//content") == ["演示批准人", "技术负责人"]


def test_characters_that_xml_forbids_do_not_stop_an_issue(lab):
    customer = lab.customers[0]
    # No form would take this.
    Customer.objects.filter(pk=customer.pk).update(name="𠮷\x01甲\uffff\x1b")
    customer.refresh_from_db()
    with patch("calibration.guards.unprintable", lambda text: []):
        dcc = lab.issued().dcc.read()
    assert texts(dcc, "//customer/name/content")[0] == "𠮷\ufffd甲\ufffd\ufffd"


def test_nor_do_they_break_a_pdfs_metadata():
    html = '<title>甲\uffff&lt;</title><meta name="author" content="\x01乙">'
    pdf = print_pdf(html, {}, Archival(timezone.now(), {})).pdf
    xmp = etree.fromstring(PdfReader(BytesIO(pdf)).root_object["/Metadata"].get_data())
    assert xmp.xpath("//*[local-name()='li']/text()") == ["甲\ufffd<", "\ufffd乙"]


def test_the_register_is_not_read_after_signing(lab):
    certificate = lab.signed()
    changed = (Laboratory.current(), lab.customers[0], certificate.run.instrument, lab.standards["balance"])
    for registered in (*changed, *lab.users.values()):
        lab.edit(registered, name="Renamed")
    issue_certificate(certificate.pk)
    certificate.refresh_from_db()
    assert b"Renamed" not in certificate.dcc.read()


def test_every_unit_follows_the_d_si_grammar():
    prefix = "micro|milli|centi|hecto|kilo|mega"
    unit = "one|percent|kelvin|degreecelsius|litre|kilogram|gram|metre|second|minute|hour|hertz|volt|ampere"
    grammar = re.compile(rf"((\\({prefix}))?\\({unit}|newton|pascal)(\\tothe\{{-?[1-9]\}})?)+")
    used = {
        each
        for procedure in procedures().values()
        for each in (
            *(quantity.unit for quantity in procedure.quantities),
            *(entry.measure.unit for entry in (*procedure.item_entries, *procedure.entries)),
        )
    }
    assert [each for each in used | set(_UNITS) if not grammar.fullmatch(d_si(each))] == []
    assert (d_si("kPa"), d_si("kg"), d_si("mmHg")) == (r"\kilo\pascal", r"\kilogram", "|mmHg")


def test_the_stored_bytes_are_served_everywhere_and_each_download_is_audited(lab, printer):
    certificate = lab.issued()
    attached = printer.call_args_list[0].args[3]
    api, page = lab.api(lab.customer_a), reverse("certificate_dcc", args=[certificate.pk])
    listed = api.get(f"/api/v1/certificates/{certificate.pk}/").json()["dcc"]
    assert listed == {
        "url": f"http://testserver/api/v1/certificates/{certificate.pk}/dcc/",
        "sha256": hashlib.sha256(attached).hexdigest(),
        "size": len(attached),
    }
    customer, staff = lab.client(lab.customer_a), lab.client(lab.reviewer)
    assert page in customer.get(reverse("portal")).text
    assert page in staff.get(certificate.get_absolute_url()).text
    for response in (api.get(listed["url"]), customer.get(page), staff.get(page, {"view": ""})):
        assert (response.content, response["Content-Type"]) == (attached, "application/xml")
        assert response["Content-Disposition"] == f'attachment; filename="{certificate.number}.xml"'
    downloads = AuditEntry.objects.about(certificate).filter(action="downloaded")
    assert [(entry.actor, entry.details["document"]) for entry in downloads] == [
        (user, "dcc") for user in (lab.customer_a, lab.customer_a, lab.reviewer)
    ]


def test_there_is_none_until_the_certificate_is_issued(lab, printer):
    certificate = lab.signed()
    printer.side_effect = [blank_print(), OSError()]
    issue_certificate(certificate.pk)
    address = f"/api/v1/certificates/{certificate.pk}/"
    assert lab.api(lab.manager).get(address).json()["dcc"] is None
    assert [lab.api(user).get(f"{address}dcc/").status_code for user in (lab.manager, lab.customer_a)] == [
        409,
        404,
    ]
