"""A reviewer finds the demo's notice and its verification certificate, and opens the public page of each."""

from playwright.sync_api import expect

from tests.support.browser import button, link


def open_the_first_of(page, kind):
    page.goto("/certificates/")
    page.get_by_label("Kind of document").select_option(label=kind)
    button(page, "Search").click()
    page.wait_for_url("**kind=*")
    page.get_by_role("row").filter(has_text=kind).last.get_by_role("link").first.click()
    link(page, "Verification page").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Verify a certificate")
    return page.locator("#certificate")


def test_a_notice_is_genuine_but_only_a_certificate_is_valid(visit):
    page = visit("reviewer")
    notice = open_the_first_of(page, "Notice of verification results")
    expect(notice.locator(".badge")).to_have_text("Failed verification")
    expect(notice).to_contain_text("makes nothing valid")

    certificate = open_the_first_of(page, "Verification certificate")
    expect(certificate.locator(".badge")).to_have_text("Valid")
    expect(certificate).to_contain_text("Valid until")

    page.goto("/instruments/?due=failed")
    expect(page.locator("tbody tr").last).to_contain_text("Failed verification")
