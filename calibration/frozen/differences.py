"""What an amendment changes: each thing that its certificate states otherwise than the original did."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from calibration.procedures import procedures
from calibration.sheets.layout import AFTER_READINGS, BEFORE_READINGS
from lims.core.text import Text
from lims.core.text.entries import Entry
from lims.laboratory.pictures import PICTURES

Content = dict[str, Any]
Statement = tuple[Text, Text]

_NONE = Text("—", "—")
_ANOTHER = Text("(another customer's)", "（其他客户）")
_IN_ENGLISH = Text("{label}, in English", "{label}（英文）")
_COPIES = {
    "laboratory": {
        "name": Text("Laboratory", "实验室名称"),
        "address": Text("Laboratory's address", "实验室地址"),
        "accreditation_number": Text("Accreditation No.", "认可注册号"),
        "postcode": Text("Laboratory's postcode", "实验室邮编"),
        "phone": Text("Laboratory's telephone", "实验室电话"),
        "email": Text("Laboratory's email", "实验室邮箱"),
    },
    "customer": {"name": Text("Customer", "委托单位"), "address": Text("Customer's address", "客户地址")},
    "instrument": {
        "name": Text("Instrument", "器具名称"),
        "model": Text("Model", "型号规格"),
        "serial_number": Text("Serial number", "出厂编号"),
        "maker": Text("Maker", "制造厂"),
        "asset_number": Text("Customer's number", "客户管理编号"),
    },
}
_STANDARDS = Text("Measurement standards", "所用测量标准")
_DEPARTURES = Text("Departures found", "与规范不符之处")
_FIGURES = {
    "value": Text("value", "测得值"),
    "error": Text("error", "示值误差"),
    "correction": Text("correction", "修正值"),
    "tolerance": Text("tolerance", "允差"),
    "verdict": Text("conformity", "符合性"),
}
_VERDICTS = {"pass": Text("Conforms", "符合"), "fail": Text("Does not conform", "不符合")}
_AT_POINT = Text("{title}, {point}: {figure}", "{title} {point}：{figure}")
_READINGS = Text("Readings or their corrections", "原始读数或其修正值")
_READINGS_CHANGED = (
    Text("As first recorded", "原记录"),
    Text("Corrected in the record", "已在原始记录中更正"),
)
_PICTURES = Text("Logo, seal or mark", "标志或印章")
_PICTURES_CHANGED = (Text("As first printed", "原图样"), Text("Replaced", "已更换"))


def _as_is(text: str) -> Text:
    return Text(text, text)


def _copied(content: Content) -> Iterator[tuple[str, Statement]]:
    for part, labels in _COPIES.items():
        for name, label in labels.items():
            yield f"{part}.{name}", (label, _as_is(content[part][name]))
            if f"{name}_en" in content[part]:
                english = _as_is(content[part][f"{name}_en"])
                yield f"{part}.{name}_en", (_IN_ENGLISH.format(label=label), english)


def _entered(content: Content) -> Iterator[tuple[str, Statement]]:
    procedure, document = procedures()[content["procedure"]["key"]], content["document"]

    def stated(key: str, entry: Entry, value: str | None) -> tuple[str, Statement]:
        return key, (entry.label, entry.show(value) if value else _NONE)

    for entry in procedure.item_entries:
        yield stated(f"item.{entry.key}", entry, document["item"].get(entry.key))
    for entry in (*BEFORE_READINGS, *procedure.entries, *AFTER_READINGS):
        part, _dot, name = entry.key.rpartition(".")
        # That note is the record's, and the customer has never seen it.
        if entry.key != "slips_checked":
            yield stated(entry.key, entry, (document.get(part, {}) if part else content["details"]).get(name))


def _standards(content: Content) -> Text:
    def line(used: dict[str, Any]) -> str:
        certificate = used["certificate"]
        traced = (certificate[name] for name in ("accuracy", "issuer", "number", "valid_until"))
        return " ".join(filter(None, (used["name"], used["number"], used["range"], *traced)))

    return _as_is("\n".join(dict.fromkeys(map(line, content["standards"]))))


def _results(content: Content) -> Iterator[tuple[str, Statement]]:
    titles = {q.key: q.title for q in procedures()[content["procedure"]["key"]].quantities}
    seen: Counter[str] = Counter()
    for result in content["results"]:
        unit = result["unit"]
        point = f"{result['nominal']} {unit}".strip()
        seen[place := f"{result['quantity']} {point}"] += 1
        figures = result["reported"] | ({"tolerance": result["tolerance"]} if "tolerance" in result else {})
        shown = {
            name: _as_is(
                figure if name in {"k", "p", "dof"} else f"{figure} {unit}".strip().replace("-", "−")
            )
            for name, figure in figures.items()
        }
        if "conformity" in result:
            shown["verdict"] = _VERDICTS[result["conformity"]["verdict"]]
        for name, text in shown.items():
            label = _AT_POINT.format(
                title=titles[result["quantity"]], point=point, figure=_FIGURES.get(name, name)
            )
            yield f"{place} {seen[place]} {name}", (label, text)


def _statements(content: Content) -> dict[str, Statement]:
    departures = [finding for finding in content["findings"] if finding["departure"]]
    found = Text(*("\n".join(finding[key] for finding in departures) for key in ("message", "message_zh")))
    return {
        **dict(_copied(content)),
        **dict(_entered(content)),
        "standards": (_STANDARDS, _standards(content)),
        "departures": (_DEPARTURES, found),
        **dict(_results(content)),
    }


def _readings(part: Any) -> Any:
    """Without the uncertainties, whose effect shows in U."""
    if isinstance(part, dict):
        return {key: _readings(inner) for key, inner in part.items() if key not in {"uncertainties", "cmc"}}
    return list(map(_readings, part)) if isinstance(part, list) else part


def _pictures(content: Content) -> list[str | None]:
    return [(content["laboratory"][name] or {}).get("sha256") for name in PICTURES]


def _changed(original: Content, amended: Content) -> Iterator[tuple[Text, Text, Text]]:
    before, after = _statements(original), _statements(amended)
    changes_hands = original["customer"]["id"] != amended["customer"]["id"]
    for key, (label, _text) in (after | before).items():
        was, now = (said[key][1] if key in said and said[key][1].en else _NONE for said in (before, after))
        if was != now:
            # The new customer must not learn whose the certificate was.
            is_private = changes_hands and key.startswith(("customer.", "instrument.asset_number"))
            yield label, _ANOTHER if is_private and was != _NONE else was, now
    if _readings(original["document"]["readings"]) != _readings(amended["document"]["readings"]):
        yield _READINGS, *_READINGS_CHANGED
    if _pictures(original) != _pictures(amended):
        yield _PICTURES, *_PICTURES_CHANGED


def differences(original: Content, amended: Content) -> list[dict[str, str]]:
    return [
        label.as_json("label") | was.as_json("before") | now.as_json("after")
        for label, was, now in _changed(original, amended)
    ]
