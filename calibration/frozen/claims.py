"""What a run's documents claim beyond its figures: deviations, coverage, and the source of a tolerance."""

from dataclasses import dataclass
from decimal import Decimal

from calibration.frozen.content import Content, Finding, Result, point_of, points_read
from calibration.metrology.coverage import whole_dof
from calibration.metrology.rounding import as_decimal
from calibration.procedures import frozen_procedure
from lims.core.text import Text
from lims.core.text.nothing import says_nothing

# With fewer degrees of freedom, k = 2 covers too little for that to be said.
ABOUT_95_FROM_DOF = 10
_AT_POINTS = Text("{title} at {points}", "{title} {points}")
_SOURCE = Text("Source of the tolerance: {source}.", "允差来源：{source}。")
_SOURCE_FOR = Text("Source of the tolerance ({points}): {source}.", "允差来源（{points}）：{source}。")


@dataclass(frozen=True)
class Deviations:
    """What stands under 偏离: the findings, then the technician's own words."""

    found: list[Finding]
    stated: str

    def __bool__(self) -> bool:
        return bool(self.found or self.stated)


def deviations(content: Content) -> Deviations:
    found = [finding for finding in content["findings"] if finding["departure"] or finding.get("omission")]
    stated = content["details"]["deviation"]
    # A typed “无” would deny the omission above it.
    return Deviations(found, "" if found and says_nothing(stated) else stated)


def is_a_figure(result: Result) -> bool:
    """Whether only its quantity's title says what its value is. It may be an error, a spread or a volume."""
    return "nominal_unit" in result


def bounds_of(result: Result) -> tuple[str | None, str | None]:
    """Its lower and its upper limit, as they are printed."""
    if tolerance := result.get("tolerance"):
        return f"-{tolerance}", tolerance
    return result.get("at_least"), result.get("at_most")


def limits_in_short(result: Result) -> str:
    """Such as "±0.3" or "≤ 2", or nothing."""
    if tolerance := result.get("tolerance"):
        return f"±{tolerance}"
    return ", ".join(f"{sign} {limit}" for sign, limit in zip("≥≤", bounds_of(result), strict=True) if limit)


def is_beyond_limits(result: Result) -> bool:
    """For a figure that has no verdict. Other results have a finding that says so."""
    if not is_a_figure(result) or "conformity" in result:
        return False
    (low, high), value = bounds_of(result), as_decimal(result["value"])
    return bool((low and value < Decimal(low)) or (high and value > Decimal(high)))


def is_at_a_point(content: Content, result: Result) -> bool:
    """An outflow time is not: its `nominal` is the item's volume, which must not be shown in seconds."""
    if is_a_figure(result):
        return bool(result["nominal"])
    return bool({"nominal", "reference"} & points_read(content["document"], result["quantity"])[0].keys())


def is_about_95(content: Content, result: Result) -> bool:
    """Whether a point's fixed k = 2 is said to cover about 95 %. The first wording never said so."""
    reported = result["reported"]
    if content["wording"] == 1 or "k" not in reported or "p" in reported or Decimal(reported["k"]) != 2:
        return False
    return result["dof"] is None or whole_dof(result["dof"]) >= ABOUT_95_FROM_DOF


@dataclass(frozen=True)
class CoverageClaims:
    """Whether any point's k came from a probability, those that cover about 95 %, and whether any is left."""

    derived: bool
    about_95: list[Result]
    unclaimed: bool


def coverage_claims(content: Content) -> CoverageClaims:
    budgeted = [result for result in content["results"] if "k" in result["reported"]]
    fixed = [result for result in budgeted if "p" not in result["reported"]]
    about_95 = [result for result in fixed if is_about_95(content, result)]
    return CoverageClaims(len(fixed) < len(budgeted), about_95, len(about_95) < len(fixed))


def tolerance_source(result: Result) -> Text | None:
    """Where a verdict's tolerance came from. Release 0.1.0 did not record it."""
    if "conformity" not in result or not result.get("tolerance_source"):
        return None
    return Text(result["tolerance_source"].rstrip("."), result["tolerance_source_zh"].rstrip("。"))


def _point_name(result: Result, row: int, alike: list[Result]) -> Text:
    point = point_of(result).replace("-", "−")
    if sum(each["nominal"] == result["nominal"] for each in alike) > 1:
        return Text(f"{point} (row {row})", f"{point}（第 {row} 行）")
    return Text(point, point)


def _joined(texts: list[Text], by: Text) -> Text:
    return Text(by.en.join(text.en for text in texts), by.zh.join(text.zh for text in texts))


def names_of(content: Content, some: list[Result]) -> Text:
    """Some of a run's results: by their quantity, and by point where they are not all of it."""
    names, chosen = [], set(map(id, some))
    for quantity in frozen_procedure(content).quantities:
        alike = [result for result in content["results"] if result["quantity"] == quantity.key]
        points = [_point_name(each, row, alike) for row, each in enumerate(alike, 1) if id(each) in chosen]
        if points and len(points) == len(alike):
            names.append(quantity.title)
        elif points:
            names.append(_AT_POINTS.format(title=quantity.title, points=_joined(points, Text(", ", "、"))))
    return _joined(names, Text("; ", "；"))


def tolerance_sources(content: Content) -> list[Text]:
    """A sentence for each source. Where there are several, each names its results."""
    judged: dict[Text, list[Result]] = {}
    for result in content["results"]:
        if source := tolerance_source(result):
            judged.setdefault(source, []).append(result)
    if len(judged) == 1:
        return [_SOURCE.format(source=source) for source in judged]
    return [
        _SOURCE_FOR.format(source=source, points=names_of(content, some)) for source, some in judged.items()
    ]
