"""An order for verification, of which one flask passes and one fails. The limits are no regulation's."""

from datetime import timedelta

from django.utils import timezone

from calibration.legal_metrology.models import Institute, Regulation
from calibration.legal_metrology.services import confirm_regulation, save_institute
from calibration.sheets.drafts import start_run
from calibration.workflow import approve_run, submit_run
from certificates.signing import sign_run
from lims.instruments.models import Instrument
from lims.orders.booking import book_items
from lims.orders.models import Order, Service
from lims.orders.services import save_order
from lims.site.demo.register import LOGINS, Register
from lims.site.demo.runs import ROOM, fills, type_in
from lims.standards.models import Standard

_COLUMNS = ("item.kind", "item.nominal", "class.A", "class.B", "points")
_VOLUMES = (
    ("volumetric_flask", "25; 50", "±0.06", "±0.12", "1"),
    ("volumetric_flask", "100", "±0.11", "±0.22", "1"),
    ("single_mark_pipette", "10～25", "±0.033", "±0.066", "1"),
    ("burette", "25; 50", "±0.06", "±0.12", "5"),
)
_MASSES = {"JD-01": ("99.7412", "99.7436"), "JD-02": ("99.4105", "99.4131")}


def _made_up() -> Regulation:
    return Regulation(
        procedure="glassware",
        code="JJG DEMO-1",
        title="演示用玻璃量器检定规程（限值为虚构）",
        title_en="Demonstration regulation of glassware, with made-up limits",
        longest_months=36,
        classes=["A", "B"],
        class_field="class",
        depends_on=["kind", "nominal"],
        limits={
            "volume": [dict(zip(_COLUMNS, row, strict=True)) for row in _VOLUMES],
            "outflow_time": [
                {"item.kind": "single_mark_pipette", "class.A": "22～33", "class.B": "11～33"},
                {"item.kind": "burette", "class.A": "44～77", "class.B": "33～77"},
            ],
        },
        checks=[
            {"name": "密合性", "name_en": "Tightness", "item.kind": kind}
            | {"requirement": "不渗水", "requirement_en": "No water seeps out"}
            for kind in ("volumetric_flask", "burette")
        ],
        reason="演示数据：限值为虚构 Demo data: made-up limits",
    )


def fill_verifications(register: Register, standards: dict[str, Standard], password: str) -> None:
    technician, reviewer, signatory, manager = (register.users[name] for name in LOGINS[:4])
    save_institute(manager, Institute(authorisation_number="（演示）法计（2026）00001号"))
    confirm_regulation(manager, _made_up())
    order = Order(
        customer=register.customers[0],
        service=Service.VERIFICATION,
        brought_by="演示送检人",
        received_on=timezone.localdate() - timedelta(2),
    )
    marked = {"kind": "volumetric_flask", "nominal": "100", "class": "A"}
    flask = Instrument(
        procedure="glassware",
        name="单标线容量瓶",
        name_en="Volumetric flask",
        maker="演示玻璃仪器厂",
        item=marked | {"material": "borosilicate", "neck_diameter": "13"},
    )
    used = {"balance": standards["fine_balance"], "water_thermometer": standards["water_thermometer"]}
    bench = ROOM | {f"standards.{role}": str(standard.pk) for role, standard in used.items()}
    bench |= {"weighing": "net", "checks.密合性": "good"}
    for item in book_items(technician, save_order(technician, order), flask, "\n".join(_MASSES)).items:
        masses = _MASSES[item.instrument.serial_number]
        run = type_in(technician, start_run(technician, item.instrument), bench | fills(*masses))
        seen = submit_run(technician, run).frozen.sha256
        sign_run(signatory, approve_run(reviewer, run, seen), seen, password)
