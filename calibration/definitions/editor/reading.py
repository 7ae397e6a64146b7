"""From the editor's fields to a definition. It refuses nothing: a draft is stored with its faults."""

import re
from typing import Any

from calibration.definitions.calculation.schema import FORMAT
from calibration.definitions.editor.typed import Typed

Json = dict[str, Any]
DISTRIBUTIONS = ("rectangular", "triangular", "arcsine")
_BETWEEN_POINTS = re.compile(r"[\s;、]+|,\s+|,$")


def _wording(part: Typed, key: str) -> Json:
    return part.part(key).given("zh", "en")


def _whole(part: Typed, key: str) -> Json:
    text = part.word(key)
    return {key: int(text) if re.fullmatch("-?[0-9]{1,9}", text) else text} if text else {}


def _filled(**parts: Any) -> Json:
    return {key: part for key, part in parts.items() if part}


def _named(part: Typed) -> Json:
    return {"key": part.word("key"), "label": _wording(part, "label")}


def _measured(part: Typed) -> Json:
    return _named(part) | {"unit": part.text("unit")}


def _item_field(part: Typed) -> Json:
    if part.text("sort") != "choice":
        return _measured(part)
    return _named(part) | {"choices": [_named(each) for each in part.parts("choices") or [Typed()]]}


def _pair(part: Typed) -> list[str]:
    return [part.text("0"), part.text("1")]


def stated(part: Typed, form: str) -> Json:
    """A term in one of the forms that a certificate may have too. Its figure is under `value`."""
    value = part.text("value")
    if form == "expanded":
        return {"expanded": value, "k": part.text("k") if "k" in part else "2"}
    if form == "standard":
        return {"standard": value}
    return {"half_width": value} | ({"distribution": form} if form in DISTRIBUTIONS[1:] else {})


def _term(part: Typed, standards: list[str], *, is_inner: bool = False) -> Json:
    form, label = part.text("form"), _filled(label=_wording(part, "label"))
    if form == "larger_of" and not is_inner:
        # What was typed before this form was chosen becomes the first of the two.
        rivals = part.parts("larger_of") or [Typed(part, form=part.text("was"), label=Typed()), Typed()]
        return label | {"larger_of": [_term(each, standards, is_inner=True) for each in rivals]}
    if form == "source":
        return label | {"source": part.text("source") if "source" in part else next(iter(standards), "")}
    if form == "series":
        return label | {"series": part.text("value")} | part.given("n")
    return label | stated(part, form) | part.given("dof", "reliability")


def _figure(part: Typed, standards: list[str]) -> Json:
    figure = _measured(part) | part.given("formula")
    figure |= _filled(terms=[_term(each, standards) for each in part.parts("terms")])
    figure |= part.given("report") | _whole(part, "places")
    return figure | part.given("tolerance", "at_least", "at_most")


def _points(text: str) -> list[str]:
    """A comma with no space after it is left to be refused, as 1,000 might be one point or two."""
    return [point for point in _BETWEEN_POINTS.split(text) if point]


def _table(part: Typed) -> Json:
    table = _named(part)
    if part.text("rows") == "single":
        table["single"] = True
    else:
        points = _points(Typed(points=part.text("points").replace("，", " ")).word("points"))
        table |= _filled(unit=part.text("unit"), points=points)
    usual_place = "" if "single" in table else "nominal"
    standards = [
        _measured(each)
        | {"kind": each.text("kind"), "used_at": each.text("used_at") if "used_at" in each else usual_place}
        | ({"unit": table.get("unit", "")} if "is_new" in each else {})
        for each in part.parts("standards")
    ]
    cells = [
        _measured(each) | _whole(each, "count") | _filled(shared=each.text("read") == "shared")
        for each in part.parts("cells")
    ]
    figures = [_figure(each, [role["key"] for role in standards]) for each in part.parts("figures")]
    for made, key in ((cells, "cells"), (figures, "figures")):
        if made and "is_new" in part.parts(key)[-1]:
            made[-1]["unit"] = table.get("unit", "")
    return table | _filled(standards=standards, cells=cells) | {"figures": figures}


def definition_of(typed: Typed, key: str) -> Json:
    specification, room = typed.part("specification"), typed.part("room")
    reporting = typed.part("reporting")
    optional = _filled(
        note=_wording(typed, "note"),
        item=[_item_field(each) for each in typed.parts("item")],
        room={each: pair for each in ("temperature", "humidity") if any(pair := _pair(room.part(each)))},
        lookups={
            slot: [_pair(row) for row in lookup.parts("rows") or [Typed()]]
            for _place, slot, lookup in typed.keyed("lookups")
        },
        reporting=reporting.given("coverage", "rounding") | _whole(reporting, "digits"),
    )
    return {
        "format": FORMAT,
        "key": key,
        "title": _wording(typed, "title"),
        "specification": {"code": specification.text("code")} | specification.given("zh", "en"),
        **optional,
        "tables": [_table(each) for each in typed.parts("tables")],
    }
