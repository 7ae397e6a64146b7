"""A thermometer from −20 to 150 °C, read against two standards in two baths."""

from calibration.workflow import approve_run, submit_run
from certificates.signing import sign_run
from lims.site.demo.register import Register
from lims.site.demo.samples import Sample, rows
from lims.standards.models import Standard

WIDE_THERMOMETER = Sample(
    "thermometer",
    ("工作用玻璃液体温度计", "Liquid-in-glass thermometer", "(−20～150) °C"),
    {"range_low": "-20", "range_high": "150", "division": "1.0", "liquid": "mercury", "tolerance": "1.0"},
    {
        "standards.standard_thermometer": "wide_thermometer",
        "standards.bath": "wide_bath",
        # The finer standard's certificate reaches from 0 to 40 °C, and the steadier bath up to 100 °C.
        **{
            f"readings.temperature.{row}.standards.standard_thermometer": "standard_thermometer"
            for row in "23"
        },
        **{f"readings.temperature.{row}.standards.bath": "bath" for row in "123"},
    },
    rows(
        "temperature",
        "nominal standard.0 indicated.0 indicated.1 standard.1",
        *("-20 -20.04 -20.2 -20.3 -20.02", "0 0.02 0.1 0.1 0.02"),
        *("40 39.98 40.2 40.3 40.00", "150 150.06 150.4 150.5 150.08"),
    ),
)


def fill_points(register: Register, standards: dict[str, Standard], password: str) -> None:
    technician, reviewer, signatory = (
        register.users[name] for name in ("technician", "reviewer", "signatory")
    )
    instrument = WIDE_THERMOMETER.add(technician, register.customers[0], "W-150")
    run = submit_run(technician, WIDE_THERMOMETER.enter(technician, instrument, standards))
    sign_run(signatory, approve_run(reviewer, run, run.frozen.sha256), run.frozen.sha256, password)
