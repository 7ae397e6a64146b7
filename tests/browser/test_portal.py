"""A customer looks at an instrument's years, fetches its certificates, and asks for the next calibration."""

from zipfile import ZipFile

from playwright.sync_api import expect

from tests.support.browser import button, link


def test_an_overdue_burette_is_looked_at_requested_and_booked_in(visit):
    page = visit("customer-a", "/portal/instruments/?due=overdue")
    link(page, "Plastic burette D-25").click()
    expect(page.get_by_role("img", name="25 mL").locator("circle")).to_have_count(3)
    page.get_by_text("The figures").click()
    expect(page.get_by_role("rowheader")).to_have_count(15)

    link(page, "Download several").click()
    page.get_by_label("Tick this page").check()
    page.locator("[name=ticked]").first.uncheck()
    for name, count in (("Download the ticked", 2), ("Download all that are valid", 3)):
        with page.expect_download() as started:
            button(page, name).click()
        with ZipFile(started.value.path()) as archive:
            assert [member[-9:] for member in archive.namelist()] == ["_D-25.pdf"] * count

    link(page, "Requests").click()
    page.get_by_role("link", name="Request a calibration").click()
    page.get_by_role("group", name="Due soon, or overdue").get_by_label("D-25").check()
    button(page, "Send the request").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Awaiting the laboratory")

    desk = visit("manager", "/orders/requests/?q=D-25")
    desk.locator("tbody a").click()
    link(desk, "Accept").click()
    button(desk, "Save").dblclick()
    expect(desk.get_by_role("row", name="D-25")).to_contain_text("Not started")

    page.reload()
    page.get_by_role("main").get_by_role("link", name="Order W").click()
    expect(page.get_by_role("listitem").filter(has_text="D-25")).to_contain_text("Received")
