import pytest
from playwright.sync_api import expect

from tests.support.browser import button, link


@pytest.mark.exhaustive
def test_the_reference_opens_from_the_tokens_page_and_calls_the_api_offline(visit, demo):
    page = visit("manager", "/users/tokens/")
    link(page, "API reference").click()
    button(page, "Authorize").click()
    page.locator(".modal-ux input").fill(demo.token("manager"))
    button(page, "Apply credentials").click()
    button(page, "Close").click()
    page.locator("#operations-tag-evaluate").click()
    evaluate = page.locator("#operations-evaluate-evaluate")
    evaluate.locator(".opblock-summary-control").click()
    button(evaluate, "Try it out").click()
    button(evaluate, "Execute").click()
    # The volume of the specification's worked example, to any number of places.
    expect(evaluate.locator(".live-responses-table")).to_contain_text('"value": "100.3')
    page.goto("/api/v1/docs/#/runs")
    page.reload()
    page.locator("#operations-runs-runs_partial_update .opblock-summary-control").click()
    page.locator("#operations-runs-runs_partial_update").get_by_role("tab", name="Schema").first.click()
    expect(page.locator("#operations-runs-runs_partial_update")).to_contain_text("captured")
