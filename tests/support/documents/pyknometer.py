"""The pyknometer specification's worked example as a measurement document, and ways to vary it."""

import pytest

from calibration.procedures.document import DocumentError
from calibration.procedures.evaluation import evaluate

FILL = "readings.volume.0.fills.0"
VOLUME = "readings.volume.0"
BATH_POINT = "readings.temperature.0"
ABSENT = object()


def fills(*masses, water="20.5"):
    return [{"mass": mass, "water_temperature": water} for mass in masses]


def bath_point(nominal, standard, indicated, correction="0", *, study=True):
    point = {
        "nominal": nominal,
        "standard": standard.split(),
        "standard_correction": correction,
        "indicated": indicated.split(),
    }
    if study:
        # E.4.5 gives s/√2 = 0.009 °C, from ten readings.
        point["uncertainties"] = {"repeatability": [{"standard": "0.0127", "dof": "9"}]}
    return point


def worked_example(changes=None):
    """JJF(津) 3039-2025, appendices D and E. It prints no humidity or bath readings, so those are made up.

    `changes` maps dotted paths to new values; ABSENT removes a key.
    """
    document = {
        "procedure": "pyknometer",
        "item": {"nominal": "100", "division": "0.5"},
        "environment": {"temperature": "21.5", "humidity": "55"},
        "readings": {
            "volume": [{"nominal": "100", "fills": fills("100.0288", "100.0365")}],
            "temperature": [bath_point("20", "20.02 20.04", "20.15 20.20", "-0.01")],
        },
        "uncertainties": {
            "balance": [{"half_width": limit} for limit in ("0.020", "0.100", "0.150")],
            "water_thermometer": [{"half_width": "0.10"}],
            "standard_thermometer": [{"half_width": "0.01"}, {"expanded": "0.04", "k": "2"}],
            "bath": [{"half_width": "0.02"}, {"half_width": "0.02"}],
        },
    }
    return changed(document, changes)


def changed(document, changes):
    for path, value in (changes or {}).items():
        *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
        part = document
        for key in parents:
            part = part[key] if isinstance(key, int) else part.setdefault(key, {})
        if value is ABSENT:
            del part[last]
        else:
            part[last] = value
    return document


def result_of(quantity, changes=None):
    results = evaluate(worked_example(changes))["results"]
    return next(result for result in results if result["quantity"] == quantity)


def rows(result, source):
    return [row for row in result["budget"] if row["source"] == source]


def findings_of(changes=None):
    return evaluate(worked_example(changes))["findings"]


def faults_of(changes):
    """The English message for each field by which the changed example is refused."""
    with pytest.raises(DocumentError) as refusal:
        evaluate(worked_example(changes))
    return {fault.field: fault.text.en for fault in refusal.value.faults}
