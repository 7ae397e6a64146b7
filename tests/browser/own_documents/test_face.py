from playwright.sync_api import expect

from tests.support.browser import button, link
from tests.support.browsing import picture


def test_the_preview_follows_the_form_and_a_change_is_looked_over_before_it_counts(visit):
    page = visit("manager", "/laboratory/face/")
    link(page, "Edit").click()
    paper = page.frame_locator(".preview iframe")
    expect(paper.locator("h1")).to_contain_text("校准证书")

    button(page, "Add a statement").click()
    statement = page.locator("ol.statements > li").last
    statement.get_by_label("In Chinese").fill("本通知书涂改无效。")
    statement.get_by_label("Printed on").select_option("notice")
    expect(paper.locator("h1")).to_contain_text("检定结果通知书")
    expect(paper.get_by_text("本通知书涂改无效。")).to_be_in_viewport()

    page.get_by_text("The cover, and a second mark").click()
    page.locator("[name=new_mark]").set_input_files(
        {"name": "cma.png", "mimeType": "image/png", "buffer": picture()}
    )
    page.get_by_label("The second mark is on").select_option("all")
    expect(paper.locator("img.second")).to_have_js_property("naturalWidth", 40)

    page.get_by_text("Pre-printed paper").click()
    top = page.locator('[name="cover_margins.top"]')
    top.fill("99")
    expect(page.locator(".errorlist")).to_contain_text("at most 80 mm")
    page.get_by_label("Reason for the change").fill("换用预印纸")
    button(page, "See what it alters").click()
    expect(page.get_by_role("alert")).to_contain_text("Nothing was saved yet.")
    expect(top).to_be_focused()
    top.fill("40")
    expect(page.locator(".errorlist")).to_have_count(0)

    button(page, "See what it alters").click()
    expect(page.locator("#differences")).to_contain_text("top 40, bottom 20")
    expect(page.locator("#differences")).to_contain_text("Second mark")
    # Other tests share this demo, and its waiting runs must not stop.
    button(page, "Discard").click()
    expect(page.get_by_role("status")).to_have_text("Nothing was changed.")
