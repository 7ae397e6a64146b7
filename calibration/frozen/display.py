"""Frozen content, arranged for the templates that the review page and the documents share."""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, TypedDict

from calibration.frozen.claims import (
    Deviations,
    deviations,
    is_a_figure,
    is_at_a_point,
    tolerance_sources,
)
from calibration.frozen.content import (
    Content,
    FaceCopy,
    Finding,
    Result,
    StandardCopy,
    Verification,
    face_of,
    is_floored,
    kind_of,
    point_of,
    points_read,
)
from calibration.frozen.served_points import points_served, ref_of_copy
from calibration.frozen.verification_words import as_shown, for_verification
from calibration.metrology.decision import RULES
from calibration.models import Action, Step, Submission
from calibration.procedures import frozen_procedure
from calibration.sheets.layout import APPEARANCES
from lims.core.text import Text
from lims.core.text.entries import Entry

_NOT_READ = {"nominal", "reference", "uncertainties", "cmc"}
# Short names for a list of runs. A reading that has none goes by its key.
_READINGS = {
    "mass": Text("Mass", "质量"),
    "empty": Text("Empty", "空称"),
    "full": Text("Full", "注水后"),
    "water_temperature": Text("Water", "水温"),
    "standard": Text("Standard", "标准"),
    "indicated": Text("Item", "被校"),
    "seconds": Text("Outflow time", "流出时间"),
    "length": Text("Stem", "露出度数"),
    "reference_temperature": Text("due at", "规定温度"),
    "stem_temperature": Text("at", "实际温度"),
}


class Point(TypedDict):
    """A point's readings and result. `captured` are the keys of the cells that came from a balance."""

    readings: dict[str, Any]
    result: Result
    captured: set[str]


class UsedStandard(StandardCopy):
    roles: list[StandardCopy]
    served: Text | None


class Points(list[Point]):
    """A quantity's points, and the columns that they need."""

    def __init__(self, title: Text, unit: str, points: list[Point]) -> None:
        super().__init__(points)
        self.title, self.unit = title, unit
        results = [point["result"] for point in points]
        factors = {result["reported"].get("k") for result in results}
        self.has_probability = any("p" in result["reported"] for result in results)
        # One fixed k stands in the head of U's column; otherwise each row has its own.
        self.k = factors.pop() if len(factors) == 1 and not self.has_probability else None
        self.is_judged = any("conformity" in result for result in results)


class ContentContext(TypedDict):
    """What the templates and the DCC are given of a run. `folder` holds its procedure's templates.

    `reword` is how the `term` tag puts a calibration's wording for a verification.
    """

    frozen: Content
    face: FaceCopy
    is_chinese_alone: bool
    verification: Verification | None
    is_notice: bool
    reword: Callable[[str], str] | None
    points: dict[str, Points]
    titles: dict[str, Text]
    particulars: dict[str, tuple[Text, Text]]
    conditions: dict[str, tuple[Text, Text]]
    appearance: Text
    rule: Text | None
    standards: list[UsedStandard]
    # By their terms' `ref`, the numbers of the standards that share a role.
    told_apart: dict[str, str]
    departures: list[Finding]
    deviations: Deviations
    tolerance_sources: list[Text]
    entered_on: list[str]
    has_probability: bool
    has_floor: bool
    folder: str


class FrozenContext(ContentContext):
    """The same for a submitted run, with the steps that were taken on it."""

    sha256: str
    handed_in: Step | None
    handed_in_as: Text | None
    review: Step | None
    signature: Step | None


def _each_once(content: Content) -> list[UsedStandard]:
    """A standard that played two roles is one row."""
    standards: dict[int, UsedStandard] = {}
    for standard in content["standards"]:
        served = points_served(content, standard["id"])
        roles = standards.setdefault(standard["id"], {**standard, "roles": [], "served": served})["roles"]
        if all(role["role_label"] != standard["role_label"] for role in roles):
            roles.append(standard)
    return list(standards.values())


def _points(content: Content) -> dict[str, Points]:
    points = {}
    for quantity in frozen_procedure(content).quantities:
        results = [result for result in content["results"] if result["quantity"] == quantity.key]
        read = points_read(content["document"], quantity.readings_key)
        # A single table that has no cells may be left out of the readings.
        pairs = zip(read or ([{}] if quantity.table and results else []), results, strict=True)
        listed: list[Point] = [{"readings": a, "result": b, "captured": set()} for a, b in pairs]
        for each in content["captured"]:
            if each["quantity"] == quantity.readings_key:
                listed[each["point"]]["captured"].add(each["cell"])
        points[quantity.key] = Points(quantity.title, quantity.unit, listed)
    return points


def _described(entries: tuple[Entry, ...], values: dict[str, str]) -> dict[str, tuple[Text, Text]]:
    return {
        entry.key: (entry.label, entry.show(values[entry.key])) for entry in entries if entry.key in values
    }


def entered_apart(content: Content) -> list[str]:
    """The days on which the readings were entered, unless that is just the day of calibration."""
    return [] if content["entered_on"] == [content["details"]["calibrated_on"]] else content["entered_on"]


def content_context(content: Content) -> ContentContext:
    content = as_shown(content)
    procedure, document, face = frozen_procedure(content), content["document"], face_of(content)
    verification = content.get("verification")
    # A verification's limits are those of its items. A definition's formulas may need any of its fields.
    hides_limits = verification and not procedure.own_tables
    item = {
        key: text
        for key, text in document["item"].items()
        if not (hides_limits and key.endswith("tolerance"))
    }
    room = {f"environment.{key}": value for key, value in document["environment"].items()}
    return {
        "frozen": content,
        "face": face,
        "is_chinese_alone": face["language"] == "zh",
        "verification": verification,
        "is_notice": kind_of(content) == "notice",
        "reword": for_verification if verification else None,
        "points": _points(content),
        "titles": {quantity.key: quantity.title for quantity in procedure.quantities},
        "particulars": _described(procedure.item_entries, item),
        "conditions": _described(procedure.entries, room),
        "appearance": dict(APPEARANCES)[content["details"]["appearance"]],
        "rule": RULES[document["conformity"]["rule"]] if "conformity" in document else None,
        "standards": _each_once(content),
        "told_apart": {
            ref_of_copy(used): used["number"] for used in content["standards"] if "points" in used
        },
        "departures": [finding for finding in content["findings"] if finding["departure"]],
        "deviations": deviations(content),
        "tolerance_sources": tolerance_sources(content),
        "entered_on": entered_apart(content),
        "has_probability": any("p" in result["reported"] for result in content["results"]),
        "has_floor": any(map(is_floored, content["results"])),
        "folder": procedure.folder,
    }


def _handed_in_as(content: Content, step: Step | None) -> Text | None:
    """The title of whoever submitted the run, where they did not do so as one of its calibrators."""
    # The first wording counts them among the calibrators.
    if content["wording"] == 1 or not step:
        return None
    if "amends" in content:
        return Text("Amended by", "修改人")
    is_calibrator = any(each["id"] == step.actor_id for each in content["technicians"])
    return None if is_calibrator else Text("Submitted by", "提交人")


def frozen_context(submission: Submission) -> FrozenContext:
    steps = {step.action: step for step in submission.steps.all()}
    return {
        **content_context(submission.content),
        "sha256": submission.sha256,
        "handed_in": steps.get(Action.SUBMIT),
        "handed_in_as": _handed_in_as(submission.content, steps.get(Action.SUBMIT)),
        "review": steps.get(Action.APPROVE),
        "signature": steps.get(Action.SIGN),
    }


def finding_kind(finding: Finding) -> str:
    """How a finding is marked. Routine advice must not look like a doubtful reading."""
    return "departure" if finding["departure"] else "slip" if finding["code"] == "likely_slip" else "advice"


def heading_of(content: Content, result: Result) -> tuple[Text | None, str]:
    """A result's name in a short list: its quantity where the unit does not tell it, and any point."""
    quantity = next(each for each in frozen_procedure(content).quantities if each.key == result["quantity"])
    is_placed = is_at_a_point(content, result)
    shares_unit = any(
        r["unit"] == result["unit"] and r["quantity"] != quantity.key for r in content["results"]
    )
    title = quantity.title if shares_unit or not is_placed or is_a_figure(result) else None
    return title, point_of(result) if is_placed else ""


def with_readings(content: Content) -> list[tuple[Result, list[tuple[Text, str]]]]:
    """Each result, with the raw readings behind it: those of one kind together, under its name."""
    listed = []
    for point in chain.from_iterable(_points(content).values()):
        kinds: dict[str, list[str]] = {}
        for name, reading in _raw("", point["readings"]):
            kinds.setdefault(name, []).append(reading)
        named = [(_READINGS.get(name, Text(name, name)), " ".join(texts)) for name, texts in kinds.items()]
        listed.append((point["result"], named))
    return listed


def _raw(name: str, part: Any) -> Iterator[tuple[str, str]]:
    if isinstance(part, str):
        yield name, part
    elif isinstance(part, list):
        yield from chain.from_iterable(_raw(name, inner) for inner in part)
    else:
        typed = (
            key for key in part if key not in _NOT_READ and not key.endswith(("correction", "coefficient"))
        )
        yield from chain.from_iterable(_raw(key, part[key]) for key in typed)
