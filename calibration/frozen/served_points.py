"""Which points each standard served, in words, for a run that had several in one role."""

from collections import Counter
from collections.abc import Iterable, Sequence

from calibration.frozen.content import Content, ServedPoint, StandardCopy, points_read
from calibration.procedures import frozen_procedure
from lims.core.text import Text

ALL_POINTS = Text("all points", "全部测量点")
_OF_TABLE = Text("{title}: {points}", "{title}：{points}")
_IN_ROW = Text("{point} (row {n})", "{point}（第 {n} 行）")
_IN_ROLE = Text("{role} — {points}", "{role}——{points}")


def _joined(texts: Iterable[Text], en: str, zh: str) -> Text:
    listed = list(texts)
    return Text(en.join(text.en for text in listed), zh.join(text.zh for text in listed))


def listed_points(points: Iterable[Text]) -> Text:
    return _joined(points, ", ", "、")


def _point(point: ServedPoint, *, is_repeated: bool) -> Text:
    at = f"{point['nominal']} {point['unit']}".strip().replace("-", "−")
    return _IN_ROW.format(point=at, n=point["point"] + 1) if is_repeated else Text(at, at)


def _in_words(content: Content, points: Sequence[ServedPoint]) -> Text:
    """A table is named where the run has several, and a row where its point comes twice."""
    tables = frozen_procedure(content).tables
    read = [(table, rows) for table in tables if (rows := points_read(content["document"], table.key))]
    parts = []
    for table, rows in read:
        if not (own := [point for point in points if point["quantity"] == table.key]):
            continue
        counts = Counter(row.get("nominal") for row in rows)
        # Bare figures then read alike in both languages, and are printed once.
        named = _joined((_point(each, is_repeated=counts[each["nominal"]] > 1) for each in own), ", ", ", ")
        if not own[0]["nominal"]:
            parts.append(table.title)
        else:
            parts.append(_OF_TABLE.format(title=table.title, points=named) if len(read) > 1 else named)
    return _joined(parts, "; ", "；")


def points_served(content: Content, standard: int) -> Text | None:
    """None for a standard that served every point in each of its roles."""
    roles = [used for used in content["standards"] if used["id"] == standard]
    if not any("points" in used for used in roles):
        return None
    named = [_in_words(content, used["points"]) if "points" in used else ALL_POINTS for used in roles]
    if len(roles) == 1:
        return named[0]
    labels = (Text(used["role_label"], used["role_label_zh"]) for used in roles)
    parts = (_IN_ROLE.format(role=role, points=points) for role, points in zip(labels, named, strict=True))
    return _joined(parts, "; ", "；")


def has_several_in_a_role(content: Content) -> bool:
    return any("points" in used for used in content["standards"])


def ref_of(standard: int, certificate: int) -> str:
    """How a measurement document's terms name a standard under one of its certificates."""
    return f"standard:{standard}:{certificate}"


def ref_of_copy(used: StandardCopy) -> str:
    return ref_of(used["id"], used["certificate"]["id"])
