"""One point of a DCC: a row of the certificate's table, with the same digits."""

from collections.abc import Iterator
from typing import Any

from calibration.frozen.claims import bounds_of, is_a_figure, is_about_95, tolerance_source
from calibration.frozen.content import Content, Result
from calibration.metrology.decision import RULES
from calibration.procedures.conditions import Condition, conditions_of
from certificates.dcc.elements import Element, dcc, if_any, quantity, si, words
from lims.core.text import Text

# By the key that says where a point is. An outflow time has neither: its `nominal` is the item's volume.
_PLACES = {
    "nominal": (Text("Nominal value", "标称值"), "basic_nominalValue"),
    "reference": (Text("Certified value", "标准值"), "basic_referenceValue"),
}
_FIGURES = {
    "value": (Text("Measured value", "测得值"), "basic_measuredValue"),
    "error": (Text("Error", "示值误差"), "basic_measurementError"),
    "correction": (Text("Correction", "修正值"), "meniscus_correction"),
}
_COVERAGE = ("U", "k", "p", "dof")
_LOWER, _UPPER = Text("Lower limit", "允差下限"), Text("Upper limit", "允差上限")
_DOF = Text("Effective degrees of freedom", "有效自由度")


def _uncertainty(content: Content, result: Result) -> Element:
    reported = result["reported"]
    expanded = si(
        "expandedMU",
        si("valueExpandedMU", reported["U"]),
        si("coverageFactor", reported["k"]),
        # The schema demands one, even where the certificate claims none.
        si("coverageProbability", "0.95" if is_about_95(content, result) else reported.get("p", "NaN")),
    )
    return si("measurementUncertaintyUnivariate", expanded)


def _conformity(result: Result, *, is_two_sided: bool) -> Element:
    judged, unit, source = result["conformity"], result["unit"], tolerance_source(result)
    low, high = (f"-{judged['tolerance']}", judged["tolerance"]) if judged["tolerance"] else bounds_of(result)
    lower = quantity(_LOWER, low, unit, "basic_toleranceLimitLower") if low else None
    upper = quantity(_UPPER, high, unit, "basic_toleranceLimitUpper") if high else None
    return dcc(
        "metaData",
        words("description", source) if source else None,
        dcc("convention", judged["rule"]),
        dcc("norm", "ILAC G8"),
        words("declaration", RULES[judged["rule"]]),
        dcc("conformity", judged["verdict"]),
        dcc("data", lower if is_two_sided else None, upper),
        refType="basic_conformity",
    )


def _figures(content: Content, result: Result, title: Text) -> Iterator[Element]:
    reported, measurand = result["reported"], result.get("measurand")
    keys = [key for key in _FIGURES | reported if key in reported and key not in _COVERAGE]
    # A correction is the error with the other sign, and as uncertain.
    uncertain = {"error", "correction"} if measurand in {"error", "correction"} else {measurand}
    for key in keys:
        name, ref_type = _FIGURES.get(key, (Text(key, key), f"meniscus_{key}"))
        if key == "value" and (not measurand or is_a_figure(result)):
            # A repeatability or an error must not be taken for the value measured at its reference.
            name, ref_type = title, "meniscus_value"
        u = _uncertainty(content, result) if key in uncertain else None
        figure = quantity(name, reported[key], result["unit"], ref_type, u=u)
        if "conformity" in result and key == ("error" if "error" in keys else keys[0]):
            is_two_sided = key == "error" or bool(measurand) or is_a_figure(result)
            figure.append(dcc("measurementMetaData", _conformity(result, is_two_sided=is_two_sided)))
        yield figure
    if "p" in reported:
        dof = result["printed"]["dof"]
        # It may be printed as "> 10000" or "∞".
        yield quantity(_DOF, dof if dof[0].isdigit() else Text(dof, dof), "", "meniscus_degreesOfFreedom")


def _condition(condition: Condition) -> Element:
    ref_type = f"meniscus_{condition.key}"
    return dcc(
        "influenceCondition",
        words("name", condition.name),
        dcc("status", condition.status) if condition.status else None,
        dcc("data", quantity(condition.name, condition.value, condition.unit, ref_type)),
        refType=ref_type,
    )


def point(content: Content, readings: dict[str, Any], result: Result, title: Text) -> Element:
    name, ref_type = next((place for key, place in _PLACES.items() if key in readings), (None, ""))
    unit = result.get("nominal_unit", result["unit"])
    return dcc(
        "list",
        quantity(name, result["nominal"], unit, ref_type) if name and result["nominal"] else None,
        *_figures(content, result, title),
        if_any("influenceConditions", map(_condition, conditions_of(content, readings, result))),
    )
