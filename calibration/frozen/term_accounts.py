"""How each row of a budget was evaluated, in words, for the evaluation report."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Final

from calibration.frozen.claims import is_a_figure
from calibration.frozen.content import BudgetTerm, Result, StandardCopy
from lims.core.text import Text

_DIVISORS = {"rectangular": "√3", "triangular": "√6", "arcsine": "√2"}
_DISTRIBUTIONS = {
    "normal": Text("normal", "正态分布"),
    "rectangular": Text("rectangular", "均匀分布"),
    "triangular": Text("triangular", "三角分布"),
    "arcsine": Text("arcsine", "反正弦分布"),
}
_TYPE_A = Text("Type A, from {origin}.", "A 类评定，依据{origin}。")
_TYPE_B = Text("Type B, from {origin}; {distribution}.", "B 类评定，依据{origin}，{distribution}。")
# Such a term may rest on readings or on other knowledge, so no type is claimed for it.
_DEFINED = Text(
    "As the procedure's definition gives it, in section 2; {distribution}.",
    "按校准项目定义评定（见第 2 节），{distribution}。",
)
_RANGE = Text("the range of this run's two readings", "本次两次测量的极差（极差法）")
_ORIGINS = {
    "study": Text("a repeatability study", "预先进行的重复性试验"),
    "readings": Text("this run's readings, by Bessel's formula", "本次的重复测量（贝塞尔法）"),
    "default": Text("the procedure's default", "校准项目的默认值"),
    "stated": Text("the value stated for this run", "本次校准给定的数值"),
}
# What makes two rows the same evaluation. Their sensitivities may differ, and each table shows its own.
_SAME: Final = ("source", "name", "origin", "ref", "given", "distribution", "unit", "u", "dof")


@dataclass(frozen=True)
class Account:
    """How one term of a budget was evaluated. `rule` is how u follows from the figure as it was given."""

    number: int
    row: BudgetTerm
    basis: Text
    rule: str


@dataclass(frozen=True)
class Section:
    """The results that share a budget. `repeated` lists terms' numbers under the section that has them."""

    results: list[Result]
    accounts: list[Account]
    repeated: list[tuple[int, list[int]]]


def is_from_a_range(row: BudgetTerm) -> bool:
    # Only a range has less than one degree of freedom.
    return bool(row["origin"] == "readings" and row["dof"] and row["dof"] < 1)


def _origin(row: BudgetTerm, standards: Sequence[StandardCopy]) -> Text:
    for standard in standards:
        certificate = standard["certificate"]
        if row["ref"] == f"standard:{standard['id']}:{certificate['id']}":
            return Text("certificate {number}", "证书 {number}").format(number=certificate["number"])
    kind, _, version = row["ref"].partition(":")
    if kind == "settings":
        text = Text("the laboratory's settings, version {n}", "本实验室的设置（第 {n} 版）")
        return text.format(n=version)
    return _RANGE if is_from_a_range(row) else _ORIGINS[row["origin"]]


def _rule(row: BudgetTerm) -> str:
    if row["distribution"] in _DIVISORS:
        return f"{row['given'].removeprefix('±')}/{_DIVISORS[row['distribution']]}"
    return {"U =": "U/k", "s =": "s/√n", "s (": "s"}.get(row["given"][:3], "")


def _account(number: int, row: BudgetTerm, standards: Sequence[StandardCopy]) -> Account:
    is_type_a = row["origin"] in {"study", "readings"} or row["given"].startswith("s ")
    words = {"origin": _origin(row, standards), "distribution": _DISTRIBUTIONS[row["distribution"]]}
    return Account(number, row, (_TYPE_A if is_type_a else _TYPE_B).format(**words), _rule(row))


def _of_figure(account: Account) -> Account:
    row = account.row
    if row["origin"] == "default":
        return replace(account, basis=_DEFINED.format(distribution=_DISTRIBUTIONS[row["distribution"]]))
    # The scatter of one reading is not divided.
    return (
        replace(account, rule="s") if row["origin"] == "readings" and "n =" not in row["given"] else account
    )


def sections(groups: list[list[Result]], standards: Sequence[StandardCopy]) -> Iterator[Section]:
    """A term is worked through once. Later sections of the same quantity refer back to it."""
    first: dict[tuple[Any, ...], int] = {}
    for section, results in enumerate(groups, 1):
        accounts = []
        repeated: dict[int, list[int]] = {}
        for number, row in enumerate(results[0]["budget"], 1):
            key = (results[0]["quantity"], number, *(row[name] for name in _SAME))
            if first.setdefault(key, section) == section:
                account = _account(number, row, standards)
                accounts.append(_of_figure(account) if is_a_figure(results[0]) else account)
            else:
                repeated.setdefault(first[key], []).append(number)
        yield Section(results, accounts, sorted(repeated.items()))
