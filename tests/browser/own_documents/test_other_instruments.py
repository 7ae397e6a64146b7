"""An instrument that Meniscus does not calculate is booked in, subcontracted, and given back."""

from playwright.sync_api import expect

from tests.support.browser import button, link, save_form


def test_a_torque_wrench_is_booked_in_subcontracted_and_given_back(visit):
    desk = visit("manager", "/orders/add/?customer=1")
    # The demo can verify, and a verification has no decision rule.
    desk.get_by_label("Work asked for").select_option("verification")
    expect(desk.get_by_label("Statement of conformity")).to_be_hidden()
    button(desk, "Save").click()
    link(desk, "Another kind, with no procedure").click()
    desk.get_by_label("Serial numbers").fill("NJ-88")
    desk.locator("main [name=name]").fill("扭矩扳手")
    button(desk, "Save").click()

    row = desk.get_by_role("row", name="NJ-88")
    link(row, "Record progress").click()
    save_form(desk, {"stage": "subcontracted", "subcontractor": "演示力学计量站"})
    expect(row).to_contain_text("演示力学计量站")
    customer = visit("customer-a", desk.url.replace("/orders/", "/portal/orders/"))
    expect(customer.get_by_role("listitem").filter(has_text="NJ-88")).to_contain_text("With a subcontractor")

    link(row, "Record progress").click()
    save_form(desk, {"stage": "done"})
    expect(desk.get_by_role("heading", level=1)).to_contain_text("Ready to collect")
    link(desk, "Give back").click()
    save_form(desk, {"returned_to": "王工"})
    expect(desk.get_by_role("heading", level=1)).to_contain_text("Given back")
