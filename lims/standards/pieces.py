"""The pieces of a set, such as a box of weights, and the loads that they make."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import ROUND_UP, Context, Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, groupby
from math import gcd, lcm

from django.utils.translation import gettext as _

from lims.core.forms.rows import Row, read_rows
from lims.core.text import InputError, Text, narrow, tidy
from lims.core.text.entries import Entry
from lims.core.text.language import local
from lims.core.text.numbers import MAX_DIGITS, Measure, plain, read_number
from lims.standards.figures import FORMS, NotCovered, check_term, in_words, standard_uncertainty
from lims.standards.kinds import NO_LOAD

MAX_MARK = 12
_MAX_NAME = 200
# A box of 112 gauge blocks takes a few thousand.
_MOST_STEPS = 200_000
_EXACT = Context(prec=5 * MAX_DIGITS)
_CANNOT_MAKE = Text("No pieces of {number} add up to {value}.", "{number} 中没有哪几件能组合出 {value}。")
_TOO_MANY_WAYS = Text(
    "No pieces of {number} were found for {value}. Name those that were used.",
    "未能从 {number} 中找出组成 {value} 的各件，请填写实际所用的各件。",
)
_NO_SUCH_PIECE = Text(
    "The set has no piece “{piece}”, or it is named twice. Write a load as in 100 + 20 + 20(*).",
    "该套标准器中没有“{piece}”这一件，或重复填写。写法示例：100 + 20 + 20(*)。",
)
_TWICE = Text("Two of the named loads are {value}.", "填写了两组标称值之和为 {value} 的组合。")
_NAMED = re.compile(r"(?P<nominal>.*?)\s*(?:\((?P<marks>[^()]*)\)|(?P<stars>\*+))?")


class NoLoad(NotCovered):
    """The set makes no load of this value. `why` still lacks its `number` and `value`."""

    def __init__(self, value: Decimal, why: Text) -> None:
        super().__init__(value)
        self.why = why


def piece_columns(unit: str) -> tuple[Entry, ...]:
    return (
        Entry("nominal", Text("Nominal value", "标称值"), measure=Measure(unit, positive=True)),
        Entry("mark", Text("Mark", "标记"), "line", required=False),
        Entry("correction", Text("Correction", "修正值"), measure=Measure(unit)),
        Entry("form", Text("Stated as", "给出形式"), "choice", choices=FORMS),
        Entry("value", Text("Value", "数值"), measure=Measure(unit, positive=True, plus_minus=True)),
        Entry("k", Text("k", "k"), measure=Measure(minimum="1", maximum="100"), required=False),
    )


def identity(piece: Row) -> tuple[Decimal, str]:
    return Decimal(piece["nominal"]), narrow(piece.get("mark", ""))


def check_piece(piece: Row, earlier: list[Row]) -> dict[str, str]:
    """A row's errors, by column. A good row joins the earlier ones."""
    mark = identity(piece)[1]
    if len(mark) > MAX_MARK or set(mark) & set("+(),;、"):
        return {
            "mark": _("Use at most %(limit)d characters, without + , ; or brackets.") % {"limit": MAX_MARK}
        }
    if identity(piece) in map(identity, earlier):
        return {"mark": _("An earlier piece has this nominal value. Tell them apart by a mark, such as *.")}
    if not (errors := check_term(piece, [])):
        earlier.append(piece)
    return errors


def read_pieces(rows: Sequence[Row], unit: str) -> list[Row]:
    earlier: list[Row] = []
    return sorted(read_rows(piece_columns(unit), rows, lambda row: check_piece(row, earlier)), key=identity)


def label_of(piece: Row, unit: str) -> str:
    """As it is shown, and as it may be typed: "20 g (*)"."""
    return f"{piece['nominal']} {unit}".strip() + (f" ({piece['mark']})" if "mark" in piece else "")


def piece_in_words(piece: Row, unit: str) -> str:
    """Its correction and its uncertainty: "+0.00002 g, U = 0.00003 g (k = 2)"."""
    correction = f"{Decimal(piece['correction']):+f} {unit}".strip()
    shape = f", {local(dict(FORMS)[piece['form']])}" if piece["form"] in {"triangular", "arcsine"} else ""
    return f"{correction}, {in_words([piece], unit)}{shape}"


def _total(figures: Sequence[Decimal]) -> Decimal:
    *_before, total = accumulate(figures, _EXACT.add, initial=Decimal(0))
    return total


@dataclass(frozen=True)
class Load:
    """Pieces that are used together, the largest first. Their figures are in `unit`."""

    pieces: Sequence[Row]
    unit: str

    @property
    def nominal(self) -> Decimal:
        return _total([Decimal(piece["nominal"]) for piece in self.pieces])

    @property
    def name(self) -> str:
        """As `load_named` reads it. Very many pieces share their nominal values: "20 kg (1,2,3)"."""
        name = " + ".join(label_of(piece, self.unit) for piece in self.pieces)
        if len(name) <= _MAX_NAME:
            return name or NO_LOAD
        alike = (list(same) for _key, same in groupby(self.pieces, lambda p: (p["nominal"], "mark" in p)))
        shared = (
            same[0] | ({"mark": ",".join(p["mark"] for p in same)} if len(same) > 1 else {}) for same in alike
        )
        return "+".join(label_of(piece, self.unit) for piece in shared)

    @property
    def correction(self) -> Decimal:
        return _total([Decimal(piece["correction"]) for piece in self.pieces])

    @property
    def term(self) -> Row:
        """The pieces were calibrated against the same standards, so their uncertainties add up linearly."""
        name = self.name if len(self.name) <= _MAX_NAME else f"{self.name[: _MAX_NAME - 1]}…"
        if len({(piece["form"], Decimal(piece.get("k", 0))) for piece in self.pieces}) == 1:
            stated: Row = {key: self.pieces[0][key] for key in ("form", "k") if key in self.pieces[0]}
            value = _total([Decimal(piece["value"]) for piece in self.pieces])
        else:
            total = _total([standard_uncertainty(piece) for piece in self.pieces])
            stated, value = {"form": "standard"}, Context(prec=6, rounding=ROUND_UP).plus(total)
        return {"name": name, "value": plain(value), **stated}


class _GivenUp(Exception):
    pass


def _search(sizes: Sequence[int], target: int) -> tuple[int, ...] | None:
    """The places of the fewest sizes that add up to the target. They are in falling order."""
    sums, divisors = [0, *accumulate(sizes)], list(accumulate(reversed(sizes), gcd))[::-1]
    # By where the search stood and what it lacked: with how many more pieces it has failed.
    failed: dict[tuple[int, int], int] = {}
    steps = 0

    def made(start: int, rest: int, most: int) -> tuple[int, ...] | None:
        nonlocal steps
        most = min(most, len(sizes) - start)
        if not rest:
            return ()
        if rest < sizes[-1] or failed.get((start, rest), 0) >= most:
            return None
        for at in range(start, len(sizes)):
            if (steps := steps + 1) > _MOST_STEPS:
                raise _GivenUp
            if sums[min(at + most, len(sizes))] - sums[at] < rest or rest % divisors[at]:
                break
            is_new = sizes[at] <= rest and (at == start or sizes[at] != sizes[at - 1])
            if is_new and (found := made(at + 1, rest - sizes[at], most - 1)) is not None:
                return (at, *found)
        failed[start, rest] = most
        return None

    best = made(0, target, len(sizes))
    while best and (fewer := made(0, target, len(best) - 1)):
        best = fewer
    return best


@lru_cache(maxsize=4096)
def _fewest(nominals: tuple[Decimal, ...], value: Decimal) -> tuple[int, ...] | Text:
    """Or why there are none. Each saved reading asks again for every row."""
    fractions = [Fraction(each) for each in (value, *nominals)]
    scale = lcm(*(each.denominator for each in fractions))
    target, *sizes = (int(each * scale) for each in fractions)
    try:
        found = _search(sizes, target) if sizes else None
    except _GivenUp:
        return _TOO_MANY_WAYS
    return _CANNOT_MAKE if found is None else found


def _largest_first(pieces: Sequence[Row]) -> list[Row]:
    return sorted(pieces, key=lambda piece: (-Decimal(piece["nominal"]), identity(piece)[1]))


def load_for(pieces: Sequence[Row], unit: str, value: Decimal) -> Load:
    """The fewest pieces that make a value. Among as few, the larger ones; among equals, the unmarked one."""
    ordered = _largest_first(pieces)
    if isinstance(found := _fewest(tuple(Decimal(piece["nominal"]) for piece in ordered), value), Text):
        raise NoLoad(value, found)
    return Load([ordered[at] for at in found], unit)


def _nominal(typed: str, unit: str) -> Decimal | None:
    for text in (typed, typed.removesuffix(narrow(unit))):
        with suppress(InputError):
            return read_number(text, unit)
    return None


def load_named(pieces: Sequence[Row], unit: str, named: str) -> Load:
    """The pieces that are named, as in "100 + 20 g + 20(*)". Raises InputError."""
    left, taken = {identity(piece): piece for piece in pieces}, []
    for part in () if named == NO_LOAD else narrow(tidy(named)).split("+"):
        match = _NAMED.fullmatch(part.strip())
        assert match
        nominal = _nominal(match["nominal"], unit) or Decimal(0)
        for mark in (match["marks"] or match["stars"] or "").split(","):
            if not (piece := left.pop((nominal, mark.strip()), None)):
                raise InputError(_NO_SUCH_PIECE.format(piece=part.strip()[:40]))
            taken.append(piece)
    return Load(_largest_first(taken), unit)


def loads_named(pieces: Sequence[Row], unit: str, typed: str) -> list[Load]:
    """Several, parted by semicolons. Each holds wherever the set is used at its sum. Raises InputError."""
    loads: dict[Decimal, Load] = {}
    for named in filter(str.strip, re.split("[;；、]", tidy(typed))):
        load = load_named(pieces, unit, named)
        if loads.setdefault(load.nominal, load) is not load:
            raise InputError(_TWICE.format(value=f"{plain(load.nominal)} {unit}".strip()))
    return list(loads.values())
