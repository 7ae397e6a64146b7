"""What people type stays text, and stays inside the page, wherever it is shown."""

import subprocess
from io import BytesIO
from types import SimpleNamespace
from urllib.parse import urlsplit
from zipfile import ZipFile

import lxml.html
import pytest
from django.contrib.staticfiles import finders
from django.urls import reverse
from lxml import etree

from calibration.amendments import start_amendment
from lims.instruments.models import Instrument
from lims.mail.models import Notice
from tests.lims.site.test_routes import ROUTES, VISITORS, fill
from tests.support.awkward import AWKWARD, ELEMENT, awkward, make_awkward
from tests.support.benches import rolled_back
from tests.support.browser import chromium
from tests.support.laboratory import Lab
from tests.support.pdfs import blank_documents, lacking, pages_of, text_of
from tests.support.servers.programs import program

pytestmark = pytest.mark.django_db
TYPED = dict.fromkeys(
    ("place", "appearance_note", "medium", "deviation", "remarks", "slips_checked"), awkward()
)
PDFS = (
    "preview_certificate",
    "preview_record",
    "uncertainty_report",
    "validation_report",
    "order_receipt",
    "order_labels",
)
# In points. The sheet of labels is printed nearly to its edge.
MARGINS = {"certificate": 40, "record": 40, "order_receipt": 40, "order_labels": 0}


def _pages(lab, named):
    for visitor in ("manager", "technician", "signatory", "customer-a"):
        client = lab.client(lab.users[visitor])
        for route, (method, thing, answers) in ROUTES.items():
            answers = dict(zip(VISITORS, answers.split(), strict=True))
            is_new = (
                visitor in {"manager", "customer-a"}
                or answers["manager"] != "200"
                or route in {"home", "run"}
            )
            if method == "get" and answers[visitor] == "200" and is_new and route not in PDFS:
                response = client.get(reverse(route, args=[named[thing]] if thing else []))
                if response["Content-Type"].startswith("text/html") and response.content:
                    yield (visitor, route), response.content


@pytest.fixture(scope="module")
def made(django_db_setup, django_db_blocker):
    with rolled_back(django_db_blocker):
        lab = Lab()
        named = fill(lab)
        instrument = lab.instrument()
        with blank_documents():
            original = lab.issued(instrument=instrument)
        make_awkward()
        for user in lab.users.values():
            user.refresh_from_db()
        original.run.instrument.refresh_from_db()
        draft = start_amendment(lab.technician, original.run)
        certificate = lab.issue(lab.type_in(draft, TYPED | {"amendment.reason": awkward()}))
        submitted = lab.submitted(TYPED, Instrument.objects.get(pk=named["instrument"]))
        named |= {
            "certificate": certificate.pk,
            "submitted": submitted.pk,
            "code": certificate.verification_code,
        }
        client = lab.client(lab.manager)
        pages = dict(_pages(lab, named))
        for name, run in (("amendment", certificate.run), ("submitted", submitted)):
            pages["reviewer", name] = lab.client(lab.reviewer).get(run.get_absolute_url()).content
        pages["reviewer", "batch"] = lab.client(lab.reviewer).get(reverse("review_batch")).content
        papers = {name: client.get(reverse(name, args=[named["order"]])).getvalue() for name in PDFS[-2:]}
        return SimpleNamespace(
            pages=pages,
            pdfs={"certificate": certificate.pdf.read(), "record": certificate.record.read(), **papers},
            dcc=lab.api(lab.manager).get(f"/api/v1/certificates/{certificate.pk}/dcc/").getvalue(),
            bundle=client.post(reverse("certificates_zip"), {"ticked": [certificate.pk]}).getvalue(),
            notice=Notice.objects.get(key__startswith="superseded").wording,
            content=certificate.content,
        )


def test_no_page_takes_it_for_markup(made):
    trees = {name: lxml.html.fromstring(page.decode()) for name, page in made.pages.items()}
    assert [name for name, tree in trees.items() if tree.xpath(f"//{ELEMENT} | //*[@a]")] == []
    assert sum(AWKWARD in tree.text_content() for tree in trees.values()) > 35


@pytest.mark.exhaustive
def test_no_page_grows_wider_than_its_window(made):
    def answer(route):
        path = urlsplit(route.request.url).path
        if path == "/":
            route.fulfill(body=html, content_type="text/html")
        elif path.endswith(".css"):
            route.fulfill(path=finders.find(path.removeprefix("/static/")))
        else:
            route.abort()

    too_wide = {}
    with chromium() as browser:
        page = browser.new_page()
        page.route("**/*", answer)
        for (visitor, name), html in made.pages.items():
            if ELEMENT.encode() in html.partition(b"<main")[2] or name in {"home", "portal"}:
                width = 390 if visitor == "customer-a" else 1366
                page.set_viewport_size({"width": width, "height": 800})
                page.goto("http://127.0.0.1/")
                if (found := page.evaluate("document.documentElement.scrollWidth")) > width:
                    too_wide[visitor, name] = found
    assert too_wide == {}


@pytest.mark.parametrize("name", MARGINS)
def test_a_pdf_prints_it_as_typed_and_on_the_paper(made, name):
    assert lacking(text_of(made.pdfs[name]), AWKWARD[:12] if name == "order_labels" else AWKWARD) == []
    boxes = subprocess.run(
        [program("pdftotext"), "-bbox", "-", "-"], input=made.pdfs[name], capture_output=True, check=True
    )
    for page in lxml.html.fromstring(boxes.stdout).iter("page"):
        right, bottom = float(page.get("width")) - MARGINS[name], float(page.get("height"))
        assert [w.text for w in page if float(w.get("xmax")) > right or float(w.get("ymax")) > bottom] == []


def test_the_cover_stays_one_page_with_every_name_whole(made):
    cover, names = (
        pages_of(made.pdfs["certificate"])[0],
        made.content["customer"] | made.content["instrument"],
    )
    assert (
        lacking(
            cover, "Date of issue", "Postcode", *(text for text in names.values() if isinstance(text, str))
        )
        == []
    )


def test_the_dcc_and_the_customers_notice_hold_it_as_text(made):
    root, serial_number = etree.fromstring(made.dcc), made.content["instrument"]["serial_number"]
    assert serial_number in root.itertext()
    assert not root.xpath(f"//*[local-name() = '{ELEMENT}']")
    assert awkward() in made.notice["body"]


def test_a_file_name_has_no_folder_and_nothing_that_windows_forbids(made):
    (name,) = ZipFile(BytesIO(made.bundle)).namelist()
    assert (set(name) & set('/\\<>:"|?*'), name.endswith(".pdf")) == (set(), True)
    assert len(name.encode()) < 255
