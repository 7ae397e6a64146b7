from playwright.sync_api import expect

from tests.support.browser import link, save_form
from tests.support.browsing import PDF

SCAN = {"name": "证书.pdf", "mimeType": "application/pdf", "buffer": PDF + b"% filed in a browser"}


def test_a_manager_sets_up_an_assessed_standard(visit):
    page = visit("manager", "/standards/")
    link(page, "Assessed standards").click()
    link(page, "Add an assessed standard").click()
    page.get_by_label("Plastic volumetric ware").check()
    page.get_by_role("group", name="Main standards").get_by_label("DEMO-B02").check()
    page.get_by_role("group", name="Auxiliary equipment").get_by_label("DEMO-T01").check()
    save_form(
        page, {"name": "塑料量器检定装置", "range": "(1～500) mL", "uncertainty": "U = 0.05 mL (k = 2)"}
    )
    expect(page.locator("h1")).to_contain_text("No valid certificate")
    link(page, "Add an assessment certificate").click()
    page.wait_for_url("**/certificates/add/")
    dates = {"valid_from": "2020-01-05", "valid_until": "2099-01-04"}
    save_form(page, {"number": "演示量标证字第031号", "new_scan": SCAN} | dates)
    expect(page.locator("#assessments")).to_contain_text("In force")
    link(page.locator("#standards"), "DEMO-T01").click()
    expect(page.locator("#assessed-standards")).to_contain_text("塑料量器检定装置")


def test_a_customer_downloads_a_certificate_that_was_filed_for_them(visit):
    page = visit("technician", "/search/?words=DEMO-CD-08215")
    link(page, "Vernier calliper KC-2041").click()
    link(page.locator("#filed"), "File a certificate").click()
    page.wait_for_url("**/file-a-certificate/")
    save_form(
        page, {"issuer": "演示市计量所", "number": "旧字第77号", "done_on": "2020年3月5日", "upload": SCAN}
    )
    portal = visit("customer-a", "/portal/")
    filed = portal.get_by_role("listitem").filter(has_text="旧字第77号")
    expect(filed).to_contain_text("Not sealed here")
    with portal.expect_download() as download:
        link(filed, "Download").click()
    assert download.value.path().read_bytes() == SCAN["buffer"]
