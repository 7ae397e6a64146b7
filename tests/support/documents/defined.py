"""Documents that carry their definition: eight with results from elsewhere, and a small one to vary."""

import json
from pathlib import Path

FOLDER = Path(__file__).with_name("definitions")
CASES = sorted(path.name.removesuffix(".expected.json") for path in FOLDER.glob("*.expected.json"))
ROOM = {"temperature": "20.5", "humidity": "50"}


def case(name):
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))


def expected(name):
    return case(f"{name}.expected")


def figure(key, formula=None, unit="", **more):
    return {"key": key, "label": key, "unit": unit, **({"formula": formula} if formula else {}), **more}


def definition(*tables, **more):
    named = {
        "format": 1,
        "key": "trial",
        "title": "试用",
        "specification": {"code": "LAB 1", "zh": "试用方法"},
    }
    return named | {"tables": [{"label": table["key"]} | table for table in tables]} | more


def document(defined, readings=None, **more):
    return {
        "procedure": defined["key"],
        "definition": defined,
        "environment": ROOM,
        "readings": readings or {},
        **more,
    }


def of_figures(*figures, **more):
    """One table with no cells."""
    return document(definition({"key": "main", "single": True, "figures": list(figures)}), **more)
