"""From an empty laboratory to the customer's download, by the guided set-up and with a real worker.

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
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.browser.bench.effort import Effort
from tests.support.browser import button, link, log_in, save_form
from tests.support.servers.programs import program
from tests.support.servers.site import new_site
from tests.support.sheet_page import COMPARISONS, FILLS, MASS_2, ROOM, VOLUME, VOLUME_U, SheetPage, point

PASSWORD = "still water 20.5"
CUSTOMER = "海河化工有限公司"
REASON = "请核对第二次称量。"
STAFF = {"technician": "李校准", "reviewer": "赵核验", "signatory": "孙批准"}
LOGINS = {"technician": "lijiaozhun", "reviewer": "zhaoheyan", "signatory": "sunpizhun"}
STANDARDS = ("balance", "water_thermometer", "standard_thermometer", "bath")
# The example's balance: repeatability, eccentricity and error. Its other figures are the starting values.
BALANCE = ("0.020", "0.100", "0.150")
CORRECTIONS = {"0": "-0.02", "20": "-0.03", "40": "0.04"}


@pytest.fixture
def site(browser, tmp_path):
    with new_site(tmp_path) as site:
        yield site.start("serve")


def day(offset):
    return (datetime.now(UTC) + timedelta(days=offset)).date().isoformat()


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
    change_to(page, LOGINS[role])
    page.locator(f"#queue-{role}").get_by_role("link").click()
    page.wait_for_url("**/runs/*/")


def field(page, name):
    return page.locator(f'main [name="{name}"]')


def go_on(page, step):
    button(page, "Save and go on").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text(step)


def set_up_the_laboratory(page, site):
    page.goto(re.search(r"Create the first manager at (\S+)", site.output)[1])
    save_form(page, login("manager", "王主任"))
    field(page, "name").fill("津门计量校准实验室")
    field(page, "address").fill("天津市计量路 1 号")
    page.get_by_label("Pyknometer with thermometer").check()
    go_on(page, "Standards")


def confirm_the_standards(page):
    expect(page.locator(".usual")).to_have_count(len(STANDARDS))
    field(page, "issuer").fill("市计量院")
    for row, value in enumerate(BALANCE):
        field(page, "balance.terms.value").nth(row).fill(value)
    for row, (at, correction) in enumerate(CORRECTIONS.items()):
        field(page, "standard_thermometer.corrections.at").nth(row).fill(at)
        field(page, "standard_thermometer.corrections.correction").nth(row).fill(correction)
    for n, key in enumerate(STANDARDS, 1):
        field(page, f"{key}.certificate_number").fill(f"JL-{n}")
        field(page, f"{key}.valid_from").fill(day(-100))
        field(page, f"{key}.valid_until").fill(day(200))
        field(page, f"{key}.confirmed").check()
    page.locator(".study summary", has_text="· Thermometer").click()
    for name, value in {"performed_on": day(-30), "deviation": "0.0127", "count": "10"}.items():
        field(page, f"study.pyknometer.temperature.{name}").fill(value)
    go_on(page, "Staff and authorisations")


def appoint_the_staff(page):
    """Gives the links with which they choose their passwords."""
    for row, name in enumerate(STAFF.values()):
        field(page, f"new.{row}.name").fill(name)
    go_on(page, "Ready to start")
    expect(page.locator("#links .secret")).to_have_count(len(STAFF))
    expect(page.locator("#lacking")).to_have_count(0)
    return page.locator("#links .secret").all_inner_texts()


def book_in_the_instrument(page, links):
    link(page, "Add a customer").click()
    save_form(page, {"name": CUSTOMER, "address": "天津市海河路 8 号"})
    # The technician is the last, and stays logged in.
    for address in reversed(links):
        button(page, "Log out").click()
        expect(button(page, "Log in")).to_be_visible()
        page.goto(address)
        field(page, "new_password").fill(PASSWORD)
        field(page, "repeated").fill(PASSWORD)
        button(page, "Save and log in").click()
        expect(button(page, "Log out")).to_be_visible()
    go(page, "Customers", CUSTOMER)
    link(page, "Add an instrument").click()
    link(page, "Pyknometer with thermometer").click()
    save_form(page, {"serial_number": "06", "model": "100 mL", "item.nominal": "100", "item.division": "0.5"})


def give_the_customer_a_login(page):
    change_to(page, "manager")
    go(page, "Customers", CUSTOMER, "Add a login")
    save_form(page, login("haihe", "周客户"))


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
    effort = Effort(page)
    set_up_the_laboratory(page, site)
    confirm_the_standards(page)
    book_in_the_instrument(page, appoint_the_staff(page))
    type_the_example(page)
    return_and_correct(page)
    review(page)
    sign(page)
    # The limits are 10 and 51. The figures are exact so that a listener that hears nothing cannot pass.
    assert (effort.forms, effort.typed, effort.controls) == (9, 46, 51)
    record = download(page, "Download the record", tmp_path / "record.pdf")
    assert all(reading in text_of(record) for reading in chain(*FILLS, *COMPARISONS))

    give_the_customer_a_login(page)
    assert (effort.forms, effort.typed) == (10, 50)
    change_to(page, "haihe")
    pdf = download(page, "Download PDF", tmp_path / "certificate.pdf")
    assert_has_the_results(pdf)
    assert all(name in text_of(pdf) for name in (CUSTOMER, *STAFF.values()))

    token = site.token("haihe")
    (listed,) = json.loads(site.get("/api/v1/certificates/", token)[1])["results"]
    assert listed["pdf"]["sha256"] == hashlib.sha256(pdf).hexdigest()
    assert site.get(f"/api/v1/certificates/{listed['id']}/pdf/", token) == (200, pdf)
    assert not re.search("Traceback|ERROR|WARNING", site.output)
