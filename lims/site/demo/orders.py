"""A box of flasks part of the way through the laboratory, and a late order that nobody has started."""

from collections.abc import Mapping
from datetime import timedelta

from django.utils import timezone

from calibration.sheets.drafts import start_run
from calibration.workflow import approve_run, submit_run
from lims.instruments.models import Instrument
from lims.orders.booking import book_items
from lims.orders.models import Order
from lims.orders.services import save_order
from lims.site.demo.register import Register
from lims.site.demo.runs import ROOM, fills, type_in
from lims.standards.models import Standard

_MASSES = (
    ("49.8512", "49.8530"),
    ("49.8634", "49.8621"),
    ("49.8455", "49.8468"),
    ("49.8580", "49.8571"),
    ("49.9602", "49.9615"),
)


def fill_orders(register: Register, standards: Mapping[str, Standard]) -> None:
    technician, reviewer, today = (
        register.users["technician"],
        register.users["reviewer"],
        timezone.localdate(),
    )

    def order(customer: int, received: int, promised: int) -> Order:
        dates = {"received_on": today + timedelta(received), "promised_on": today + timedelta(promised)}
        new = Order(
            customer=register.customers[customer], brought_by="演示送检人", prints_next_date=True, **dates
        )
        return save_order(technician, new)

    flask = Instrument(
        procedure="glassware",
        name="单标线容量瓶",
        name_en="Volumetric flask",
        maker="演示玻璃仪器厂",
        item={"kind": "volumetric_flask", "nominal": "50", "material": "borosilicate", "neck_diameter": "12"},
    )
    listed = "\n".join(f"F-{number:02d}" for number in range(1, 8)) + "\nF-08\t瓶口有轻微划痕"
    items = book_items(technician, order(0, -2, 5), flask, listed).items
    used = {"balance": standards["fine_balance"], "water_thermometer": standards["water_thermometer"]}
    bench = ROOM | {f"standards.{role}": str(standard.pk) for role, standard in used.items()}
    for number, (item, masses) in enumerate(zip(items, _MASSES, strict=False)):
        run = type_in(
            technician, start_run(technician, item.instrument), bench | {"weighing": "net"} | fills(*masses)
        )
        run = submit_run(technician, run)
        if number < 2:
            approve_run(reviewer, run, run.frozen.sha256)
    # This pyknometer has been here before, so its number is enough.
    book_items(technician, order(1, -9, -2), Instrument(procedure="pyknometer"), "B-112")
