"""A twin is warned of, given a contact, and merged away."""

import secrets

from playwright.sync_api import expect

from tests.support.browser import button, link


def add_customer(page, name):
    page.goto("/customers/add/")
    page.locator('[name="name"]').fill(name)
    page.locator('[name="address"]').fill("示例路 1 号")
    button(page, "Save").click()


def test_a_twin_is_warned_of_and_merged(visit):
    page, stem = visit("manager"), f"示例市{secrets.token_hex(3)}仪器"
    add_customer(page, f"{stem}有限公司")
    expect(page.get_by_role("heading", level=1)).to_have_text(f"{stem}有限公司")
    kept = page.url
    add_customer(page, f"{stem}有限责任公司")
    expect(page.locator("#twins")).to_contain_text(f"{stem}有限公司")
    page.get_by_label("It is another customer: add it").check()
    button(page, "Save").click()
    link(page, "Add a contact").click()
    page.locator('[name="name"]').fill("李工")
    button(page, "Save").click()

    link(page, "Merge").click()
    link(page, "Keep this one").click()
    expect(page.locator("#moves")).to_contain_text("Contacts")
    page.get_by_label("Reason").fill("重复登记")
    button(page, "Merge for good").click()
    expect(page).to_have_url(kept)

    page.goto("/orders/add/")
    page.locator('select[name="customer"]').select_option(kept.split("/")[-2])
    expect(page.locator('select[name="contact"] option')).to_have_text(["", "李工"])
