"""A made-up instrument of each other procedure, and what a technician would type for it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from calibration.models import Run
from calibration.sheets.drafts import start_run
from lims.accounts.models import User
from lims.customers.models import Customer
from lims.instruments.models import Instrument
from lims.instruments.services import save_instrument
from lims.site.demo.runs import ROOM, type_in
from lims.standards.models import Standard


def rows(quantity: str, cells: str, *lines: str) -> dict[str, str]:
    """The entries of a grid's first rows, from the cells' keys and each row's readings."""
    typed: dict[str, str] = {}
    for row, line in enumerate(lines, 1):
        pairs: Iterable[tuple[str, str]] = zip(cells.split(), line.split(), strict=False)
        typed |= {f"readings.{quantity}.{row}.{cell}": text for cell, text in pairs}
    return typed


def _fills(t: str, cells: str, *lines: str) -> dict[str, str]:
    count = len(lines[0].split()) // len(cells.split())
    keys = " ".join(f"fills.{index}.{cell}" for index in range(count) for cell in cells.split())
    water = " ".join(f"fills.{index}.water_temperature" for index in range(count))
    return rows("volume", keys, *lines) | rows("volume", water, *[f"{t} " * count] * len(lines))


def _series(quantity: str, *lines: str) -> dict[str, str]:
    return rows(quantity, " ".join(f"indicated.{index}" for index in range(7)), *lines)


@dataclass(frozen=True)
class Sample:
    """A made-up instrument, and its filled sheet.

    `standards` maps a field of the sheet to a standard's short name.
    """

    procedure: str
    names: tuple[str, str, str]
    item: dict[str, str]
    standards: dict[str, str]
    typed: dict[str, str]

    def add(self, actor: User, customer: Customer, serial_number: str) -> Instrument:
        described = dict(zip(("name", "name_en", "model"), self.names, strict=True))
        instrument = Instrument(
            customer=customer,
            procedure=self.procedure,
            serial_number=serial_number,
            item=self.item,
            **described,
        )
        instrument.maker = "演示仪器厂"
        return save_instrument(actor, instrument)

    def enter(self, actor: User, instrument: Instrument, standards: Mapping[str, Standard]) -> Run:
        chosen = {key: str(standards[name].pk) for key, name in self.standards.items()}
        return type_in(actor, start_run(actor, instrument), ROOM | chosen | self.typed)


_WEIGHING = {"standards.balance": "fine_balance", "standards.water_thermometer": "water_thermometer"}
_TIMING = _WEIGHING | {"standards.stopwatch": "stopwatch"}
# As in the specification's own example, the thermometer falls short of table 9.
_COARSE_THERMOMETER = {
    "deviation": "水温测量用温度计的最大允许误差为 ±0.10 °C，不满足规范表 9 的要求，已计入不确定度。"
}
_MATERIALS = {
    f"readings.{quantity}{part}.{row}.material": f"{quantity}.{material}"
    for quantity in ("density", "refractive_index")
    for part, materials in (("", "123"), ("_after_adjustment", "123"), ("_repeatability", "2"))
    for row, material in enumerate(materials, 1)
}

SAMPLES = {
    "flask": Sample(
        "plasticware",
        ("塑料容量瓶", "Plastic volumetric flask", "10 mL"),
        {"kind": "volumetric_flask", "nominal": "10", "material": "PP", "class": "A"},
        _WEIGHING,
        {"weighing": "difference"}
        | _COARSE_THERMOMETER
        | _fills("20.4", "empty full", "12.3050 22.2696 12.3052 22.2754"),
    ),
    "burette": Sample(
        "plasticware",
        ("塑料滴定管", "Plastic burette", "25 mL"),
        {"kind": "burette", "nominal": "25", "material": "PMP"},
        _TIMING,
        {"weighing": "net", "conformity.rule": "guard_band", "readings.outflow_time.1.seconds.0": "48.2"}
        | _COARSE_THERMOMETER
        | _fills(
            *("22.7", "mass", "4.9921 4.9874", "9.9850 9.9850", "14.9702 14.9631"),
            *("19.9528 19.9577", "24.9913 24.9847"),
        ),
    ),
    "pipette": Sample(
        "glassware",
        ("单标线吸量管", "Single-mark pipette", "15 mL"),
        {"kind": "single_mark_pipette", "nominal": "15", "material": "soda_lime", "neck_diameter": "5.35"},
        _TIMING,
        {"weighing": "net", "fills": "6", "readings.outflow_time.1.seconds.0": "24.6"}
        | _fills("20.0", "mass", "14.9603 14.9534 14.9514 14.9524 14.9583 14.9504"),
    ),
    "thermometer": Sample(
        "thermometer",
        ("工作用玻璃液体温度计", "Liquid-in-glass thermometer", "(−20～100) °C"),
        {"range_low": "-20", "range_high": "100", "division": "1.0", "liquid": "mercury", "tolerance": "1.0"},
        {"standards.standard_thermometer": "wide_thermometer", "standards.bath": "wide_bath"},
        {"stem": "yes", "conformity.rule": "simple"}
        | rows(
            "temperature",
            "standard.0 indicated.0 indicated.1 standard.1 "
            "emergent_stem.length emergent_stem.reference_temperature emergent_stem.stem_temperature",
            *("-20.05 -20.2 -20.3 -20.03", "0.00 0.1 0.1 0.00", "40.03 40.2 40.3 40.05"),
            "100.04 100.3 100.3 100.04 30 100 45",
        ),
    ),
    "density_refractometer": Sample(
        "density_refractometer",
        ("全自动密度折光仪", "Density-refractometer", "DR-4"),
        {"density_resolution": "0.0001", "refractive_index_resolution": "0.0001"},
        _MATERIALS,
        {"adjusted": "yes", "environment.voltage": "221", "environment.frequency": "50.0"}
        | _series(
            "density",
            "0.7490 0.7490 0.7491",
            "1.2496 1.2496 1.2495",
            "1.4835 1.4835 1.4836",
        )
        | _series(
            "refractive_index",
            *("1.4218 1.4218 1.4217", "1.5464 1.5464 1.5463"),
            "1.6581 1.6580 1.6581",
        )
        | _series(
            "density_after_adjustment", "0.7488 0.7487 0.7488", "1.2493 1.2493 1.2492", "1.4832 1.4833 1.4833"
        )
        | _series("density_repeatability", "1.2493 1.2493 1.2492 1.2493 1.2492 1.2493 1.2493")
        | _series(
            "refractive_index_after_adjustment",
            "1.4217 1.4217 1.4216",
            "1.5462 1.5463 1.5463",
            "1.6580 1.6579 1.6580",
        )
        | _series("refractive_index_repeatability", "1.5462 1.5463 1.5463 1.5462 1.5463 1.5463 1.5463"),
    ),
}

_ADJUSTED = SAMPLES["density_refractometer"]
# These stay drafts.
FURTHER_SAMPLES = {
    "adjusted_twice_read": replace(
        _ADJUSTED,
        standards=_MATERIALS
        | {
            f"readings.{quantity}_repeatability_after_adjustment.1.material": f"{quantity}.2"
            for quantity in ("density", "refractive_index")
        },
        typed=_ADJUSTED.typed
        | {"adjusted": "both"}
        | _series("density_repeatability_after_adjustment", "1.2493 " * 6 + "1.2492")
        | _series("refractive_index_repeatability_after_adjustment", "1.5463 " * 6 + "1.5462"),
    ),
    "cup": Sample(
        "plasticware",
        ("塑料量杯", "Plastic measuring cup", "50 mL"),
        {"kind": "measuring_cup", "nominal": "50", "material": "PP", "neck_diameter": "38"},
        _WEIGHING,
        {"weighing": "net"}
        | _COARSE_THERMOMETER
        | _fills("20.4", "mass", "4.9120 4.9835", "24.8117 24.9052", "49.7064 49.8231"),
    ),
}


def fill_further_samples(technician: User, customer: Customer, standards: Mapping[str, Standard]) -> None:
    for number, sample in enumerate(FURTHER_SAMPLES.values(), len(SAMPLES) + 1):
        sample.enter(technician, sample.add(technician, customer, f"{number}01"), standards)
