"""The demo's instruments, with a run at each step. The first is the specification's worked example."""

from collections.abc import Mapping
from datetime import timedelta

from django.utils import timezone

from calibration.models import Run
from calibration.sheets.drafts import Change, save_entries, start_run
from calibration.workflow import approve_run, return_run, submit_run
from certificates.signing import sign_run
from lims.accounts.models import User
from lims.customers.models import Customer
from lims.instruments.models import Instrument
from lims.instruments.services import save_instrument
from lims.site.demo.register import Register

ROOM = {"environment.temperature": "21.5", "environment.humidity": "50", "appearance": "good"}
_COMPARISONS = (
    ("0.02", "0.10", "0.10", "0.02"),
    ("20.04", "20.15", "20.20", "20.06"),
    ("39.96", "39.85", "39.85", "39.98"),
)
THERMOMETER = {
    f"readings.temperature.{row}.{cell}": reading
    for row, readings in enumerate(_COMPARISONS, 1)
    for cell, reading in zip(
        ("standard.0", "indicated.0", "indicated.1", "standard.1"), readings, strict=True
    )
}


def fills(*masses: str) -> dict[str, str]:
    return {
        f"readings.volume.1.fills.{index}.{cell}": reading
        for index, mass in enumerate(masses)
        for cell, reading in (("water_temperature", "20.5"), ("mass", mass))
    }


def add_pyknometer(actor: User, customer: Customer, serial_number: str, nominal: str = "100") -> Instrument:
    instrument = Instrument(
        customer=customer,
        procedure="pyknometer",
        name="附温比重瓶",
        name_en="Pyknometer with thermometer",
        model=f"{nominal} mL",
        serial_number=serial_number,
        maker="演示玻璃仪器厂",
        item={"nominal": nominal, "division": "0.5"},
    )
    return save_instrument(actor, instrument)


def type_in(actor: User, run: Run, typed: Mapping[str, str]) -> Run:
    changes = {key: Change(text, [run.entries.get(key, "")]) for key, text in typed.items()}
    return save_entries(actor, run, changes)[0]


def fill_runs(register: Register, password: str) -> None:
    technician, reviewer, signatory = (
        register.users[name] for name in ("technician", "reviewer", "signatory")
    )
    first, second = register.customers
    frame = {f"standards.{role}": str(standard.pk) for role, standard in register.standards.items()}
    frame |= ROOM | {"received_on": (timezone.localdate() - timedelta(days=3)).isoformat()}

    def draft(customer: Customer, serial_number: str, nominal: str, typed: Mapping[str, str]) -> Run:
        instrument = add_pyknometer(technician, customer, serial_number, nominal)
        return type_in(technician, start_run(technician, instrument), frame | dict(typed))

    def reviewed(run: Run) -> Run:
        run = submit_run(technician, run)
        return approve_run(reviewer, run, run.frozen.sha256)

    next_due = {"next_due": (timezone.localdate() + timedelta(days=364)).isoformat()}
    for run in (
        reviewed(draft(first, "06", "100", THERMOMETER | fills("100.0288", "100.0365"))),
        reviewed(draft(second, "B-112", "50", THERMOMETER | fills("49.9312", "49.9371") | next_due)),
    ):
        sign_run(signatory, run, run.frozen.sha256, password)
    reviewed(draft(first, "07", "25", THERMOMETER | fills("25.0417", "25.0452")))

    humid = {
        "environment.humidity": "82",
        "deviation": "校准时相对湿度为 82 %，高于规范要求的 80 %，已征得客户同意。",
    }
    corrected = draft(second, "B-113", "50", THERMOMETER | fills("50.1204", "50.1725") | humid)
    submit_run(technician, type_in(technician, corrected, fills("50.1204", "50.1275")))

    returned = submit_run(technician, draft(first, "08", "100", THERMOMETER | fills("99.8120", "99.2180")))
    return_run(reviewer, returned, returned.frozen.sha256, "两次质量值相差 0.6 g，请核对第二次称量。")
    draft(second, "B-114", "10", fills("9.9734"))
    add_pyknometer(technician, first, "09")
