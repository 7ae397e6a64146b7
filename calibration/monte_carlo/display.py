"""A finished Monte Carlo check, arranged for the page and the report: figures, words and the histogram."""

from collections.abc import Iterator
from typing import Any

from calibration.frozen.content import BudgetTerm, Result, is_floored
from calibration.metrology.monte_carlo import DIGITS, NO_VARIANCE_DOF, Outcome
from calibration.metrology.rounding import last_place, to_place
from calibration.models import MonteCarloCheck
from lims.core.text import Text
from lims.core.text.numbers import plain

# The histogram's frame, in the units of its viewBox.
_LEFT, _RIGHT, _TOP, _BASE = 10, 550, 8, 150

_AGREES = Text(
    "The intervals agree: with u_{{c}} taken to {digits} significant digits, both ends are within the "
    "numerical tolerance of {tolerance}.",
    "两区间一致：u_{{c}} 取 {digits} 位有效数字时，两端点之差均不超过数值容差 {tolerance}。",
)
_DIFFERS = Text(
    "The intervals do not agree: with u_{{c}} taken to {digits} significant digits, an end differs by more "
    "than the numerical tolerance of {tolerance}.",
    "两区间不一致：u_{{c}} 取 {digits} 位有效数字时，端点之差超过数值容差 {tolerance}。",
)
_CANNOT_JUDGE = Text(
    "The check cannot judge this result. Its effective degrees of freedom are {dof}, and {share} % of the "
    "variance comes from terms with ν ≤ 2: {terms}. So little is known of their u that the trials' interval "
    "means nothing. Take more readings or use a repeatability study, and check again.",
    "本验证无法对该结果作出判断：有效自由度为 {dof}，方差的 {share} % 来自 ν ≤ 2 的分量（{terms}）。"
    "这些分量的 u 本身极不可靠，抽样所得的区间没有意义。请增加测量次数或引用重复性试验后再验证。",
)
_AT_ONE_DIGIT = Text(
    "To one digit ({tolerance}), they agree.", "取 1 位有效数字（数值容差 {tolerance}）时两者一致。"
)
_GUM_WIDER = Text(
    "The GUM interval is the wider, by {percent} %, so U errs on the safe side.",
    "GUM 法的区间较宽（宽 {percent} %），U 偏于保守。",
)
_GUM_NARROWER = Text(
    "The Monte Carlo interval is the wider, by {percent} %, so the calculated U covers less than {p} %.",
    "蒙特卡洛法的区间较宽（宽 {percent} %），计算所得 U 的包含概率低于 {p} %。",
)
_SAME_WIDTH = Text("Neither interval is measurably wider.", "两区间的宽度无可分辨的差别。")
_BOUNDED = Text(
    "That is to be expected, as {share} % of the variance comes from terms with fixed limits, which lack "
    "the tails of the GUM's curve.",
    "方差的 {share} % 来自有界分布的分量，其分布没有 GUM 法所设曲线的尾部，故属正常。",
)
_STUDENT = Text(
    "Terms drawn from Student's t spread more widely than their u; more readings would narrow them.",
    "按 t 分布抽样的分量，其分散性大于其 u，增加测量次数可使之减小。",
)
_CLOSE_CALL = Text(
    "The verdict is within the scatter of the trials: another seed might reverse it.",
    "该结论处于抽样波动范围内，更换随机数种子可能得到相反的结论。",
)
_FIXED_K = Text(
    "A fixed k states no probability, so the intervals are compared at the {p} % that k = {k} has in a "
    "normal distribution.",
    "固定的 k 不对应确定的包含概率，故按正态分布下 k = {k} 的包含概率 {p} % 比较。",
)
_AS_NORMAL = Text(
    "Drawn as normal, because ν ≤ 2: {terms}. The check therefore makes no allowance for so few readings.",
    "因 ν ≤ 2 而按正态分布抽样的分量：{terms}。本验证因此未计入测量次数过少的影响。",
)
_FLOOR = Text(
    "The check is of the calculated U, and not of the CMC that is reported in its place.",
    "验证对象为计算所得的 U，而非代替它报告的 CMC。",
)


def _percent(outcome: Outcome) -> str:
    return plain(to_place(100 * outcome.probability, -2).normalize())


def _verdict(outcome: Outcome, unit: str) -> Iterator[Text]:
    def tolerance(digits: int) -> str:
        return f"{plain(outcome.tolerance(digits))} {unit}".strip()

    yield (_AGREES if outcome.agrees() else _DIFFERS).format(digits=DIGITS, tolerance=tolerance(DIGITS))
    if not outcome.agrees() and outcome.agrees(1):
        yield _AT_ONE_DIGIT.format(tolerance=tolerance(1))
    if outcome.is_close_call:
        yield _CLOSE_CALL


def _widths(outcome: Outcome, budget: list[BudgetTerm]) -> Iterator[Text]:
    ratio = outcome.width_ratio
    if abs(1 - 1 / ratio) * outcome.k * outcome.u_c < 2 * outcome.noise:
        yield _SAME_WIDTH
    elif ratio < 1:
        yield _GUM_NARROWER.format(percent=f"{100 * (1 / ratio - 1):.1f}", p=_percent(outcome))
        of_t = (row for row in budget if row["distribution"] == "normal" and 2 < (row["dof"] or 0) < 30)
        if sum(row["share"] for row in of_t) > 0.1 and not outcome.agrees():
            yield _STUDENT
    else:
        yield _GUM_WIDER.format(percent=f"{100 * (ratio - 1):.1f}")
        bounded = sum(row["share"] for row in budget if row["distribution"] != "normal")
        if bounded > 0.5 and not outcome.agrees():
            yield _BOUNDED.format(share=f"{100 * bounded:.0f}")


def _labels(rows: list[BudgetTerm]) -> Text:
    return Text(", ".join(row["label"] for row in rows), "、".join(row["label_zh"] for row in rows))


def _why_not(result: Result) -> Text:
    rows = [row for row in result["budget"] if row["share"] and 0 < (row["dof"] or 0) <= NO_VARIANCE_DOF]
    share = f"{100 * sum(row['share'] for row in rows):.0f}"
    return _CANNOT_JUDGE.format(dof=result["printed"]["dof"], share=share, terms=_labels(rows))


def _notes(outcome: Outcome, result: Result) -> Iterator[Text]:
    if "p" not in result["reported"]:
        yield _FIXED_K.format(k=plain(to_place(outcome.k, -2).normalize()), p=_percent(outcome))
    if rows := [result["budget"][n] for n in outcome.as_normal]:
        yield _AS_NORMAL.format(terms=_labels(rows))
    if is_floored(result):
        yield _FLOOR


def _paragraph(sentences: Iterator[Text]) -> Text:
    texts = list(sentences)
    return Text(" ".join(text.en for text in texts), "".join(text.zh for text in texts))


def _chart(outcome: Outcome) -> dict[str, Any]:
    low, high = outcome.span
    step, peak = (_RIGHT - _LEFT) / len(outcome.density), max(*outcome.density, *outcome.curve)

    def x(value: float) -> str:
        return f"{_LEFT + (_RIGHT - _LEFT) * (value - low) / (high - low):.1f}"

    def y(density: float) -> str:
        return f"{_BASE - (_BASE - _TOP) * density / peak:.1f}"

    bins = (f"V{y(density)}H{_LEFT + n * step:.1f}" for n, density in enumerate(outcome.density, 1))
    return {
        "bins": f"M{_LEFT} {_BASE}{''.join(bins)}V{_BASE}Z",
        "curve": " ".join(f"{_LEFT + n * step:.1f},{y(density)}" for n, density in enumerate(outcome.curve)),
        "gum": [x(end) for end in outcome.gum],
        "interval": [x(end) for end in outcome.interval],
        # The ends' figures stand outside both intervals, so that no line runs through them.
        "left": x(min(*outcome.gum, *outcome.interval) - (high - low) / 100),
        "right": x(max(*outcome.gum, *outcome.interval) + (high - low) / 100),
    }


def check_context(check: MonteCarloCheck) -> dict[str, Any]:
    outcome = Outcome(**check.outcome)
    result: Result = check.result
    place = last_place(outcome.tolerance())

    def figure(value: float) -> str:
        return plain(to_place(value, place))

    return {
        "unit": result["unit"],
        "can_judge": check.can_judge,
        "agrees": outcome.agrees() if check.can_judge else None,
        "seed": str(outcome.seed),
        "trials": f"{outcome.trials:,}".replace(",", "\xa0"),
        "probability": _percent(outcome),
        **{name: figure(getattr(outcome, name)) for name in ("estimate", "mean", "u_c", "u")},
        **{name: [figure(end) for end in getattr(outcome, name)] for name in ("gum", "interval")},
        "gaps": [plain(to_place(gap, place - 1)) for gap in outcome.gaps],
        "verdict": _paragraph(_verdict(outcome, result["unit"])) if check.can_judge else _why_not(result),
        "widths": _paragraph(_widths(outcome, result["budget"])),
        "notes": list(_notes(outcome, result)),
        "chart": _chart(outcome),
    }
