"""One gauge of an order breaks and is retired; the other two are edited together."""

from playwright.sync_api import expect

from tests.support.browser import button, link


def test_a_broken_item_ends_and_its_neighbours_are_edited_together(visit):
    desk = visit("manager", "/orders/add/?customer=1")
    button(desk, "Save").click()
    link(desk, "Another kind, with no procedure").click()
    desk.get_by_label("Serial numbers").fill("SG-71~SG-73")
    desk.locator("main [name=name]").fill("塞规")
    button(desk, "Save").click()

    link(desk, "End items").click()
    desk.get_by_label("SG-71").check()
    desk.get_by_label("What happened").select_option("broken")
    desk.get_by_label("Reason").fill("测量面崩缺")
    desk.get_by_label("Retire the instrument too").check()
    button(desk, "End and tell the customer").click()
    expect(desk.get_by_role("row", name="SG-71")).to_contain_text("Broken")
    customer = visit("customer-a", desk.url.replace("/orders/", "/portal/orders/"))
    expect(customer.get_by_role("listitem").filter(has_text="SG-71")).to_contain_text("测量面崩缺")

    desk.goto("/instruments/?q=塞规")
    desk.get_by_label("Tick this page").check()
    button(desk, "Edit the ticked").click()
    desk.get_by_label("Maker").fill("演示量具厂")
    button(desk, "Look at the changes").click()
    expect(desk.locator("#changes")).to_contain_text("Instruments that change: 2.")
    button(desk, "Save these changes").click()
    expect(desk.get_by_role("row").filter(has_text="演示量具厂")).to_have_count(2)
