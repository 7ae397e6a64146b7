"""The verdict against tables of the shapes that regulations have. Every limit here is made up."""

import random
from collections import Counter
from fractions import Fraction

import pytest

from calibration.legal_metrology.models import Regulation
from calibration.legal_metrology.verdicts import judge
from calibration.procedures import built_in

GOOD = {"appearance": "good"}
FLASK = {"kind": "volumetric_flask", "nominal": "100", "material": "soda_lime"}
BURETTE = FLASK | {"kind": "burette", "nominal": "10"}
WARE = {
    "classes": ["A", "B"],
    "class_field": "class",
    "depends_on": ["kind", "nominal", "use"],
    "limits": {
        "volume": [
            {"item.kind": "volumetric_flask", "item.nominal": "50; 100", "class.A": "0.1", "class.B": "0.2"},
            {"item.kind": "volumetric_flask", "item.nominal": "25", "class.A": "0.05"},
            {
                "item.kind": "burette",
                "item.nominal": "≤10",
                "class.A": "0.02",
                "class.B": "0.04",
                "points": "2",
            },
            {"item.kind": "cylinder", "item.use": "ex", "limit": "1"},
        ],
        "outflow_time": [{"item.kind": "burette", "class.A": "30～45", "class.B": "20～45"}],
    },
    "checks": [{"name": "密合性", "item.kind": "burette"}],
}


def regulation(procedure, **figures):
    made = Regulation(procedure=procedure, version=1, longest_months=12, **figures)
    made.clean()
    return made


def error(quantity, nominal, exact, unit, reported=None):
    shown = {"error": reported or f"{exact:.2f}"}
    return {"quantity": quantity, "nominal": str(nominal), "unit": unit, "error": exact, "reported": shown}


def volume(exact, nominal=100):
    return error("volume", nominal, exact, "mL")


def outflow(seconds):
    return {"quantity": "outflow_time", "nominal": "10", "unit": "s", "value": seconds} | {
        "reported": {"value": str(seconds)}
    }


def of_ware(item, *results, values=GOOD, **figures):
    return judge(regulation("glassware", **WARE | figures), built_in()["glassware"], item, values, results)


def outcome(verdict):
    return "fail" if verdict.failed else "open" if verdict.left_out else f"pass {verdict.judged_as}".strip()


@pytest.mark.parametrize(
    ("marked", "found", "figures", "expected"),
    [
        ("A", 0.1, {}, "pass A"),
        ("A", -0.15, {}, "pass B"),
        ("A", 0.15, {"may_pass_lower": False}, "fail"),
        ("A", 0.21, {}, "fail"),
        ("B", 0.01, {}, "pass B"),
        ("", 0.01, {}, "pass B"),
        ("B", 0.01, {"class_field": ""}, "pass A"),
    ],
)
def test_an_item_passes_in_its_marked_class_or_below_and_never_above(marked, found, figures, expected):
    assert outcome(of_ware(FLASK | {"class": marked}, volume(found), **figures)) == expected


def test_a_figure_that_rounds_onto_its_limit_fails_and_shows_the_digit_that_decides():
    (item,) = of_ware(FLASK, volume(0.2004)).failed
    assert (item.name.zh, item.requirement.zh, item.found.zh) == (
        "容量（100 mL）",
        "±0.2 mL（B 级）",
        "误差 0.2004 mL",
    )


def test_an_item_with_no_limit_of_its_own_cannot_pass():
    unlisted, unmarked_use = FLASK | {"nominal": "250"}, FLASK | {"kind": "cylinder"}
    for item in (unlisted, unmarked_use, FLASK | {"nominal": "25", "class": "B"}):
        assert [each.lacks_limit for each in of_ware(item, volume(0.0)).left_out] == [True]
    only_outflow = {"outflow_time": WARE["limits"]["outflow_time"]}
    assert outcome(of_ware(FLASK, volume(0.0), limits=only_outflow)) == "open"
    assert outcome(of_ware(unmarked_use | {"use": "ex", "class": "A"}, volume(0.9))) == "pass"


def test_a_burette_needs_its_points_its_outflow_and_its_check_and_the_worst_sets_its_class():
    item, tight = BURETTE | {"class": "A"}, GOOD | {"checks.密合性": "good"}
    twice = of_ware(item, volume(0.01, 10), volume(0.01, "10.0"))
    assert [each.name.zh for each in twice.left_out] == ["密合性", "容量", "流出时间"]
    points = volume(0.01, 5), volume(0.01, 10)
    assert [outcome(of_ware(item, *points, outflow(s), values=tight)) for s in (30, 29.9, 45.1)] == [
        "pass A",
        "pass B",
        "fail",
    ]


CLASSES = ["1", "2", "3"]
# As typed, and as the oracle knows them: in tenths of a degree.
RANGES = {
    "": range(-999, 9999),
    "-30～100": range(-300, 1001),
    "100～200": range(1000, 2001),
    ">100～200": range(1001, 2001),
    "≥150": range(1500, 9999),
}


def random_table(chance):
    places = [(division, at) for division in ("", "0.5", "1") for at in RANGES]
    rows = []
    for division, at in chance.sample(places, chance.randint(1, 4)):
        named = chance.choice([["any"], CLASSES, CLASSES, chance.sample(CLASSES, 2)])
        tenths = dict(zip(sorted(named), sorted(chance.sample(range(2, 14), len(named))), strict=True))
        rows.append({"division": division, "at": at, "tenths": tenths, "points": chance.randint(1, 2)})
    return rows


def typed(row):
    cells = {"limit" if name == "any" else f"class.{name}": f"±{n / 10}" for name, n in row["tenths"].items()}
    return cells | {"item.division": row["division"], "at": row["at"], "points": str(row["points"])}


def oracle(table, division, marked, may_pass_lower, errors):
    """In fractions and sets, with nothing of the product's. `marked` is None where items bear no class."""
    rows = [row for row in table if row["division"] in {"", division}]
    named = [name for name in CLASSES if any(name in row["tenths"] for row in rows)]
    if not named:
        allowed = [""]
    elif marked is None:
        allowed = named
    else:
        own = marked or CLASSES[-1]
        allowed = [own, *(name for name in named if may_pass_lower and name > own)]
    for name in allowed:
        known = {}
        for point in errors:
            limits = [
                r["tenths"].get(name, r["tenths"].get("any")) for r in rows if 10 * point in RANGES[r["at"]]
            ]
            if limits and None not in limits:
                known[point] = Fraction(min(limits), 10)
        if all(abs(errors[point]) <= limit for point, limit in known.items()):
            is_whole = len(known) == len(errors) >= max([1, *(row["points"] for row in rows)])
            return f"pass {name}".strip() if is_whole else "open"
    return "fail"


def test_random_tables_and_errors_get_the_verdict_of_an_independent_oracle():
    chance, seen, procedure = random.Random(196130), Counter(), built_in()["thermometer"]
    for _table in range(120):
        table, has_marks, may_pass_lower = random_table(chance), chance.random() < 0.6, chance.random() < 0.7
        # Any of the item's data may hold its class.
        rules = {"class_field": "tolerance" * has_marks, "may_pass_lower": may_pass_lower}
        limits = {"temperature": list(map(typed, table))}
        entered = regulation(
            "thermometer", classes=CLASSES, depends_on=["division", "point.nominal"], limits=limits, **rules
        )
        for _item in range(12):
            division, marked = chance.choice(["0.5", "1"]), chance.choice(["", *CLASSES])
            item = {"range_low": "-30", "range_high": "300", "liquid": "mercury"}
            item |= {"division": f"{float(division):.2f}", "tolerance": marked and f"{marked}.0"}
            errors = {
                point: Fraction(chance.randint(-9, 9), 10) + Fraction(chance.choice([-1, 0, 0, 1]), 10**7)
                for point in chance.sample([-30, 0, 100, 150, 200, 250], chance.randint(0, 3))
            }
            results = [error("temperature", point, float(found), "°C") for point, found in errors.items()]
            expected = oracle(table, division, marked if has_marks else None, may_pass_lower, errors)
            verdict = judge(entered, procedure, item, GOOD, results)
            assert outcome(verdict) == expected, (table, rules, item, errors)
            seen[expected] += 1
    assert min(seen[each] for each in ("fail", "open", "pass", "pass 1", "pass 2", "pass 3")) >= 10
