"""From the fields of the trial sheets to worked examples. Only what was typed is ever expected."""

import json
from collections.abc import Iterator
from typing import Any

from calibration.definitions.editor.reading import Json, stated
from calibration.definitions.editor.typed import Typed, as_dict
from calibration.metrology.schema import MAX_READINGS
from calibration.procedures.document import Environment
from lims.core.text import InputError
from lims.core.text.numbers import plain, read_number

EXPECTED = ("value", "U", "verdict")


def point_of(text: str, unit: str = "") -> str:
    """A point without its unit, or as it stands if it is no number."""
    try:
        return plain(read_number(text, unit))
    except InputError:
        return text


def count_of(text: str) -> int:
    return min(int(text), MAX_READINGS) if text.isascii() and text.isdecimal() and len(text) < 9 else 0


def _kept(part: Typed) -> Json:
    """What a file gave, and no field shows."""
    try:
        return as_dict(json.loads(part.text("kept") or "{}", parse_constant=str, parse_float=str))
    except (ValueError, RecursionError):
        return {}


def _stated(part: Typed) -> Json:
    if (form := part.text("form")) == "series":
        figures: Json = {"series": part.text("value").split()}
    else:
        figures = stated(part, form)
    return _kept(part) | figures | part.given("dof")


def _uncertainties(part: Typed, *, is_offered: bool) -> list[Json]:
    """One row `is_offered` for each standard, and counts for nothing until it is touched."""
    terms = [_stated(each) for each in part.parts("terms")]
    return [] if is_offered and terms == [{"half_width": ""}] else terms


def _readings(texts: list[str], count: int) -> str | list[str]:
    """Readings beyond the count stay, as the count may only be half typed."""
    while len(texts) > max(count, 1) and not texts[-1]:
        texts.pop()
    return texts + [""] * (count - len(texts)) if count or len(texts) > 1 else texts[0]


def _point(table: Typed, row: Typed) -> Json:
    point = _kept(row) | ({} if table.text("rows") == "single" else row.given("nominal"))
    for place, slot, cell in table.keyed("cells"):
        typed = row.part("cells").part(place)
        if any(texts := [typed.text(n) for n in typed]):
            point[slot] = _readings(texts, count_of(cell.word("count")))
    for place, slot, _role in table.keyed("standards"):
        typed = row.part("standards").part(place)
        if typed.text("correction"):
            point.setdefault("corrections", {})[slot] = typed.text("correction")
        if terms := _uncertainties(typed, is_offered=False):
            point.setdefault("uncertainties", {})[slot] = terms
    return point


def _expected(table: Typed, rows: list[Typed]) -> Iterator[Json]:
    """A point may be listed twice. An entry with no figures then holds the place of the first."""
    is_single, passed = table.text("rows") == "single", list[Json]()
    for row in rows:
        nominal = "" if is_single else point_of(row.text("nominal"), table.text("unit"))
        for place, slot, _figure in table.keyed("figures"):
            entry = {"quantity": slot, "nominal": nominal}
            if figures := row.part("expected").part(place).given(*EXPECTED):
                yield from (each for each in passed if same_place(each, entry))
                passed = [each for each in passed if not same_place(each, entry)]
                yield entry | figures
            else:
                passed.append(entry)


def same_place(one: Json, other: Json) -> bool:
    def place(entry: Json) -> tuple[Any, Any]:
        nominal = entry.get("nominal") or ""
        try:
            return entry.get("quantity"), read_number(nominal) if nominal else ""
        except InputError:
            return entry.get("quantity"), nominal

    return one.get("quantity") == other.get("quantity") and place(one) == place(other)


def _example(typed: Typed, trial: Typed) -> Json:
    readings: Json = {}
    uncertainties: Json = {}
    expected: list[Json] = []
    for place, slot, table in typed.keyed("tables"):
        own = trial.part("tables").part(place)
        rows = own.parts("rows")
        points = [_point(table, row) for row in rows]
        # The page always offers one more row.
        while points and not points[-1] and not any(_expected(table, [rows[len(points) - 1]])):
            points.pop()
        is_one = table.text("rows") == "single" and len(points) == 1
        if typed_in := points[0] if is_one else points:
            readings[slot] = typed_in
        expected += _expected(table, rows)
        for at, key, _role in table.keyed("standards"):
            if terms := _uncertainties(own.part("standards").part(at), is_offered=True):
                uncertainties.setdefault(key, terms)
    item = trial.part("item")
    document = _kept(trial) | {
        "item": {slot: item.text(place) for place, slot, _field in typed.keyed("item") if item.text(place)},
        "environment": trial.part("environment").given(*Environment.model_fields),
        "readings": readings,
    }
    if uncertainties:
        document["uncertainties"] = uncertainties
    if trial.text("rule"):
        document["conformity"] = {"rule": trial.text("rule")}
    expected += [_kept(each) for each in trial.parts("strays")]
    return {
        "name": trial.text("name"),
        "source": trial.text("source"),
        "document": document,
        "expected": expected,
    }


def _is_blank(example: Json) -> bool:
    return not any((example["name"], example["source"], example["expected"], *example["document"].values()))


def examples_of(typed: Typed) -> list[Json]:
    """The page always offers one trial sheet, which is not stored until something is typed in it."""
    examples = [_example(typed, trial) for trial in typed.parts("examples")]
    return [] if len(examples) == 1 and _is_blank(examples[0]) else examples
