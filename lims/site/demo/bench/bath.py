"""Four thermometers in a bath, read as far as the middle of the second point."""

from django.utils import timezone

from calibration.joint_sheets.membership import start_joint_sheet
from calibration.joint_sheets.saving import entries_of, save_joint_entries
from calibration.joint_sheets.sharing import members_of
from calibration.sheets.drafts import Change
from calibration.sheets.layout import Layout
from lims.instruments.models import Instrument
from lims.orders.booking import book_items
from lims.orders.models import Order
from lims.orders.services import save_order
from lims.site.demo.register import Register
from lims.standards.models import Standard

# At each point, each pass: the standard's reading, and then the items'.
_READINGS = (
    (("0.02", "0.10", "-0.05", "0.15", "0.00"), ("0.02", "0.10", "-0.05", "0.10", "0.00")),
    (("50.04", "50.15", "49.95", "50.20", "50.05"),),
)


def fill_bath(register: Register, standards: dict[str, Standard], password: str) -> None:
    technician = register.users["technician"]
    order = Order(customer=register.customers[1], brought_by="演示送检人", received_on=timezone.localdate())
    like = Instrument(
        procedure="thermometer",
        name="工作用玻璃液体温度计",
        name_en="Liquid-in-glass thermometer",
        maker="演示玻璃仪器厂",
        item={"range_low": "0", "range_high": "100", "division": "0.5", "liquid": "mercury"},
    )
    items = book_items(technician, save_order(technician, order), like, "W-41\nW-42\nW-43\nW-44").items
    sheet = start_joint_sheet(technician, [item.instrument for item in items])
    members = members_of(sheet)
    layout = Layout.of(members[0].run)
    typed = {
        "environment.temperature": "21.5",
        "environment.humidity": "50",
        "standards.standard_thermometer": str(standards["wide_thermometer"].pk),
        "standards.bath": str(standards["wide_bath"].pk),
    }
    for point, passes in zip(layout.rows(layout.shown[0], sheet.entries), _READINGS, strict=False):
        for number, (standard, *readings) in enumerate(passes):
            typed[f"{point}.standard.{number}"] = standard
            for member, reading in zip(members, readings, strict=True):
                typed[f"run.{member.run_id}.{point}.indicated.{number}"] = reading
    now = entries_of(sheet, members)
    save_joint_entries(
        technician, sheet, {key: Change(text, [now.get(key, "")]) for key, text in typed.items()}
    )
