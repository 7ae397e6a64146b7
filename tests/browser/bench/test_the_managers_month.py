"""A manager looks at a period's figures, and follows its failures to their list."""

from playwright.sync_api import expect

from tests.support.browser import button, link
from tests.support.laboratory import day


def test_the_failures_of_a_period_lead_to_their_certificates(visit):
    page = visit("manager", "/")
    link(page.get_by_role("main"), "Statistics").click()
    page.get_by_label("From", exact=True).fill(str(day(-20)))
    button(page, "Show").click()
    page.wait_for_url("**since=*")
    expect(page.get_by_role("img", name="Turnaround / days")).to_be_visible()

    failures = page.locator("#totals .card").filter(has_text="Failures").get_by_role("link")
    count = int(failures.inner_text())
    failures.click()
    expect(page.get_by_label("Verdict")).to_have_value("fail")
    expect(page.locator("tbody tr")).to_have_count(count)
    expect(page.locator("tbody [data-verdict=fail]")).to_have_count(count)
    expect(page.locator("tbody .badge.issued")).to_have_count(0)
