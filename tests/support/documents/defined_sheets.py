"""Definitions that try the entry sheet: wide ones, long ones, and ones that need no standard."""

from tests.support.documents.defined import definition, document, figure

REPORTED = {"report": "uncertainty", "terms": [{"standard": "0.05"}]}


def cell(key, unit="", count=None, label=None):
    return {"key": key, "label": label or key, "unit": unit} | ({"count": count} if count else {})


def weighed(**more):
    """Two tables that share a cell's key. The second rests on the first, and its list wraps."""
    blank = {
        "key": "blank",
        "label": {"zh": "空白", "en": "Blank"},
        "single": True,
        "cells": [cell("mass", "g", 2, {"zh": "质量", "en": "Mass"})],
        "figures": [figure("drift", "1000 * range(mass)", "mg", report="value", places=1, at_most="0.5")],
    }
    doses = {
        "key": "doses",
        "label": {"zh": "剂量", "en": "Doses"},
        "unit": "µL",
        "points": ["10"],
        "cells": [
            cell("t", "°C", label={"zh": "水温", "en": "Water"}),
            cell("mass", "mg", 12, blank["cells"][0]["label"]),
        ],
        "figures": [
            figure("net", "mass - blank.drift", "mg"),
            figure("error", "100 * (mean(net) - nominal) / nominal", "%", tolerance="limit", **REPORTED),
        ],
    }
    item = [{"key": "limit", "label": {"zh": "允差", "en": "Tolerance"}, "unit": "%"}]
    readings = {
        "blank": {"mass": ["1.0000", "1.0002"]},
        "doses": [{"nominal": "10", "t": "20.0", "mass": ["10.2", "10.4"] * 6}],
    }
    defined = definition(blank, doses, item=item, **more)
    return document(defined, readings, item={"limit": "2"}, conformity={"rule": "simple"})


def of_size(points, figures, cells):
    """One table of these cells, whose figures each add one to the last."""
    first = cells[0]["key"]
    chain = [figure("f0", f"mean({first})", "V", terms=[{"standard": "0.05"}])]
    chain += [figure(f"f{n}", f"f{n - 1} + 1", "V") for n in range(1, figures)]
    chain[-1] |= {"report": "uncertainty", "at_least": "0", "at_most": "1000"}
    read = {each["key"]: ["1.25"] * each["count"] if "count" in each else "1.25" for each in cells}
    rows = [{"nominal": str(n), **read} for n in range(1, points + 1)]
    table = {"key": "main", "cells": cells, "figures": chain, "points": [row["nominal"] for row in rows]}
    return document(definition(table), {"main": rows})
