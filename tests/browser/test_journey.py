"""From an empty laboratory to the customer's download, by the pages alone and with a real worker.

The standards and the readings are those of JJF(津) 3039-2025, appendices D and E.
"""

import hashlib
import json
import re
import subprocess
from datetime import UTC, datetime, timedelta
from io import BytesIO
from itertools import chain

import pytest
from PIL import Image
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.support.browser import button, link, log_in, save_form
from tests.support.servers.programs import program
from tests.support.servers.site import new_site
from tests.support.sheet_page import COMPARISONS, FILLS, MASS_2, ROOM, VOLUME, VOLUME_U, SheetPage, point

PASSWORD = "still water 20.5"
CUSTOMER = "海河化工有限公司"
REASON = "请核对第二次称量。"
STAFF = {"technician": "李校准", "reviewer": "赵核验", "signatory": "孙批准"}
# Number → kind, name, range, limits of error.
STANDARDS = {
    "B-01": ("Balance", "电子天平", "0", "220", {"重复性": "0.020", "偏载": "0.100", "示值误差": "0.150"}),
    "T-01": ("Thermometer", "数字温度计", "0", "50", {"示值误差": "0.10"}),
    "T-02": ("Thermometer", "标准水银温度计", "-30", "50", {"估读": "0.01"}),
    "H-01": ("Bath", "恒温槽", "-30", "100", {"不均匀": "0.02", "波动": "0.02"}),
}
CHARACTERISTICS = {
    "Balance": {"balance.division": "0.1 mg", "balance.class": "I"},
    "Thermometer": {"thermometer.division": "0.1"},
    "Bath": {
        "bath.horizontal_difference": "0.02",
        "bath.greatest_difference": "0.04",
        "bath.fluctuation": "0.04",
    },
}
CORRECTIONS = {"0": "-0.02", "20": "-0.03", "40": "0.04"}


@pytest.fixture
def site(browser, tmp_path):
    with new_site(tmp_path) as site:
        yield site.start("serve")


def day(offset):
    return (datetime.now(UTC) + timedelta(days=offset)).date().isoformat()


def picture():
    png = BytesIO()
    Image.new("RGB", (200, 200), "red").save(png, "PNG")
    return {"name": "picture.png", "mimeType": "image/png", "buffer": png.getvalue()}


def login(user, name):
    return {"username": user, "name": name, "new_password": PASSWORD, "repeated": PASSWORD}


def go(page, section, *links):
    link(page.get_by_role("navigation", name="Sections"), section).click()
    for name in links:
        link(page, name).click()


def change_to(page, user):
    button(page, "Log out").click()
    log_in(page, user, PASSWORD)


def open_from_queue(page, role):
    change_to(page, role)
    page.locator(f"#queue-{role}").get_by_role("link").click()
    page.wait_for_url("**/runs/*/")


def set_up_the_laboratory(page, site):
    page.goto(re.search(r"Create the first manager at (\S+)", site.output)[1])
    save_form(page, login("manager", "王主任"))
    go(page, "Laboratory", "Edit")
    profile = {"name": "津门计量校准实验室", "name_en": "Jinmen Calibration", "address": "天津市计量路 1 号"}
    save_form(page, profile | {"public_address": site.url, "new_logo": picture(), "new_seal": picture()})
    for role, name in STAFF.items():
        go(page, "Users", "Add a user")
        save_form(page, login(role, name) | {"post": "工程师", f"is_{role}": True})
        link(page, "Authorisations").click()
        link(page.get_by_role("row", name=name), "Authorise").click()
        page.get_by_label("Pyknometer with thermometer").check()
        save_form(page, {})


def fill_row(page, table, row, **cells):
    for column, value in cells.items():
        field = page.locator(f'[name="{table}.{column}"]').nth(row)
        (field.select_option if column == "form" else field.fill)(value)


def register_the_standards(page):
    for number, (kind, name, low, high, limits) in STANDARDS.items():
        go(page, "Standards", "Add a standard")
        named = {"kind": kind, "number": number, "name": name, "range_low": low, "range_high": high}
        save_form(page, named | CHARACTERISTICS[kind])
        link(page, "Add a certificate").click()
        for row, (term, value) in enumerate(limits.items()):
            fill_row(page, "terms", row, name=term, form="rectangular", value=value)
        if number == "T-02":
            fill_row(page, "terms", 1, name="修正值", form="expanded", value="0.04", k="2")
            for row, (at, correction) in enumerate(CORRECTIONS.items()):
                fill_row(page, "corrections", row, at=at, correction=correction)
        described = {
            "issuer": "市计量院",
            "number": f"JL-{number}",
            "accuracy": "合格",
            "new_scan": picture(),
        }
        save_form(page, described | {"valid_from": day(-100), "valid_until": day(200)})
        expect(page.get_by_role("heading", name=f"JL-{number}")).to_contain_text("In force")
    go(page, "Procedures", "Repeatability studies", "Add a repeatability study")
    study = {"subject": "pyknometer.temperature", "deviation": "0.0127", "count": "10"}
    save_form(page, study | {"performed_on": day(-30)})


def book_in_the_instrument(page):
    go(page, "Customers", "Add a customer")
    save_form(page, {"name": CUSTOMER, "address": "天津市海河路 8 号"})
    link(page, "Add a login").click()
    save_form(page, login("haihe", "周客户"))
    change_to(page, "technician")
    go(page, "Customers", CUSTOMER)
    link(page, "Add an instrument").click()
    link(page, "Pyknometer with thermometer").click()
    save_form(page, {"serial_number": "06", "model": "100 mL", "item.nominal": "100", "item.division": "0.5"})


def type_the_example(page):
    """By keyboard alone. The last mass has two digits swapped, for the reviewer to question."""
    button(page, "Calibrate").press("Enter")
    page.wait_for_url("**/runs/*/")
    sheet = SheetPage(page)
    expect(sheet[ROOM]).to_be_focused()
    # The balance and the bath are the only ones of their kind, so they are chosen already.
    sheet.type("21.5", "50", "T-01", "T-02", "Satisfactory")
    sheet.type(*FILLS[0], "20.5", "100.0356", *chain(*COMPARISONS))
    expect(sheet.figure(VOLUME)).to_have_text("100.33")
    expect(sheet.figure(VOLUME_U)).to_have_text("0.22")
    for row in (1, 2, 3):
        expect(sheet.figure(point(row, "reported.U"))).to_have_text("0.08")
    expect(button(page, "Submit for review")).to_be_focused()
    page.keyboard.press("Enter")
    sheet.expect_submitted()


def return_and_correct(page):
    open_from_queue(page, "reviewer")
    page.get_by_label("Reason for returning it").fill(REASON)
    button(page, "Return to the technician").click()
    expect(page.get_by_text("Returned to the technician.")).to_be_visible()
    open_from_queue(page, "technician")
    expect(page.get_by_text(REASON)).to_be_visible()
    sheet = SheetPage(page)
    expect(sheet[MASS_2]).to_have_value("100.0356")
    sheet[MASS_2].fill("100.0365")
    sheet.submit()
    sheet.expect_submitted()


def text_of(pdf):
    return "\n".join(page.extract_text() for page in PdfReader(BytesIO(pdf)).pages)


def assert_has_the_results(pdf):
    assert {"100.33", "0.22", "0.08"} <= set(re.findall(r"\d+\.\d+", text_of(pdf)))


def review(page):
    open_from_queue(page, "reviewer")
    expect(page.locator("#record")).to_contain_text("100.0288")
    expect(page.locator("#changes")).to_contain_text(re.compile(r"100\.0356\s*100\.0365\s*李校准"))
    for part in ("Weighing · 偏载", "U = 0.22 mL", "U = 0.08 °C"):
        expect(page.locator("#budgets")).to_contain_text(part)
    with page.expect_response("**/preview/certificate/") as shown:
        page.locator("summary", has_text="Preview of the certificate").click()
    assert shown.value.status == 200
    assert shown.value.headers["x-frame-options"] == "SAMEORIGIN"
    assert_has_the_results(page.request.get(shown.value.url).body())
    button(page, "Approve").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Awaiting signature")


def sign(page):
    open_from_queue(page, "signatory")
    page.get_by_label("Your password", exact=True).fill(PASSWORD)
    button(page, "Sign").click()
    expect(link(page, "Download the certificate")).to_be_visible()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Issued")


def download(page, name, path):
    with page.expect_download() as started:
        link(page, name).click()
    started.value.save_as(path)
    report = subprocess.run([program("pdfsig"), "-nocert", path], capture_output=True, text=True).stdout
    assert "Signature is Valid." in report
    assert "Total document signed" in report
    return path.read_bytes()


def test_the_worked_example_goes_from_an_empty_laboratory_to_the_customer(visitors, site, tmp_path):
    page = visitors.page(site)
    set_up_the_laboratory(page, site)
    register_the_standards(page)
    book_in_the_instrument(page)
    type_the_example(page)
    return_and_correct(page)
    review(page)
    sign(page)
    record = download(page, "Download the record", tmp_path / "record.pdf")
    assert all(reading in text_of(record) for reading in chain(*FILLS, *COMPARISONS))

    change_to(page, "haihe")
    pdf = download(page, "Download PDF", tmp_path / "certificate.pdf")
    assert_has_the_results(pdf)
    assert all(name in text_of(pdf) for name in (CUSTOMER, *STAFF.values()))

    token = site.token("haihe")
    (listed,) = json.loads(site.get("/api/v1/certificates/", token)[1])["results"]
    assert listed["pdf"]["sha256"] == hashlib.sha256(pdf).hexdigest()
    assert site.get(f"/api/v1/certificates/{listed['id']}/pdf/", token) == (200, pdf)
    assert not re.search("Traceback|ERROR|WARNING", site.output)
