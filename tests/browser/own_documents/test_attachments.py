"""Photographs from a phone at the counter, and files on a sheet that is half typed."""

from playwright.sync_api import expect

from tests.support.browser import button, link
from tests.support.browsing import PDF, picture

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}


def chosen(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def opened(page):
    card = page.locator("#attachments")
    card.get_by_text("Add photographs or files").click()
    return card


def test_two_photographs_from_a_phones_camera_reach_the_customer(visit):
    page = visit("technician", "/orders/1/", **PHONE)
    card = opened(page)
    for colour in ("red", "blue"):
        with page.expect_file_chooser() as camera:
            card.locator("[data-camera]").click()
        camera.value.set_files(chosen("image.jpg", picture("JPEG", (1200, 900), colour=colour)))
    card.get_by_label("Caption").fill("外包装")
    card.get_by_label("Show to the customer").check()
    button(card, "Attach").click()
    expect(card.locator(".notice.success")).to_have_count(2)
    assert card.evaluate("card => card.scrollWidth <= card.clientWidth && card.offsetWidth <= 390")
    assert page.locator(".order-items").bounding_box()["width"] <= 390

    portal = visit("customer-a", "/portal/orders/1/", **PHONE)
    tiles = portal.locator("#attachments li", has_text="外包装")
    expect(tiles).to_have_count(2)
    tiles.last.scroll_into_view_if_needed()
    expect(tiles.last.locator("img")).to_have_js_property("naturalWidth", 480)
    with portal.expect_download() as download:
        link(tiles.last, "image.jpg").click()
    assert download.value.path().read_bytes() == picture("JPEG", (1200, 900), colour="blue")


def test_attaching_on_a_sheet_leaves_what_was_typed_and_says_which_file_was_refused(sheet):
    page = sheet.page
    humidity = page.locator("[name='environment.humidity']")
    humidity.fill("55")
    page.evaluate("window.isTheSamePage = true")
    card = opened(page)
    card.get_by_label("Files", exact=True).set_input_files(
        [chosen("称量单.pdf", PDF), chosen("图.svg", b"<svg/>")]
    )
    button(page, "Submit for review").click()
    expect(card.get_by_role("alert")).to_contain_text("the chosen files are not attached yet")
    button(card, "Attach").click()
    expect(card.locator(".notice.error")).to_contain_text("“图.svg” was not attached. This is not a PDF, OFD")
    expect(link(card, "称量单.pdf")).to_be_visible()
    assert (humidity.input_value(), page.evaluate("window.isTheSamePage")) == ("55", True)
