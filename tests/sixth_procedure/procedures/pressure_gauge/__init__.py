"""A toy procedure: a pressure gauge, read twice at each pressure that a manometer sets."""

import statistics
from decimal import Decimal
from fractions import Fraction
from typing import Annotated

from calibration.metrology.rounding import last_place, to_place
from calibration.metrology.schema import Part, reads
from calibration.metrology.stated import Stated
from calibration.procedures.document import Document, Point, Readings
from calibration.procedures.findings import RoomLimits
from calibration.procedures.procedure import Grid, Procedure, Quantity, Role
from calibration.procedures.results import Evaluation, Observation, Result, Source, scatter_of
from lims.core.text import Text
from lims.core.text.entries import Entry
from lims.core.text.numbers import Measure, plain
from lims.standards.kinds import StandardKind

PRESSURE = Measure("kPa", "0", "1000")
Pressure = Annotated[Decimal, reads(PRESSURE)]
MANOMETER = Text("Manometer", "标准压力计")


# The measurement document.
class Gauge(Part):
    full_scale: Pressure
    division: Pressure


class GaugePoint(Point):
    nominal: Pressure
    indicated: list[Pressure]


class GaugeReadings(Readings):
    pressure: list[GaugePoint] = []


class GaugeDocument(Document):
    item: Gauge
    readings: GaugeReadings


# The calculation.
SOURCES = (
    Source("manometer", MANOMETER, "kPa", required=True),
    Source("reading", Text("Reading the gauge", "估读"), "kPa"),
)


def observe(document, point):
    return Observation({"mean": plain(statistics.mean(point.indicated))})


def result(document, point):
    readings = [Fraction(reading) for reading in point.indicated]
    error = statistics.mean(readings) - Fraction(point.nominal)
    repeatability = scatter_of(document, point, readings).term(len(readings), "kPa")
    evaluation = Evaluation(SOURCES, {"reading": Stated(half_width=document.item.division / 5)})
    uncertainty = evaluation.of(document, point, point.nominal, repeatability)
    expanded = uncertainty.rounded(document)
    reported = {"error": to_place(error, last_place(expanded)), "U": expanded}
    return Result(point.nominal, "kPa", {"error": float(error)}, reported, uncertainty, "error", error)


QUANTITY = Quantity("pressure", Text("Pressure", "压力"), "kPa", GaugePoint, SOURCES, observe, result)

# The form.
CELLS = (
    Entry("nominal", Text("Point", "校准点"), measure=PRESSURE),
    Entry("indicated.0", Text("Rising", "升压"), measure=PRESSURE),
    Entry("indicated.1", Text("Falling", "降压"), measure=PRESSURE),
)
ROLE = Role("manometer", MANOMETER, kind="manometer")


def complete(point, item, register):
    if "nominal" in point:
        at = Decimal(point["nominal"])
        point["uncertainties"] = {
            "manometer": register.terms(ROLE.key, [at]),
            "repeatability": register.study(QUANTITY.key, at),
        }


def grids(item, options):
    return (Grid(QUANTITY, CELLS, (ROLE,), complete, first_points=({"nominal": item["full_scale"]},)),)


STANDARD_KINDS = {"manometer": StandardKind(MANOMETER, PRESSURE)}
PROCEDURE = Procedure(
    key="pressure_gauge",
    version=1,
    title=Text("Pressure gauge", "压力表"),
    code="TOY 6-2026",
    specification=Text("Toy Specification for Pressure Gauges", "压力表示例规范"),
    document=GaugeDocument,
    item=Gauge,
    item_entries=(
        Entry("full_scale", Text("Full scale", "测量上限"), measure=PRESSURE),
        Entry("division", Text("Division", "分度值"), measure=PRESSURE),
    ),
    room=RoomLimits(temperature=(15, 25)),
    quantities=(QUANTITY,),
    grids=grids,
    defaults={"reading": Text("± a fifth of the division", "± 分度值的 1/5")},
)
