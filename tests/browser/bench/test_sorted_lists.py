from playwright.sync_api import expect

from tests.support.browser import link


def test_a_head_sorts_a_list_and_initials_choose_a_customer(visit):
    page = visit("technician", "/instruments/?q=B-11")
    rows, head = page.locator("tbody tr"), page.locator("th[aria-sort]")
    link(page, "Serial number").press("Enter")
    expect(head).to_have_attribute("aria-sort", "ascending")
    first = rows.first.get_by_role("link").first.inner_text()
    link(page, "Serial number").click()
    expect(head).to_have_attribute("aria-sort", "descending")
    expect(rows.last).to_contain_text(first)
    expect(rows.first).not_to_contain_text(first)

    page.goto("/orders/add/")
    box, chosen = page.get_by_label("Find by pinyin initials"), page.locator("[name=customer] :checked")
    box.press_sequentially("khyjc")
    box.press("Enter")
    expect(page.locator("[name=customer]")).to_be_focused()
    expect(chosen).to_have_text("演示客户乙检测中心")
    box.fill("khyjcx")
    expect(page.get_by_text("Nothing matches.")).to_be_visible()
    expect(page.locator("[name=customer]")).to_have_value("")
