"""What an amendment changes: each thing that its certificate states otherwise than the original did."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from calibration.frozen.claims import is_at_a_point
from calibration.frozen.content import Content, Difference, Sentence, Verification, difference, point_of
from calibration.frozen.served_points import points_served
from calibration.legal_metrology.entries import VERDICT_LABEL, renamed
from calibration.procedures import frozen_procedure
from calibration.sheets.layout import AFTER_READINGS, BEFORE_READINGS
from lims.core.text import NOTHING, Text
from lims.core.text.entries import Entry

Statement = tuple[Text, Text]

_ANOTHER = Text("(another customer's)", "（其他客户）")
_IN_ENGLISH = Text("{label}, in English", "{label}（英文）")
_STANDARDS = Text("Measurement standards", "所用测量标准")
_USED_AT = Text("{standard}, used at {points}", "{standard}，用于 {points}")
_DEPARTURES = Text("Departures found", "与规范不符之处")
_FIGURES = {
    "value": Text("value", "测得值"),
    "error": Text("error", "示值误差"),
    "correction": Text("correction", "修正值"),
    "tolerance": Text("tolerance", "允差"),
    "at_least": Text("lower limit", "下限"),
    "at_most": Text("upper limit", "上限"),
    "verdict": Text("conformity", "符合性"),
}
_LIMITS = ("tolerance", "at_least", "at_most")
_SPECIFICATION = Text("Specification", "技术规范")
_VERDICTS = {"pass": Text("Conforms", "符合"), "fail": Text("Does not conform", "不符合")}
_OUTCOMES = {
    "pass": Text("Pass", "合格"),
    "fail": Text("Fail", "不合格"),
    "left_out": Text("Not done", "未检"),
}
_REQUIREMENT, _OUTCOME = Text("requirement", "技术要求"), Text("outcome", "结论")
_CITED = Text("{code} {name}", "{code}《{name}》")
_AT_POINT = Text("{title}, {point}: {figure}", "{title} {point}：{figure}")
_AT_NO_POINT = Text("{title}: {figure}", "{title}：{figure}")
_READINGS = Text("Readings or their corrections", "原始读数或其修正值")
_READINGS_CHANGED = (
    Text("As first recorded", "原记录"),
    Text("Corrected in the record", "已在原始记录中更正"),
)
_PICTURES = Text("Logo, seal or mark", "标志或印章")
_PICTURES_CHANGED = (Text("As first printed", "原图样"), Text("Replaced", "已更换"))


def _as_is(text: str) -> Text:
    return Text(text, text)


def _copies(content: Content) -> Iterator[tuple[str, Text, str, str | None]]:
    """Each thing that is printed from the register: its key, its label, its text, and any English text."""
    ours, theirs, item = content["laboratory"], content["customer"], content["instrument"]
    yield "laboratory.name", Text("Laboratory", "实验室名称"), ours["name"], ours["name_en"]
    yield (
        "laboratory.address",
        Text("Laboratory's address", "实验室地址"),
        ours["address"],
        ours["address_en"],
    )
    yield (
        "laboratory.accreditation",
        Text("Accreditation No.", "认可注册号"),
        ours["accreditation_number"],
        None,
    )
    yield "laboratory.postcode", Text("Laboratory's postcode", "实验室邮编"), ours["postcode"], None
    yield "laboratory.phone", Text("Laboratory's telephone", "实验室电话"), ours["phone"], None
    yield "laboratory.email", Text("Laboratory's email", "实验室邮箱"), ours["email"], None
    yield "customer.name", Text("Customer", "委托单位"), theirs["name"], theirs["name_en"]
    yield "customer.address", Text("Customer's address", "客户地址"), theirs["address"], theirs["address_en"]
    yield "instrument.name", Text("Instrument", "器具名称"), item["name"], item["name_en"]
    yield "instrument.model", Text("Model", "型号规格"), item["model"], None
    yield "instrument.serial_number", Text("Serial number", "出厂编号"), item["serial_number"], None
    yield "instrument.maker", Text("Maker", "制造厂"), item["maker"], None
    yield "instrument.asset_number", Text("Customer's number", "客户管理编号"), item["asset_number"], None


def _copied(content: Content) -> Iterator[tuple[str, Statement]]:
    for key, label, text, english in _copies(content):
        yield key, (label, _as_is(text))
        if english is not None:
            yield f"{key}_en", (_IN_ENGLISH.format(label=label), _as_is(english))


def entered(content: Content) -> Iterator[tuple[str, Statement]]:
    """The item's data, and the sheet's fields that the certificate prints."""
    procedure, document = frozen_procedure(content), content["document"]

    def stated(key: str, entry: Entry, value: str | None) -> tuple[str, Statement]:
        label = (renamed(entry) if "verification" in content else entry).label
        return key, (label, entry.show(value) if value else NOTHING)

    for entry in procedure.item_entries:
        yield stated(f"item.{entry.key}", entry, document["item"].get(entry.key))
    for entry in (*BEFORE_READINGS, *procedure.entries, *AFTER_READINGS):
        part, _dot, name = entry.key.rpartition(".")
        # That note is the record's, and the customer has never seen it.
        if entry.key != "slips_checked":
            holder: Any = document.get(part, {}) if part else content["details"]
            yield stated(entry.key, entry, holder.get(name))


def _standards(content: Content) -> Iterator[tuple[str, Statement]]:
    for used in content["standards"]:
        certificate = used["certificate"]
        traced = (
            certificate["accuracy"],
            certificate["issuer"],
            certificate["number"],
            certificate["valid_until"],
        )
        line = " ".join(filter(None, (used["name"], used["number"], used["range"], *traced)))
        served = points_served(content, used["id"])
        said = _USED_AT.format(standard=line, points=served) if served else _as_is(line)
        yield f"standards.{used['id']}", (_STANDARDS, said)


def reported(content: Content) -> Iterator[tuple[str, Statement]]:
    """Each figure and verdict of the results."""
    titles = {q.key: q.title for q in frozen_procedure(content).quantities}
    seen: Counter[str] = Counter()
    for result in content["results"]:
        unit = result["unit"]
        point = point_of(result)
        seen[place := f"{result['quantity']} {point}"] += 1
        limits = {key: str(part) for key, part in result.items() if key in _LIMITS}
        # A verification prints its regulation's limits, and not the procedure's own.
        figures = result["reported"] | ({} if "verification" in content else dict(sorted(limits.items())))
        shown = {
            name: _as_is(
                figure if name in {"k", "p", "dof"} else f"{figure} {unit}".strip().replace("-", "−")
            )
            for name, figure in figures.items()
        }
        if "conformity" in result:
            shown["verdict"] = _VERDICTS[result["conformity"]["verdict"]]
        for name, text in shown.items():
            label = (_AT_POINT if is_at_a_point(content, result) else _AT_NO_POINT).format(
                title=titles[result["quantity"]], point=point, figure=_FIGURES.get(name, name)
            )
            yield f"{place} {seen[place]} {name}", (label, text)


def _specification(content: Content) -> Iterator[tuple[str, Statement]]:
    """Another version of a laboratory's own procedure may name another document."""
    if (procedure := frozen_procedure(content)).has_own_rules and "verification" not in content:
        named = _CITED.format(code=procedure.code, name=procedure.specification)
        yield "specification", (_SPECIFICATION, named)


def _said(sentence: Sentence) -> Text:
    return Text(sentence["en"] or sentence["zh"], sentence["zh"])


def verified(verification: Verification) -> Iterator[tuple[str, Statement]]:
    """The verdict, what it was given under, and each item's requirement and outcome."""
    assessed = verification["assessed_standard"]
    named = _CITED.format(code=verification["regulation_code"], name=_said(verification["regulation"]))
    parts = (assessed["name"], assessed["range"], assessed["uncertainty"], assessed["certificate_number"])
    yield "outcome", (VERDICT_LABEL, _OUTCOMES[verification["outcome"]])
    yield "class_met", (Text("Class met", "符合的等级"), _said(verification["class_met"]))
    yield "valid_until", (Text("Valid until", "有效期至"), _as_is(verification["valid_until"]))
    yield "regulation", (Text("Regulation", "检定依据"), named)
    yield (
        "authorisation",
        (Text("Authorisation No.", "授权证书号"), _as_is(verification["authorisation_number"])),
    )
    yield (
        "assessed",
        (Text("Assessed standard", "计量标准"), _as_is(" ".join((*parts, assessed["valid_until"])))),
    )
    seen: Counter[str] = Counter()
    for item in verification["items"]:
        seen[key := f"item {item['label']['zh']} {item['point']}"] += 1
        label, at = (
            _AT_POINT if item["point"] else _AT_NO_POINT,
            {"title": _said(item["label"]), "point": item["point"]},
        )
        for part, text in (
            (_REQUIREMENT, _said(item["requirement"])),
            (_OUTCOME, _OUTCOMES[item["verdict"]]),
        ):
            yield f"{key} {seen[key]} {part.en}", (label.format(figure=part, **at), text)


def _statements(content: Content) -> dict[str, Statement]:
    departures = [
        finding for finding in content["findings"] if finding["departure"] or finding.get("omission")
    ]
    found = Text(
        "\n".join(finding["message"] for finding in departures),
        "\n".join(finding["message_zh"] for finding in departures),
    )
    return {
        **(dict(verified(content["verification"])) if "verification" in content else {}),
        **dict(_copied(content)),
        **dict(entered(content)),
        **dict(_specification(content)),
        **dict(_standards(content)),
        "departures": (_DEPARTURES, found),
        **dict(reported(content)),
    }


def _readings(part: Any) -> Any:
    """Without the uncertainties, whose effect shows in U."""
    if isinstance(part, dict):
        return {key: _readings(inner) for key, inner in part.items() if key not in {"uncertainties", "cmc"}}
    return list(map(_readings, part)) if isinstance(part, list) else part


def _pictures(content: Content) -> list[str | None]:
    laboratory = content["laboratory"]
    pictures = laboratory["logo"], laboratory["seal"], laboratory["mark"]
    return [picture["sha256"] if picture else None for picture in pictures]


def _changed(original: Content, amended: Content) -> Iterator[tuple[Text, Text, Text]]:
    before, after = _statements(original), _statements(amended)
    changes_hands = original["customer"]["id"] != amended["customer"]["id"]
    for key, (label, _text) in (after | before).items():
        was, now = (said[key][1] if key in said and said[key][1].en else NOTHING for said in (before, after))
        if was != now:
            # The new customer must not learn whose the certificate was.
            is_private = changes_hands and key.startswith(("customer.", "instrument.asset_number"))
            yield label, _ANOTHER if is_private and was != NOTHING else was, now
    if _readings(original["document"]["readings"]) != _readings(amended["document"]["readings"]):
        yield _READINGS, *_READINGS_CHANGED
    if _pictures(original) != _pictures(amended):
        yield _PICTURES, *_PICTURES_CHANGED


def differences(original: Content, amended: Content) -> list[Difference]:
    return [difference(*changed) for changed in _changed(original, amended)]


def in_a_line(listed: list[Difference]) -> Text:
    """As a sentence's part, for where there is no room for a table."""
    return Text(
        "; ".join("{label}: {before} → {after}".format_map(each) for each in listed),
        "；".join("{label_zh}：{before_zh} → {after_zh}".format_map(each) for each in listed),
    )
