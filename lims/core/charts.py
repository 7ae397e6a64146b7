"""Figures over time, placed for templates/core/chart.html; and counts, placed for its columns.html."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_UP, Context, Decimal
from itertools import count
from math import ceil
from typing import Any, TypeVar

from lims.core.text.numbers import plain

TOP, BOTTOM = 14, 170
# The room that a label needs, and that the first and last dots keep from the frame.
LINE_HEIGHT, DATE_WIDTH, INSET = 14, 84, 32
Labelled = TypeVar("Labelled")


@dataclass(frozen=True)
class Frame:
    width: int
    left: int
    right: int


# The wide one has room for each series' name. The small one can be read on a phone.
WIDE, SMALL = Frame(740, 70, 640), Frame(360, 70, 352)
COLUMNS, WIDEST_COLUMN, LETTER_WIDTH = Frame(400, 44, 384), 30, 7


@dataclass(frozen=True)
class Series:
    """A limit is drawn dashed and without dots. `bars` has each point's uncertainty, if they have any.

    One that `is_aside` has hollow dots and no line, just before the others of the same day. `beyond` are the
    points that are marked as beyond their limit.
    """

    name: str
    points: Sequence[tuple[date, Decimal]]
    is_limit: bool = False
    bars: Sequence[Decimal] = ()
    is_aside: bool = False
    beyond: Sequence[tuple[date, Decimal]] = ()

    def in_order(self) -> list[tuple[date, Decimal, Decimal]]:
        bars = self.bars or [Decimal(0)] * len(self.points)
        return sorted(
            ((*point, bar) for point, bar in zip(self.points, bars, strict=True)), key=lambda p: p[0]
        )


def centre_of(series: Iterable[Series]) -> Decimal:
    """Zero, unless they lie so far from it that they would look flat. Then a round figure in their middle."""
    points = [point for one in series for point in one.in_order()]
    low, high = (
        min(value - bar for _day, value, bar in points),
        max(value + bar for _day, value, bar in points),
    )
    if low == high or min(abs(low), abs(high)) <= 2 * (high - low):
        return Decimal(0)
    return ((low + high) / 2).quantize(Decimal(1).scaleb((high - low).adjusted() - 1), context=Context(300))


def reach_of(series: Iterable[Series], centre: Decimal = Decimal(0)) -> Decimal:
    """How far from its centre a chart must go to show them whole, in two digits."""
    furthest = max(abs(value - centre) + bar for one in series for _day, value, bar in one.in_order())
    return Context(2, ROUND_UP).plus(furthest) or Decimal(1)


def _spaced(wanted: Iterable[Labelled], place: Callable[[Labelled], float], room: int) -> list[Labelled]:
    """Those whose labels do not run into that of one before them."""
    kept: list[Labelled] = []
    for one in wanted:
        if all(abs(place(one) - place(other)) >= room for other in kept):
            kept.append(one)
    return kept


def chart(
    title: str,
    series: Sequence[Series],
    frame: Frame = WIDE,
    reach: Decimal | None = None,
    centre: Decimal = Decimal(0),
) -> dict[str, Any]:
    """Charts that are given one `reach` share their scale."""
    days = sorted({day for one in series for day, _value in one.points})
    extent, length = reach or reach_of(series, centre), (days[-1] - days[0]).days

    def x(day: date) -> float:
        across = (day - days[0]).days / length if length else 0.5
        return frame.left + INSET + (frame.right - frame.left - 2 * INSET) * across

    def y(value: Decimal) -> float:
        return (TOP + BOTTOM - (BOTTOM - TOP) * float((value - centre) / extent)) / 2

    def drawn(one: Series) -> dict[str, Any]:
        points = [
            {
                "x": f"{x(day) - 9 * one.is_aside:.1f}",
                "y": f"{y(value):.1f}",
                "day": day,
                "value": plain(value),
                "is_beyond": (day, value) in one.beyond,
                "bar": bar
                and {"size": plain(bar), "top": f"{y(value + bar):.1f}", "end": f"{y(value - bar):.1f}"},
            }
            for day, value, bar in one.in_order()
        ]
        line = [f"{point['x']},{point['y']}" for point in points]
        if one.is_limit:
            line = [f"{frame.left},{points[0]['y']}", *line, f"{frame.right},{points[-1]['y']}"]
        return {"of": one, "points": points, "line": " ".join(line)}

    named = sorted((y(one.in_order()[-1][1]), one.name) for one in series if one.name)
    names, free = [], 0.0
    for height, name in named:
        names.append({"name": name, "y": f"{max(height, free):.1f}"})
        free = max(height, free) + LINE_HEIGHT
    limits = [one.in_order()[-1][1] for one in series if one.is_limit]
    levels = _spaced([centre, *limits, centre + extent, centre - extent], y, LINE_HEIGHT)
    return {
        "title": title,
        "frame": frame,
        "has_beyond": any(one.beyond for one in series),
        "levels": [{"y": f"{y(level):.1f}", "value": plain(level)} for level in levels],
        "days": [{"x": f"{x(day):.1f}", "day": day} for day in _spaced([days[-1], *days], x, DATE_WIDTH)],
        "series": [drawn(one) for one in series],
        "names": names,
    }


def _count_step(most: int) -> int:
    """A round distance between levels, of which five reach the highest count."""
    steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
    return int(next(step for step in steps if 5 * step >= most))


def columns(
    title: str, labels: Sequence[str], counts: Mapping[str, Sequence[int]], *, is_adverse: bool = False
) -> dict[str, Any]:
    """One or two series of counts, side by side above each label. The second is hollow."""
    most = max(max(series) for series in counts.values())
    step, room = _count_step(most), (COLUMNS.right - COLUMNS.left) / len(labels)
    top, width = max(ceil(most / step), 1) * step, min(0.76 * room / len(counts), WIDEST_COLUMN)

    def x(place: int) -> float:
        return COLUMNS.left + (place + 0.5) * room

    def y(value: int) -> float:
        return BOTTOM - (BOTTOM - TOP) * value / top

    bars = [
        {
            "x": f"{x(place) + (number - len(counts) / 2) * width:.1f}",
            "y": f"{y(value):.1f}",
            "height": f"{BOTTOM - y(value):.1f}",
            "is_hollow": bool(number),
            "title": f"{labels[place]} · {name}: {value}",
        }
        for number, (name, series) in enumerate(counts.items())
        for place, value in enumerate(series)
        if value
    ]
    spaced = _spaced(range(len(labels)), x, LETTER_WIDTH * (max(map(len, labels)) + 1))
    return {
        "title": title,
        "frame": COLUMNS,
        "is_adverse": is_adverse,
        "names": list(counts),
        "width": f"{width:.1f}",
        "bars": bars,
        "levels": [{"y": f"{y(level):.1f}", "value": level} for level in range(0, top + 1, step)],
        "labels": [{"x": f"{x(place):.1f}", "text": labels[place]} for place in spaced],
        "rows": list(zip(labels, zip(*counts.values(), strict=True), strict=True)),
    }
