"""The DCC's measurement results: the specification, the standards, the room, and each quantity's points."""

from collections.abc import Iterator

from calibration.frozen.content import Content
from calibration.frozen.display import FrozenContext, Points, UsedStandard
from calibration.frozen.served_points import has_several_in_a_role, points_served, ref_of_copy
from calibration.procedures import frozen_procedure
from certificates.dcc.elements import (
    Element,
    bilingual,
    dcc,
    entered,
    identification,
    if_any,
    quantity,
    worded,
    words,
)
from certificates.dcc.points import point
from certificates.documents.declarations import DCC, declarations
from lims.core.text import Text

_ROOM = (
    ("temperature", Text("Temperature", "温度"), "°C", "basic_temperature"),
    ("humidity", Text("Relative humidity", "相对湿度"), "%", "basic_humidityRelative"),
)


def _method(content: Content) -> Element:
    procedure, reference = content["procedure"], declarations(content, DCC).reference
    return dcc(
        "usedMethod",
        words("name", worded(procedure, "specification")),
        words("description", reference) if reference else None,
        dcc("norm", procedure["code"]),
        refType="basic_calibrationMethod",
    )


def _standard_figures(content: Content, standard: UsedStandard) -> Iterator[Element]:
    certificate, tag = standard["certificate"], "measuringEquipmentQuantity"
    if value := certificate["certified_value"]:
        yield quantity(
            Text("Certified value", "标准值"), value, standard["unit"], "basic_referenceValue", tag=tag
        )
    for ref_type, name, text in (
        ("range", Text("Range", "测量范围"), "" if value else standard["range"]),
        (
            "accuracy",
            Text("Uncertainty, class or MPE", "不确定度/准确度等级/最大允许误差"),
            certificate["accuracy"],
        ),
        ("validUntil", Text("Valid until", "有效期至"), certificate["valid_until"]),
    ):
        if text:
            yield quantity(name, Text(text, text), "", f"meniscus_{ref_type}", tag=tag)
    if points := points_served(content, standard["id"]):
        yield quantity(Text("Used at", "用于"), points, "", "meniscus_usedAt", tag=tag)


def _ids(content: Content) -> dict[str, str]:
    """By its terms' `ref`, the id by which a point names a standard. With one in each role, none needs to."""
    used = content["standards"] if has_several_in_a_role(content) else []
    return {ref_of_copy(each): f"standard_{each['id']}" for each in used}


def _standard(content: Content, standard: UsedStandard) -> Element:
    certificate = standard["certificate"]
    numbers = (
        identification("calibrationLaboratory", standard["number"], Text("Number", "编号")),
        identification("manufacturer", certificate["lot"], Text("Lot", "批号")),
    )
    return dcc(
        "measuringEquipment",
        words("name", bilingual(standard, "name")),
        dcc(
            "certificate",
            words("referral", certificate["issuer"]),
            dcc("referralID", certificate["number"].strip() or "/"),
            # It is named by its number, not by a hash.
            dcc("procedure", "analogue"),
            dcc("value", "analogue"),
        ),
        if_any("identifications", numbers),
        if_any("measuringEquipmentQuantities", _standard_figures(content, standard)),
        id=_ids(content).get(ref_of_copy(standard), ""),
    )


def _environment(content: Content) -> Iterator[Element]:
    room = content["document"]["environment"]
    figures = [(name, quantity(name, room[key], unit, ref_type)) for key, name, unit, ref_type in _ROOM]
    for entry in frozen_procedure(content).entries:
        part, _dot, key = entry.key.partition(".")
        if part == "environment" and key in room:
            figures.append((entry.label, entered(entry, room[key])))
    for name, figure in figures:
        yield dcc(
            "influenceCondition", words("name", name), dcc("data", figure), refType=figure.get("refType")
        )


def _result(content: Content, key: str, points: Points) -> Element:
    ids, listed = _ids(content), []
    for each in points:
        listed.append(element := point(content, each["readings"], each["result"], points.title))
        refs = {
            term.get("ref") for terms in each["readings"].get("uncertainties", {}).values() for term in terms
        }
        if used := [name for ref, name in ids.items() if ref in refs]:
            element.set("refId", " ".join(used))
    return dcc("result", words("name", points.title), dcc("data", *listed), refType=f"meniscus_{key}")


def measurement_results(context: FrozenContext) -> Element:
    content = context["frozen"]
    results = (_result(content, key, points) for key, points in context["points"].items() if points)
    return dcc(
        "measurementResults",
        dcc(
            "measurementResult",
            words("name", Text("Results of calibration", "校准结果")),
            dcc("usedMethods", _method(content)),
            if_any("measuringEquipments", (_standard(content, each) for each in context["standards"])),
            dcc("influenceConditions", *_environment(content)),
            dcc("results", *results),
        ),
    )
