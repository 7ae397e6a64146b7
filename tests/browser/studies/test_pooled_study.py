from playwright.sync_api import expect

from tests.support.browser import button, link


def test_a_manager_picks_like_items_and_sees_what_pooling_them_gives(visit):
    page = visit("manager", "/studies/")
    link(page, "Pool from issued runs").click()
    page.get_by_label("Procedure and quantity").select_option("glassware.volume")
    page.get_by_label("Kind").select_option("volumetric_flask")
    page.get_by_label("Nominal volume").fill("25")
    button(page, "Show the runs").click()
    # Two flasks, each filled four times.
    expect(page.locator("#pooled dl")).to_contain_text("ν = 6")
    link(page, "Leave it out").first.click()
    expect(page.locator("#pooled dl")).to_contain_text("ν = 3")
    expect(button(page, "Save as a study")).to_have_count(0)

    page.goto("/procedures/")
    link(page, "Corrected rules").click()
    button(page, "Check the certificates").click()
    expect(page.get_by_text("No valid certificate would change.")).to_be_visible()
