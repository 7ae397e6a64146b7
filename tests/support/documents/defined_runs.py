"""Signed runs of defined procedures, and documents of awkward shapes to print in their place."""

from copy import copy, deepcopy
from types import SimpleNamespace

from calibration.procedures.evaluation import evaluate
from tests.support.defined import approved, defined_draft
from tests.support.documents.defined import case, definition, document, figure
from tests.support.documents.runs import with_content

TERMS = [{"half_width": "0.05"}]
LONG = {"zh": "很长的名称" * 12, "en": "A rather long label " * 8}


UNASKED = ("readings.indication.2", "readings.indication.3")


def thermometer():
    """The digital thermometer, at the one point that the bench's standard covers."""
    given = case("digital-thermometer")
    del given["readings"]["indication"][1:]
    return given


def thermometer_draft(lab, given, typed=None):
    """Of the digital thermometer, or of a definition like it."""
    standards = {"reference": lab.bench["standard_thermometer"], "bath": lab.bench["bath"]}
    return defined_draft(lab, given, dict.fromkeys(UNASKED, "") | (typed or {}), **standards)


def signed_thermometer(lab, given):
    approved(lab, given)
    return lab.sign(thermometer_draft(lab, given))


def holding(certificate, given, **changes):
    """A stand-in for the certificate, as if that document had been frozen in it."""
    content, named = deepcopy(certificate.content), given["definition"]
    content |= {"document": {"item": {}} | given, **evaluate(given), **changes}
    content["procedure"] |= {"key": named["key"], "code": named["specification"]["code"]}
    submission = with_content(certificate, content)
    kept = {name: copy(getattr(certificate, name)) for name in ("number", "signed_at", "verification_code")}
    return SimpleNamespace(content=content, submission=submission, replaces=None, **kept)


def reading(point, n):
    """No two are alike."""
    return f"{100 + point}.{n:03d}7"


def shaped(points=2, count=4, figures=2, label=None, unit="mm", **more):
    """One table of that size, whose figures have each kind of report and of limit in turn."""
    kinds = [
        {"report": "uncertainty", "terms": TERMS, "tolerance": "500"},
        {"report": "value", "places": 2, "at_most": "0.5"},
        {"report": "uncertainty", "terms": TERMS, "at_least": "-1", "at_most": "900"},
        {},
    ]
    named = {"label": label} if label else {}
    table = {
        "key": "main",
        "unit": unit,
        "cells": [{"key": "x", "label": label or "读数", "unit": unit, "count": count}],
        "figures": [
            figure("each", "x - nominal", unit, **named),
            *(figure(f"f{n}", f"mean(x) / {n + 1}", unit, **kinds[n % 4], **named) for n in range(figures)),
        ],
        **named,
    }
    rows = [{"nominal": str(p), "x": [reading(p, n) for n in range(count)]} for p in range(points)]
    return document(definition(table), {"main": rows}, **{"conformity": {"rule": "guard_band"}} | more)
