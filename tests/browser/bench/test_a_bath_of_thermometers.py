"""Eight thermometers at three points in two baths: from the bench to a recall."""

import re
import secrets

from playwright.sync_api import expect

from tests.support.browser import button, link, log_in, paste
from tests.support.servers.processes import wait_for

# A technician and standards of its own, as a sheet opens with its technician's last standards.
SET_UP = """
from django.utils import timezone
from lims.accounts.models import User
from lims.accounts.services import save_user
from lims.instruments.models import Instrument
from lims.orders.booking import book_items
from lims.orders.models import Order
from lims.orders.services import save_order
from lims.site.demo.register import add_standard, authorise_for_all, error_limit

manager = User.objects.get(username="manager")
user = save_user(manager, User(username=TAG, name="水槽校准员", is_technician=True), PASSWORD)
authorise_for_all(manager, user)
field = {"horizontal_difference": "0.02", "greatest_difference": "0.04", "fluctuation": "0.02"}
for name, low, high, correction in (("COLD", "-5", "5", "0.02"), ("WARM", "45", "95", "-0.03")):
    stated = {"accuracy": "±0.01 °C", "terms": [error_limit("误差", "0.01")]}
    stated["characteristics"] = field
    add_standard(manager, ("bath", f"{TAG}-{name}-H", "恒温槽", "Bath", low, high), stated)
    stated["corrections"] = [{"at": at, "correction": correction} for at in (low, high)]
    stated["characteristics"] = {"division": "0.1"}
    add_standard(manager, ("thermometer", f"{TAG}-{name}-T", "标准温度计", "Thermometer", low, high), stated)
order = save_order(user, Order(customer_id=1, received_on=timezone.localdate()))
item = {"range_low": "0", "range_high": "100", "division": "0.5", "liquid": "mercury"}
like = Instrument(procedure="thermometer", name="玻璃温度计", item=item)
book_items(user, order, like, "\\n".join(SERIALS), "0, 50, 90")
print(order.get_absolute_url())
"""
# Each point, and the standard's readings on the way there and back.
POINTS = ((0, "0.01", "0.03"), (50, "50.02", "50.04"), (90, "90.06", "90.08"))
BROKEN = 4


def reading(point, number):
    return f"{point + number / 10:.2f}"


def enter(page, *texts):
    for text in texts:
        page.keyboard.type(text)
        page.keyboard.press("Enter")


def press(page, control, key="Tab"):
    """Reach a control by the keyboard, and press it."""
    expect(control).to_be_visible()
    for _step in range(200):
        if control.evaluate("control => control === document.activeElement"):
            return page.keyboard.press("Enter")
        page.keyboard.press(key)
    raise AssertionError(f"The keyboard does not reach {control}.")


def read_point(page, numbers, point, there, back):
    readings = [reading(point, number) for number in numbers]
    enter(page, there, *readings, *reversed(readings), back)


def measure(page, tag, serials):
    press(page, link(page, "Read together"), "Shift+Tab")
    expect(page.locator("[name=instruments]:checked")).to_have_count(8)
    press(page, button(page, "Start the joint sheet"))
    expect(page.locator('[name="environment.temperature"]')).to_be_focused()
    points = page.locator("[data-grid] tbody")
    expect(points.first.locator("[data-reading]").last).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollWidth") <= 1366

    enter(page, "21.5", "50", f"{tag}-COLD-T", f"{tag}-COLD-H")
    for role, number in (("Standard thermometer", "WARM-T"), ("Bath", "WARM-H")):
        chosen = points.get_by_label(role, exact=True).locator("option:checked")
        expect(chosen).to_contain_text([re.compile("↑.*COLD"), number, number])
    numbers = list(range(1, 9))
    read_point(page, numbers, *POINTS[0])
    read_point(page, numbers, *POINTS[1])

    press(page, button(page, serials[BROKEN - 1]), "Shift+Tab")
    press(page, link(page, "It broke, or is unfit"))
    expect(page.get_by_label("What happened")).to_be_focused()
    while not page.get_by_label("Reason").evaluate("field => field === document.activeElement"):
        page.keyboard.press("Tab")
    page.keyboard.type("The bulb cracked in the bath.")
    press(page, button(page, "End and tell the customer"))

    numbers.remove(BROKEN)
    expect(points.last.locator("[data-reading]").first).to_be_focused()
    read_point(page, numbers, *POINTS[2])
    # The standard's mean and its correction, less the item's reading: 90.07 − 0.03 − 90.10 for the first.
    corrections = points.last.locator(".outcomes b")
    expect(corrections).to_have_text([re.compile(f"−0.{n - 1}6") for n in numbers])
    expect(button(page, "Submit all 7 for review")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_text("Runs submitted for review: 7")).to_be_visible()


def choose_all(page, action):
    link(page, action).click()
    expect(page.locator("[name=together], [name=singly]")).to_have_count(7)
    for tick in page.locator("[name=together], [name=singly]").all():
        tick.check()


def open_order(visitors, demo, count):
    tag = f"z{secrets.token_hex(2)}"
    serials = [f"{tag}-{number}" for number in range(1, count + 1)]
    given = f"TAG, PASSWORD, SERIALS = {tag!r}, {demo.demo_password!r}, {serials!r}"
    made = demo.lims("shell", "-c", given + SET_UP)
    assert made.returncode == 0, made.stderr
    page, order = visitors.page(demo, viewport={"width": 1366, "height": 768}), made.stdout.split()[-1]
    page.goto(f"/login/?next={order}")
    log_in(page, tag, demo.demo_password)
    return page, order, tag, serials


def test_eight_thermometers_in_two_baths_end_in_seven_certificates_and_a_narrow_recall(visit, visitors, demo):
    page, order, tag, serials = open_order(visitors, demo, 8)
    measure(page, tag, serials)

    page = visit("reviewer", order)
    choose_all(page, "Review together")
    button(page, "Approve the chosen runs").click()
    expect(page.get_by_role("status")).to_have_text("Runs approved: 7")
    page = visit("signatory", order)
    choose_all(page, "Sign together")
    page.get_by_label("Your password", exact=True).fill(demo.demo_password)
    button(page, "Sign the chosen runs").click()
    expect(page.get_by_role("status")).to_have_text("Runs signed: 7")

    def are_issued():
        page.wait_for_timeout(1000)
        page.goto(order)
        return page.locator(".order-items").get_by_text("Issued", exact=True).count() == 7

    wait_for(are_issued, "the worker")
    expect(page.get_by_role("row", name=serials[BROKEN - 1])).to_contain_text("Broken")

    page = visit("manager", f"/standards/?q={tag}")
    link(page, f"{tag}-WARM-T").click()
    link(page, "Record a check").click()
    for name, text in (("point", "70"), ("error", "0.3"), ("limit", "0.02")):
        page.locator(f"main [name={name}]").fill(text)
    button(page, "Save").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Out of service")
    link(page.locator("#checks"), "Affected runs").click()
    rows = page.locator("#affected tbody tr")
    expect(rows.locator("td:nth-child(5)")).to_have_text([re.compile(r"^\s*50 °C\s*90 °C\s*$")] * 7)
    expect(rows.filter(has_text=serials[BROKEN - 1])).to_have_count(0)


def test_a_pasted_block_outlives_a_dropped_connection_and_another_tab(visitors, demo):
    page, _order, _tag, serials = open_order(visitors, demo, 3)
    link(page, "Read together").click()
    button(page, "Start the joint sheet").click()
    point = page.locator("[data-grid] tbody").first
    cells = point.locator("[data-reading]")
    button(point, f"Leave out {serials[1]}").click()
    expect(cells.nth(2)).to_be_disabled()
    paste(cells.first, ["0.01", "0.1", "0.2", "0.3"])
    expect(page.get_by_role("alert")).to_contain_text("Nothing was pasted")
    expect(page.locator("#saving")).to_have_text("All saved")

    other = page.context.new_page()
    other.goto(page.url)
    visitors.expect_failed_saves("ERR_FAILED")
    page.route("**/save/", lambda route: route.abort())
    page.bring_to_front()
    paste(cells.first, ["0.01", "0.1", "", "0.3"], ["0.03", "0.1", "/", "0.3"])
    expect(page.locator("#saving")).to_have_text("Not saved")
    other.locator("[data-reading]").first.fill("0.02")
    expect(other.locator("#saving")).to_have_text("All saved")
    page.reload()
    page.unroute("**/save/")
    button(page, "Keep mine").click()
    expect(page.locator("#saving")).to_have_text("All saved")
    other.reload()
    typed = other.locator("[data-grid] tbody").first.locator("[data-reading]")
    expect(typed.first).to_have_value("0.01")
    items = ["0.1", "", "0.3"]
    assert [cell.input_value() for cell in typed.all()] == ["0.01", *items, "0.03", *items]

    cells.nth(1).press("Enter")
    expect(cells.nth(3)).to_be_focused()
    page.get_by_label("Set for all drafts Remarks").fill("With its sheath")
    page.keyboard.press("Tab")
    expect(page.get_by_label(f"{serials[2]} Remarks")).to_have_value("With its sheath")
