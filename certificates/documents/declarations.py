"""What every certificate declares. The PDF and the DCC both take their sentences from here."""

from dataclasses import dataclass, replace
from html import escape

from calibration.frozen.claims import coverage_claims, is_a_figure, names_of, tolerance_sources
from calibration.frozen.content import Amends, Content, Declaration, Result, Sentence, face_of, kind_of
from calibration.frozen.verification_words import for_verification
from calibration.metrology.decision import RULES
from lims.core.text import Text
from lims.numbering.spelling import without_hao

SPECIMEN = Text(
    "This is a specimen from a demonstration, not a real certificate.", "本文件为演示样张，不是正式证书。"
)
_REPLACES = Text(
    "This certificate replaces No. {number} of {issued_on}", "本证书替代 {issued_on} 发布的 {named}"
)
_NO_VALIDITY = Text(
    "The instrument failed its verification. This is not a verification certificate, and has no validity.",
    "该计量器具经检定不合格。本通知书不是检定证书，没有有效期。",
)
_TRACEABLE = Text(
    "The results are traceable to national standards and the SI through the certificates {standards}, "
    "each valid on the date of calibration.",
    "量值经{standards}测量标准溯源至国家计量基准和国际单位制（SI），其证书在校准之日均有效。",
)
_ONLY_THIS_ITEM = Text(
    "The results apply only to the item calibrated. The customer supplied it; no sampling was done.",
    "本证书的校准结果仅对被校对象有效。被校对象由客户提供，不涉及抽样。",
)
_NO_PARTIAL_COPY = Text(
    "This certificate may not be reproduced in part without the laboratory's written approval.",
    "未经本实验室书面批准，不得部分复制本证书。",
)
_AGREED = Text("The next date is {given} with the customer's agreement", "建议的下次校准日期已征得客户同意")
_INTERVAL = Text("{interval} is the customer's own choice.", "复校时间间隔由客户根据使用情况自主决定。")
_APPROVED = Text(
    "This certificate was approved electronically. {original}", "本证书以电子方式批准，{original}"
)
_EXPANDED = Text(
    "{U} is the combined standard uncertainty times the coverage factor {k}, evaluated as in JJF 1059.1.",
    "扩展不确定度 {U} 为合成标准不确定度与包含因子 {k} 之积，按 JJF 1059.1 评定。",
)
_PROBABILITY = Text(
    "Where a probability{p} is given, {k} is Student's {t} at the effective degrees of freedom.{if_fixed}",
    "给出包含概率{p}时，{k} 由有效自由度按 {t} 分布确定{if_fixed}。",
)
_ALL_ABOUT_95 = Text(
    "With {k} = 2, the coverage probability is about 95 %.", "取 {k} = 2，对应的包含概率约为 95 %。"
)
_SOME_ABOUT_95 = Text(
    "For these results, {k} is 2 and the coverage probability is about 95 %: {points}.",
    "下列结果取 {k} = 2，对应的包含概率约为 95 %：{points}。",
)
_DERIVED = Text(
    "Where effective degrees of freedom are given, {k} is Student's {t} at them, for the stated probability.",
    "给出有效自由度的点，{k} 按所列包含概率和有效自由度由 {t} 分布确定。",
)
_UNCLAIMED = Text(
    "For the rest, {k} is fixed and no probability is claimed.", "其余结果的 {k} 为约定值，不声明包含概率。"
)
_REFERS = Text("The calibration was made with reference to this document.", "本次校准参照该技术文件进行。")
_RULE = Text(
    "At the customer's request, by the ILAC G8 rule “{rule}”: a point conforms where "
    "|error| ≤ tolerance{band}. It is decided on unrounded values, and holds only for the points listed.",
    "应客户要求，按 ILAC G8 的“{rule}”规则判定：|示值误差| ≤ 允差{band} 时为符合。"
    "判定依据未经修约的数值，仅适用于{table}所列各点。",
)
_RULE_OF_FIGURES = Text(
    "At the customer's request, by the ILAC G8 rule “{rule}”: a result conforms where {tests}. "
    "It is decided on unrounded values, and holds only for the results that have a verdict.",
    "应客户要求，按 ILAC G8 的“{rule}”规则判定，符合的条件为：{tests}。"
    "判定依据未经修约的数值，仅适用于给出判定的结果。",
)
_TESTS = {
    "tolerance": Text("|result| ≤ tolerance{less}", "|校准结果| ≤ 允差{less}"),
    "at_least": Text("result ≥ lower limit{more}", "校准结果 ≥ 下限{more}"),
    "at_most": Text("result ≤ upper limit{less}", "校准结果 ≤ 上限{less}"),
}
_AS_THEY_APPLY = Text("it meets each of these that applies to it: {tests}", "{tests}（取适用的各项）")
_NO_BAND = Text(
    "{rule} A result that has no {U} is judged with no guard band.", "{rule}未给出 {U} 的结果不设保护带。"
)
_NO_LIMITS = Text(
    "The customer asked for a statement of conformity. None is made, as no limit is set for these results.",
    "客户要求给出符合性声明，但各项结果均未规定限值，故不作判定。",
)
_NO_UNCERTAINTY = Text(
    "No measurement uncertainty is stated for these results.", "本证书的结果未给出测量不确定度。"
)
_NO_STANDARDS = Text(
    "No measurement standard is recorded for this calibration, and no traceability is claimed.",
    "本次校准未记录所用的测量标准，不声明溯源性。",
)


@dataclass(frozen=True)
class Medium:
    """The few words in which the printed page and the XML file must differ."""

    # How a quantity's symbol is set.
    symbol: str
    standards: Text
    table: str
    original: Text
    probability: Text
    if_fixed: Text
    # Whether the next date has a statement to itself. Otherwise, it is part of that on the interval.
    sets_date_apart: bool


PDF = Medium(
    symbol="<i>{}</i>",
    standards=Text("below", "下列"),
    table="表中",
    original=Text(
        "The original PDF bears the laboratory's electronic seal.", "PDF 原件带有本实验室的电子签章。"
    ),
    probability=Text(" <i>p</i>", " <i>p</i> "),
    if_fixed=Text("", ""),
    sets_date_apart=False,
)
DCC = Medium(
    symbol="{}",
    standards=Text("of the measurement standards", "所列"),
    table="",
    original=Text(
        "The original is the sealed PDF that holds this file.", "原件为附有本文件并带有电子签章的 PDF。"
    ),
    probability=Text("", ""),
    if_fixed=Text(
        " Where it is NaN, k is fixed and no probability is claimed.",
        "；包含概率为 NaN 时，k 为约定值，不声明包含概率",
    ),
    sets_date_apart=True,
)


@dataclass(frozen=True)
class Declarations:
    """One certificate's sentences. For the PDF, those on uncertainty, coverage and the rule hold markup.

    `coverage` is all that is said of the coverage probability. `probability` is the part on Student's t.
    `traceability` and `general` may be the laboratory's own words, whose English may be empty.
    """

    traceability: Text
    general: tuple[Text, ...]
    uncertainty: Text
    probability: Text
    no_deviation: Text
    rule: Text | None = None
    next_date: Text | None = None
    replaces: Text | None = None
    coverage: Text | None = None
    reference: Text | None = None
    tolerances: tuple[Text, ...] = ()


def replaced_name(number: str, *, is_verification: bool = False) -> str:
    """What an amendment calls the original. That of a verification may be a certificate or a notice."""
    return f"{without_hao(number)} 号{'文件' if is_verification else '证书'}"


def replacing(amends: Amends, *, is_verification: bool = False) -> Text:
    named = replaced_name(amends["number"], is_verification=is_verification)
    return _REPLACES.format(number=amends["number"], named=named, issued_on=amends["issued_on"])


def as_sentence(text: Text) -> Text:
    return Text(f"{text.en}.", f"{text.zh}。")


def _verifying(wording: Text) -> Text:
    return Text(for_verification(wording.en), for_verification(wording.zh))


def _for_its_kind(content: Content, wording: Text) -> Text:
    """One of the product's sentences, as a calibration certificate, a 检定证书 or a notice says it."""
    if kind_of(content) == "notice":
        wording = Text(
            wording.en.replace("This certificate", "This notice"), wording.zh.replace("本证书", "本通知书")
        )
    return _verifying(wording) if "verification" in content else wording


def _own(sentence: Sentence) -> Text:
    return Text(sentence["en"], sentence["zh"])


def _declared(content: Content, key: Declaration, usual: Text) -> Text:
    own = face_of(content)["reworded"].get(key)
    return _own(own) if own else _for_its_kind(content, usual)


def _on_the_interval(content: Content, medium: Medium) -> list[Text]:
    """A verification's interval is not the customer's to choose."""
    if "verification" in content:
        return []
    with_next_date = bool(content["details"]["next_due"]) and not medium.sets_date_apart
    if not (own := face_of(content)["reworded"].get("interval")):
        return [_interval(with_next_date=with_next_date)]
    return [as_sentence(_AGREED.format(given="printed")), _own(own)] if with_next_date else [_own(own)]


def _general(content: Content, medium: Medium) -> tuple[Text, ...]:
    return (
        *([_NO_VALIDITY] if kind_of(content) == "notice" else []),
        _declared(content, "only_this_item", _ONLY_THIS_ITEM),
        _declared(content, "no_partial_copy", _NO_PARTIAL_COPY),
        *_on_the_interval(content, medium),
        _for_its_kind(content, _APPROVED.format(original=medium.original)),
        *map(_own, face_of(content)["statements"]),
    )


def usual_declarations(is_verification: bool) -> dict[Declaration, Text]:
    """What the PDF says where the laboratory has not reworded it."""
    usual: dict[Declaration, Text] = {
        "traceability": _TRACEABLE.format(standards=PDF.standards),
        "only_this_item": _ONLY_THIS_ITEM,
        "no_partial_copy": _NO_PARTIAL_COPY,
    }
    if is_verification:
        return {key: _verifying(wording) for key, wording in usual.items()}
    return usual | {"interval": _interval(with_next_date=False)}


def _traceability(content: Content, medium: Medium) -> Text:
    """No wording of the laboratory's may claim it for a run that has no standards."""
    if not content["standards"]:
        return _for_its_kind(content, _NO_STANDARDS)
    return _declared(content, "traceability", _TRACEABLE.format(standards=medium.standards))


def _interval(*, with_next_date: bool) -> Text:
    if not with_next_date:
        return _INTERVAL.format(interval="The interval until the next calibration")
    both = {"agreed": _AGREED.format(given="printed"), "interval": _INTERVAL.format(interval="the interval")}
    return Text("{agreed}; {interval}", "{agreed}；{interval}").format(**both)


def _probability(medium: Medium, symbols: dict[str, str]) -> Text:
    return _PROBABILITY.format(p=medium.probability, if_fixed=medium.if_fixed, **symbols)


def _coverage(content: Content, medium: Medium, symbols: dict[str, str]) -> Text | None:
    claims = coverage_claims(content)
    if not (claims.about_95 or claims.derived or claims.unclaimed):
        return None
    if not claims.about_95:
        # A page that gives no probability need not say so, but the XML file must explain its NaN.
        return _probability(medium, symbols) if claims.derived or medium.if_fixed.en else None
    if not claims.derived and not claims.unclaimed:
        return _ALL_ABOUT_95.format(**symbols)
    points = names_of(content, claims.about_95)
    if medium is PDF:
        points = Text(escape(points.en), escape(points.zh))
    said = [_DERIVED.format(**symbols)] if claims.derived else []
    said.append(_SOME_ABOUT_95.format(points=points, **symbols))
    said += [_UNCLAIMED.format(**symbols)] if claims.unclaimed else []
    return Text(" ".join(each.en for each in said), "".join(each.zh for each in said))


def _rule_of_figures(judged: list[Result], symbol: str) -> Text:
    """Only what was applied: the kinds of limit that occur, and a guard band only where there is a U."""
    if not judged:
        return _NO_LIMITS
    rules = {result["conformity"]["rule"] for result in judged}
    is_banded = "guard_band" in rules
    band = {"less": f" − {symbol}", "more": f" + {symbol}"} if is_banded else {"less": "", "more": ""}
    applied = [test.format(**band) for key, test in _TESTS.items() if any(key in each for each in judged)]
    tests = Text("; ".join(test.en for test in applied), "、".join(test.zh for test in applied))
    rule = _RULE_OF_FIGURES.format(
        rule=RULES["guard_band" if is_banded else "simple"],
        tests=_AS_THEY_APPLY.format(tests=tests) if applied[1:] else tests,
    )
    return _NO_BAND.format(rule=rule, U=symbol) if len(rules) > 1 else rule


def declarations(content: Content, medium: Medium) -> Declarations:
    symbols = {symbol: medium.symbol.format(symbol) for symbol in "Ukt"}
    results = content["results"]
    has_next_date = bool(content["details"]["next_due"])
    uncertainty = _EXPANDED.format(**symbols) if any("U" in r for r in results) else _NO_UNCERTAINTY
    declared = Declarations(
        traceability=_traceability(content, medium),
        general=_general(content, medium),
        no_deviation=Text("None.", "无。"),
        uncertainty=_for_its_kind(content, uncertainty),
        probability=_probability(medium, symbols),
        coverage=_coverage(content, medium, symbols),
        reference=_REFERS if content["procedure"]["basis"] == "refers" else None,
        tolerances=tuple(tolerance_sources(content)),
    )
    if asked := content["document"].get("conformity"):
        band = f" − {symbols['U']}" if asked["rule"] == "guard_band" else ""
        rule = _RULE.format(rule=RULES[asked["rule"]], band=band, table=medium.table)
        if any(map(is_a_figure, results)):
            rule = _rule_of_figures([each for each in results if "conformity" in each], symbols["U"])
        declared = replace(declared, rule=rule)
    if has_next_date and medium.sets_date_apart:
        declared = replace(declared, next_date=as_sentence(_AGREED.format(given="given")))
    if "amends" in content:
        replaces = replacing(content["amends"], is_verification="verification" in content)
        declared = replace(declared, replaces=_for_its_kind(content, replaces))
    return declared
