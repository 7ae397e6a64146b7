import re

from playwright.sync_api import expect

from tests.support.browser import button, link


def test_a_failed_balance_leads_to_exactly_the_certificates_that_depended_on_it(visit):
    page = visit("manager", "/standards/")
    link(page, "DEMO-B03").click()
    link(page, "Record a check").click()
    page.get_by_label("Error found").fill("30 mg")
    button(page, "Save").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Out of service")
    link(page.locator("#checks"), "Affected runs").click()

    # T-30 was weighed on it before its last good check. T-05 rests on a thermometer certified with T-10.
    rows = page.locator("#affected tbody tr")
    expect(rows).to_have_text(
        [re.compile(r"T-10.*Used directly.*−0\.030", re.S), re.compile(r"T-05.*DEMO-T04", re.S)]
    )
    rows.first.get_by_role("checkbox").check()
    page.get_by_label("Decision").select_option("recalibrate")
    page.get_by_label("Reason").fill("The move is larger than U.")
    page.get_by_label("Message").fill("We will collect it on Monday.")
    button(page, "Record for the chosen runs").click()
    expect(rows).to_have_text([re.compile("Recall and recalibrate"), re.compile("Undecided")])

    # The tick and the message are still there.
    button(page, "Notify the chosen runs' customers").click()
    expect(rows.first).to_contain_text("Unread in the portal")
    portal = visit("customer-a", "/portal/")
    notice = portal.get_by_role("article").filter(has_text="A review of your calibration certificates")
    expect(notice).to_contain_text(re.compile("T-10: please send the instrument back.*on Monday", re.S))
    expect(notice).not_to_contain_text("larger than U")
    button(notice, "Mark as read").click()
    expect(notice).to_have_count(0)
    page.reload()
    expect(rows.first).to_contain_text("Read by")

    rows.last.get_by_role("link").first.click()
    link(page, "Traceability").click()
    expect(page.locator("li", has_text="DEMO-T04").first).to_contain_text(
        re.compile("in-house.*DEMO-B03", re.S)
    )


def test_a_corrected_certificate_comes_before_the_manager_and_a_decision_closes_it(visit):
    page = visit("manager", "/")
    row = page.locator("#open-corrections tr", has_text="DEMO-T05")
    link(row, "Affected runs").click()
    expect(page.locator(".change tbody tr")).to_have_text(re.compile("at 20 °C.*0.06 °C.*0.06 °C", re.S))
    rows = page.locator("#affected tbody tr")
    expect(rows).to_have_text([re.compile(r"T-30.*0\.120 °C", re.S)])
    rows.get_by_role("checkbox").check()
    page.get_by_label("Decision").select_option("amend")
    page.get_by_label("Reason").fill("The move is larger than U.")
    button(page, "Record for the chosen runs").click()
    rows.get_by_role("link").first.click()
    expect(page.locator(".doubt")).to_contain_text(
        re.compile("Amend the certificate.*corrected after use", re.S)
    )
    link(page, "My work").click()
    expect(row).to_have_count(0)
