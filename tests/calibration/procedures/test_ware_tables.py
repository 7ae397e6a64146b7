"""Every cell of the tolerance, outflow and point tables, written here row by row as they are printed."""

from decimal import Decimal

import pytest

from calibration.procedures import procedures
from tests.support.documents.other_procedures import codes, glass_pipette, plastic_flask, refused_at, result
from tests.support.documents.pyknometer import VOLUME

PLASTIC_FLASKS = "1 2 5 10 25 50 100 200 250 500 1000 2000"
GRADUATED = "0.1 0.2 0.25 0.5 1 2 3 5 10 15 20 25 50"
SINGLE_MARK = "1 2 3 5 10 15 20 25 50 100"
PLASTIC_BURETTES = "1 2 3 5 10 25 50 100"
GLASS_BURETTES = "1 2 5 10 25 50 100"
GLASS_CYLINDERS = "5 10 25 50 100 250 500 1000 2000"
CLASS_A, CLASS_B = {"item.class": "A"}, {"item.class": "B"}

# fmt: off
PLASTIC = [
    ("volumetric_flask", [CLASS_A], PLASTIC_FLASKS, ".01 .015 .02 .04 .04 .06 .1 .15 .15 .25 .4 .6"),
    ("volumetric_flask", [CLASS_B, {}], PLASTIC_FLASKS, ".02 .03 .04 .08 .08 .12 .2 .3 .3 .5 .8 1.2"),
    ("graduated_pipette", [{}], GRADUATED, ".004 .006 .008 .01 .015 .025 .025 .05 .1 .1 .2 .2 .2"),
    ("single_mark_pipette", [{}], SINGLE_MARK, ".015 .02 .03 .03 .04 .05 .06 .06 .1 .16"),
    ("burette", [{}, CLASS_A], PLASTIC_BURETTES, ".02 .02 .02 .02 .05 .08 .1 .2"),
    ("dropper", [{}], "0.5 1 2 3 5 10", ".01 .015 .025 .025 .05 .1"),
    ("cylinder", [{}], "5 20 25 50 100 200 250 500 1000 2000 4000", ".1 .5 .5 1 1 2 2 5 10 20 50"),
    ("cylinder", [{"item.division": "0.10"}], "10", ".1"),
    ("cylinder", [{"item.division": "0.2"}], "10.0", ".2"),
    ("measuring_cup", [{}], "5 10 20 50 100 200 250 500 1000 2000", ".2 .4 .5 1 1.5 3 3 6 10 20"),
    ("beaker", [{}], "25 50 100 250 500 1000 2000 5000", "2.5 5 10 25 50 100 200 500"),
]
GLASS = [
    ("burette", [CLASS_A], GLASS_BURETTES, ".01 .01 .01 .025 .04 .05 .1"),
    ("burette", [CLASS_B, {}], GLASS_BURETTES, ".02 .02 .02 .05 .08 .1 .2"),
    ("single_mark_pipette", [CLASS_A], SINGLE_MARK, ".007 .01 .015 .015 .02 .025 .03 .03 .05 .08"),
    ("single_mark_pipette", [CLASS_B, {}], SINGLE_MARK, ".015 .02 .03 .03 .04 .05 .06 .06 .1 .16"),
    ("volumetric_flask", [CLASS_A], PLASTIC_FLASKS, ".01 .015 .02 .02 .03 .05 .1 .15 .15 .25 .4 .6"),
    ("volumetric_flask", [CLASS_B, {}], PLASTIC_FLASKS, ".02 .03 .04 .04 .06 .1 .2 .3 .3 .5 .8 1.2"),
    ("cylinder", [{"item.use": "in"}, CLASS_B], GLASS_CYLINDERS, ".05 .1 .25 .25 .5 1 2.5 5 10"),
    ("cylinder", [{"item.use": "ex"} | CLASS_A], GLASS_CYLINDERS, ".1 .2 .5 .5 1 2 5 10 20"),
]
OUTFLOW = [
    ("graduated_pipette", GRADUATED, "3-7 3-7 3-7 4-8 4-10 4-12 4-12 6-14 7-17 7-17 11-21 11-21 15-25"),
    ("single_mark_pipette", SINGLE_MARK, "5-12 5-12 10-25 10-25 15-30 15-30 20-35 20-35 25-40 30-45"),
    ("burette", PLASTIC_BURETTES, "15-35 15-35 20-45 20-45 20-45 35-70 50-90 60-100"),
]
# fmt: on


def sized(kind, size):
    return {"item.kind": kind, "item.nominal": size, f"{VOLUME}.nominal": size}


@pytest.mark.parametrize(
    ("ware", "kind", "markings", "sizes", "tolerances"),
    [(plastic_flask, *row) for row in PLASTIC] + [(glass_pipette, *row) for row in GLASS],
)
def test_each_kind_and_size_has_its_printed_tolerance(ware, kind, markings, sizes, tolerances):
    for marking in markings:
        found = [result(ware(sized(kind, size) | marking))["tolerance"] for size in sizes.split()]
        assert list(map(Decimal, found)) == list(map(Decimal, tolerances.split()))


@pytest.mark.parametrize(
    ("ware", "kind", "size"),
    [
        (plastic_flask, "volumetric_flask", "20"),
        (plastic_flask, "measuring_cup", "25"),
        (glass_pipette, "burette", "3"),
        (glass_pipette, "cylinder", "200"),
        (glass_pipette, "graduated_pipette", "10"),
        (glass_pipette, "beaker", "100"),
    ],
)
def test_what_no_table_lists_needs_a_stated_tolerance(ware, kind, size):
    assert refused_at(ware(sized(kind, size))) == ["item.tolerance"]
    assert result(ware(sized(kind, size) | {"item.tolerance": "0.07"}))["tolerance"] == "0.07"


def test_a_10_ml_plastic_cylinder_needs_its_division_or_a_tolerance():
    cylinder = sized("cylinder", "10")
    assert refused_at(plastic_flask(cylinder)) == ["item.division"]
    assert result(plastic_flask(cylinder | {"item.tolerance": "0.15"}))["tolerance"] == "0.15"


@pytest.mark.parametrize(("kind", "tolerance"), [("beaker", "1"), ("measuring_cup", "1.5")])
def test_only_a_beakers_tolerance_follows_the_point(kind, tolerance):
    assert result(plastic_flask({"item.kind": kind, "item.nominal": "100"}))["tolerance"] == tolerance


@pytest.mark.parametrize(("kind", "sizes", "ranges"), OUTFLOW)
def test_each_size_has_its_printed_outflow_time(kind, sizes, ranges):
    timed = {"readings.outflow_time": {"seconds": ["20"]}}
    found = [result(plastic_flask(sized(kind, size) | timed), 1)["working"] for size in sizes.split()]
    assert found == [{"limits": f"({limits.replace('-', '～')}) s"} for limits in ranges.split()]


@pytest.mark.parametrize(("seconds", "is_outside"), [("34.9", 1), ("35", 0), ("70", 0), ("70.1", 1)])
def test_an_outflow_time_on_its_limit_is_inside(seconds, is_outside):
    timed = sized("burette", "25") | {"readings.outflow_time": {"seconds": [seconds]}}
    assert ("outflow_time" in codes(plastic_flask(timed))) == is_outside


@pytest.mark.parametrize("procedure", ["plasticware", "glassware"])
@pytest.mark.parametrize(
    ("kind", "size", "points"),
    [
        ("volumetric_flask", "250", "250"),
        ("single_mark_pipette", "15", "15"),
        ("graduated_pipette", "0.25", "0.125 0.25"),
        ("graduated_pipette", "0.5", "0.25 0.5"),
        ("graduated_pipette", "1", "0.1 0.5 1"),
        ("dropper", "3", "1.5 3"),
        ("cylinder", "1000", "100 500 1000"),
        ("measuring_cup", "20", "2 10 20"),
        ("beaker", "25", "2.5 12.5 25"),
        ("burette", "1", "0.5 1"),
        ("burette", "10", "5 10"),
        ("burette", "25", "5 10 15 20 25"),
        ("burette", "50", "10 20 30 40 50"),
        ("burette", "100", "20 40 60 80 100"),
    ],
)
def test_the_sheet_starts_with_the_points_of_table_10(procedure, kind, size, points):
    options = {"fills": "2", "weighing": "net"}
    volumes = procedures()[procedure].grids({"kind": kind, "nominal": size}, options)[0]
    assert [point["nominal"] for point in volumes.first_points] == points.split()
