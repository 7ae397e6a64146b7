"""A laboratory's own numbers, statements and signatures, on documents that outlast a change of them all."""

import json
from io import BytesIO

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from lims.site.demo.own_documents.signatures import drawn_signature
from tests.support.browser import button, link, log_in, save_form
from tests.support.laboratory import PASSWORD, day
from tests.support.own_documents.verifications import AUTHORISATION
from tests.support.pdfs import lacking, text_of
from tests.support.servers.site import new_site
from tests.support.sheet_page import SheetPage

# The register, the limits and the readings. Other journeys type those.
DRAFTS = """
from tests.support.laboratory import Lab
from tests.support.own_documents.verifications import failing, passing
lab = Lab()
print([run.pk for run in (lab.draft(), passing(lab), failing(lab), lab.draft())])
"""
STAFF = ("technician", "reviewer", "signatory")
PATTERNS = {
    "calibration": "容字第{年}-{4位}号",
    "verification": "容检字第{年}-{4位}号",
    "notice": "容通字{年}/{3位}",
}
STATEMENT, NEW_STATEMENT = "如有异议，请于十五日内提出。", "涂改无效。"


@pytest.fixture
def site(browser, tmp_path):
    with new_site(tmp_path) as site:
        yield site.start("serve")


def set_pattern(page, document, pattern, first=""):
    page.goto("/laboratory/numbers/")
    link(page.locator(f"#{document}"), "Edit").click()
    page.wait_for_load_state()
    page.get_by_label("Pattern").fill(pattern)
    page.get_by_label("First number").fill(first)
    page.get_by_label("Reason for the change").fill("质量手册")
    button(page, "Save").click()
    expect(page.locator(f"#{document}")).to_contain_text(pattern)


def edit_face(page, statement, form_number):
    page.goto("/laboratory/face/edit/")
    page.get_by_label("In Chinese").first.fill(statement)
    page.get_by_text("The record's controlled form").click()
    page.locator("[name=form_number]").fill(form_number)
    expect(page.frame_locator(".preview iframe").get_by_text(form_number).first).to_be_attached()


def confirm(page):
    page.get_by_label("Reason for the change").fill("质量手册")
    button(page, "See what it alters").click()
    button(page, "Confirm the change").click()
    expect(page.locator("main > .notice.success")).to_be_visible()


def upload_signature(page, name):
    page.goto("/account/signature/")
    file = {"name": "签名.png", "mimeType": "image/png", "buffer": drawn_signature(name).content}
    save_form(page, {"picture": file, "password": PASSWORD})


def issue(pages, run):
    for role in STAFF:
        (page := pages[role]).goto(f"/runs/{run}/")
        if role == "technician":
            (sheet := SheetPage(page)).submit()
            sheet.expect_submitted()
        elif role == "reviewer":
            button(page, "Approve").click()
            expect(page.get_by_role("heading", level=1)).to_contain_text("Awaiting signature")
        else:
            page.get_by_label("Your password", exact=True).fill(PASSWORD)
            button(page, "Sign").click()
            expect(link(page, "Download the record")).to_be_visible()


def as_it_stands(page, run):
    """Its document, its record, and what its page and its public page say."""
    page.goto(f"/runs/{run}/")
    addresses = [
        page.locator(f"aside a[href*='/{end}/']").first.get_attribute("href") for end in ("pdf", "record")
    ]
    said = page.locator("main").inner_text()
    page.locator("a[href^='/verify/']").evaluate("link => link.removeAttribute('target')")
    page.locator("a[href^='/verify/']").click()
    return (
        *(page.request.get(each).body() for each in addresses),
        said,
        page.locator("#certificate").inner_text(),
    )


def pictures(pdf):
    return {image.data for image in PdfReader(BytesIO(pdf)).pages[0].images}


@pytest.mark.exhaustive
def test_three_kinds_are_issued_as_the_manual_says_and_stay_so_when_every_setting_changes(visitors, site):
    made = site.lims("shell", "--verbosity=0", "--command", DRAFTS)
    assert made.returncode == 0, made.stderr
    *runs, later = json.loads(made.stdout)
    pages = {role: visitors.page(site) for role in ("manager", *STAFF)}
    for role, page in pages.items():
        page.goto("/login/")
        log_in(page, role, PASSWORD)
    manager, year = pages["manager"], day().year

    for document, pattern in PATTERNS.items():
        set_pattern(manager, document, pattern, "351" if document == "calibration" else "")
    edit_face(manager, STATEMENT, "JL-07-02")
    confirm(manager)
    for role, name in zip(STAFF, ("样签甲", "样签乙", "样签丙"), strict=True):
        upload_signature(pages[role], name)
    for run in runs:
        issue(pages, run)

    issued = [as_it_stands(manager, run) for run in runs]
    calibration, verification, notice = (text_of(each[0]) for each in issued)
    assert lacking(calibration, "校准证书", f"容字第{year}-0351号", "校准员", "100.33") == []
    assert lacking(verification, "检定证书", f"容检字第{year}-0001号", "检定结论", "A 级", "有效期至") == []
    assert lacking(notice, "检定结果通知书", f"容通字{year}/001", "不合格", "101.33") == []
    assert "有效期至" not in text_of(issued[2][0]).partition("检定依据")[0]
    for text in (verification, notice):
        assert lacking(text, "检定员", "检定依据", AUTHORISATION, "量标证字第001号") == []
    for document, record, *_pages in issued:
        assert lacking(text_of(document), STATEMENT) == lacking(text_of(record), "JL-07-02") == []
    # Beside the logo and the seal. A QR code is drawn, and is no picture.
    assert len(pictures(issued[0][0]) & pictures(issued[1][0]) & pictures(issued[2][0])) >= 3 + 2

    for document in PATTERNS:
        set_pattern(manager, document, f"{document[0].upper()}-{{年}}-{{6位}}")
    edit_face(manager, NEW_STATEMENT, "JL-07-03")
    manager.get_by_label("Language of the documents").select_option("zh")
    manager.get_by_text("Pre-printed paper").click()
    manager.locator('[name="cover_margins.top"]').fill("45")
    confirm(manager)
    manager.goto("/regulations/pyknometer/edit/")
    manager.get_by_label("Longest interval, in months").fill("12")
    manager.locator('[name="limits.volume.class.A"]').first.fill("±0.1")
    manager.get_by_label("I have checked all this").check()
    confirm(manager)
    manager.goto("/procedures/pyknometer/edit/")
    manager.locator("[name=digits]").select_option("1")
    confirm(manager)
    manager.goto("/laboratory/verification/edit/")
    save_form(manager, {"authorisation_number": "（试）法计（2027）009号"})
    manager.goto("/laboratory/edit/")
    save_form(manager, {"name": "更名后的计量所"})
    for role, name in zip(STAFF, ("样签丁", "样签戊", "样签己"), strict=True):
        upload_signature(pages[role], name)

    assert [as_it_stands(manager, run) for run in runs] == issued
    issue(pages, later)
    newer = as_it_stands(manager, later)[0]
    assert lacking(text_of(newer), f"C-{year}-000001", NEW_STATEMENT, "更名后的计量所") == []
    assert "Certificate" not in text_of(newer)
    assert len(pictures(issued[0][0]) - pictures(newer)) == 3
    assert site.lims("verify").returncode == 0
    assert "Traceback" not in site.output
