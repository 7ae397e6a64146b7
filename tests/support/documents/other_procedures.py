"""The other four procedures' worked examples as measurement documents. `changes` is as for the pyknometer.

Readings that a source does not print are made up to give the figures that it does.
"""

import pytest

from calibration.procedures.document import DocumentError
from calibration.procedures.evaluation import evaluate
from tests.support.documents.pyknometer import bath_point, changed, fills

DENSITY = "readings.density.1"


def _document(procedure, item, readings, uncertainties, changes):
    document = {
        "procedure": procedure,
        "item": item,
        "environment": {"temperature": "20.8", "humidity": "55"},
    }
    return changed(document | {"readings": readings, "uncertainties": uncertainties}, changes)


def plastic_flask(changes=None):
    """JJF(吉) 108-2022, appendix F."""
    study = "9.9874 9.9895 9.9933 9.9991 10.0046 10.0014 9.9958 9.9991 10.0001 9.9906"
    return _document(
        "plasticware",
        {"kind": "volumetric_flask", "nominal": "10", "material": "PP"},
        {"volume": [{"nominal": "10", "fills": fills("9.9650", "9.9698", water="20.4")}]},
        {
            "balance": [{"half_width": "0.0015"}],
            "water_thermometer": [{"half_width": "0.1"}],
            "repeatability": [{"series": study.split()}],
        },
        changes,
    )


def glass_pipette(changes=None):
    """The published evaluation of a 15 mL pipette under JJG 196-2006."""
    masses = fills("14.9603", "14.9534", "14.9514", "14.9524", "14.9583", "14.9504", water="20.0")
    return _document(
        "glassware",
        {"kind": "single_mark_pipette", "nominal": "15", "material": "soda_lime"},
        {"volume": [{"nominal": "15", "fills": masses}]},
        {
            "balance": [{"standard": "0.000079", "dof": "4.5"}],
            "water_thermometer": [{"half_width": "0.3", "reliability": "0.1"}],
            "meniscus": [{"half_width": "0.0045", "reliability": "0.2"}],
            "other": [{"half_width": "0.001", "reliability": "0.1"}],
        },
        changes,
    )


def thermometer(changes=None):
    """The evaluation of a (0 to 100) °C thermometer under JJG 130-2011."""
    return _document(
        "thermometer",
        {"division": "1.0"},
        {"temperature": [bath_point("100", "100.02", "100.3", "-0.02", study=False)]},
        {
            "repeatability": [{"series": ["0.3"] * 7 + ["0.4"] * 3}],
            "standard_thermometer": [{"half_width": "0.09", "reliability": "0.1"}],
            "bath": [{"standard": "0.021", "reliability": "0.1"}],
        },
        changes,
    )


def _material(reference, coefficient, indicated, expanded):
    return {
        "reference": reference,
        "temperature_coefficient": coefficient,
        "indicated": indicated.split(),
        "uncertainties": {"reference": [{"expanded": expanded, "k": "2"}]},
    }


def density_refractometer(changes=None):
    """The materials of JJF(豫) 207-2016, appendices C and D, with seven readings and no study."""
    readings = {
        "density": [
            _material("0.74900", "-0.0007", "0.7490 0.7490 0.7491", "0.00003"),
            _material("1.24932", "-0.001046", "1.2492 1.2493 1.2493", "0.00003"),
            _material("1.48300", "-0.001", "1.4830 1.4830 1.4830", "0.00003"),
        ],
        "density_repeatability": {"reference": "1.24932", "indicated": ["1.2493"] * 6 + ["1.2492"]},
        "refractive_index": [
            _material("1.42200", "-0.0004", "1.4220 1.4220 1.4221", "0.00002"),
            _material("1.54626", "-0.000456", "1.5463 1.5462 1.5463", "0.00002"),
            _material("1.65800", "-0.0005", "1.6580 1.6580 1.6579", "0.00002"),
        ],
        "refractive_index_repeatability": {"reference": "1.54626", "indicated": ["1.5463"] * 6 + ["1.5462"]},
    }
    item = {"density_resolution": "0.0001", "refractive_index_resolution": "0.0001"}
    return _document("density_refractometer", item, readings, {}, changes)


def result(document, index=0):
    return evaluate(document)["results"][index]


def codes(document):
    """Each finding's code, and whether it is a departure."""
    return {finding["code"]: finding["departure"] for finding in evaluate(document)["findings"]}


def refused_at(document):
    with pytest.raises(DocumentError) as refusal:
        evaluate(document)
    return [fault.field for fault in refusal.value.faults]
