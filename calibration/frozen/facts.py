"""Frozen content as a flat list of facts, each with a name that a person can read.

Every key is a fact unless `_NOT_FACTS` says why not. So a key that is added later is compared without a word.
"""

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from django.core.exceptions import FieldDoesNotExist
from django.db.models import Model

from calibration.faces.wording import copy_lines
from calibration.frozen.content import (
    AttachmentCopy,
    Content,
    Finding,
    Sentence,
    StandardCopy,
    StudyCopy,
    Verification,
    face_of,
    point_of,
)
from calibration.frozen.differences import entered, reported
from calibration.metrology.rounding import to_digits
from calibration.metrology.stated import Stated
from calibration.procedures import frozen_procedure
from lims.core.text import NOTHING, Text
from lims.core.text.language import in_both
from lims.core.text.numbers import plain
from lims.customers.models import Customer
from lims.instruments.models import Instrument
from lims.laboratory.models import Laboratory
from lims.standards.figures import in_words
from lims.standards.kinds import KINDS
from lims.standards.models import Standard, StandardCertificate
from lims.standards.pieces import label_of, piece_in_words

_NOT_FACTS = re.compile(
    # The product's own wording and versions. What they do to a figure shows in the figure.
    r"(format|wording|procedure|settings\.version|standards\..*\.role_label(_zh)?)\b"
    # These follow from the audit trail, or from other facts.
    r"|(changes|entered_on|place|amends\.differences)\b"
    # These are compared by what they print, and not by their versions or ids.
    r"|(face|attachments|verification\.(version|assessed_standard\.id))\b"
)

_OF = Text("{whole}: {part}", "{whole}：{part}")
_PARTS: dict[str, tuple[Text, type[Model]]] = {
    "laboratory": (Text("Laboratory", "实验室"), Laboratory),
    "customer": (Text("Customer", "委托单位"), Customer),
    "instrument": (Text("Instrument", "器具"), Instrument),
}
_LABELS = {
    "logo": Text("logo", "标志"),
    "seal": Text("seal", "印章"),
    "mark": Text("accreditation mark", "认可标志"),
    "range": Text("range", "测量范围"),
    "terms": Text("uncertainty", "不确定度"),
}
_CERTIFICATE = Text("Certificate of {number}", "{number} 的证书")
_CORRECTION = Text("correction at {at}", "{at} 处的修正值")
_PICTURE = Text("Printed", "有")
_STUDY = Text("Repeatability study of {day}", "{day} 的重复性试验")
_SCOPE = Text("Accredited scope", "认可范围")
_IN_SCOPE = {True: Text("Inside", "范围内"), False: Text("Outside: no mark", "范围外，不带认可标志")}
_CALIBRATOR = Text("Calibrated by", "校准员")
_AT_POINT = Text("{title}, {point}: {figure}", "{title} {point}：{figure}")
_AT_NO_POINT = Text("{title}: {figure}", "{title}：{figure}")
_DEPARTURE, _ADVICE = Text("Departure", "偏离"), Text("Finding", "提示")
_REGULATION, _AUTHORISATION = Text("Regulation", "检定依据"), Text("Authorisation No.", "授权证书号")
_ASSESSED = Text("Assessed standard", "计量标准")
_OF_ASSESSED = {
    "name": Text("name", "名称"),
    "name_en": Text("name in English", "英文名称"),
    "range": Text("range", "测量范围"),
    "uncertainty": Text("uncertainty", "不确定度"),
    "certificate_number": Text("certificate of assessment", "考核证书号"),
    "valid_until": Text("valid until", "有效期至"),
}
_REQUIREMENT, _FOUND = Text("requirement", "技术要求"), Text("found", "检定结果")
_VERDICT, _OUTCOME = Text("verdict", "结论"), Text("Conclusion of the verification", "检定结论")
_CLASS, _VALID_UNTIL = Text("Class met", "符合的等级"), Text("Valid until", "有效期至")
_VERDICTS = {
    "pass": Text("Pass", "合格"),
    "fail": Text("Fail", "不合格"),
    "left_out": Text("Left out", "未检"),
}
_ATTACHMENT = Text("Attachment", "附件")
_YES_NO = {True: Text("Yes", "是"), False: Text("No", "否")}


class Kind(Enum):
    """How much a fact that has changed tells a person."""

    # Something that was corrected, such as a name or a standard's figure.
    CAUSE = auto()
    # A row of a budget. It is the cause where the laboratory's own terms were changed.
    TERM = auto()
    # A result or a departure.
    EFFECT = auto()
    ADVICE = auto()
    # A key that has no name of its own.
    RAW = auto()


@dataclass(frozen=True)
class Fact:
    """One thing that content states. `value` is compared, and `shown` is how it reads."""

    label: Text
    value: object
    shown: Text
    kind: Kind = Kind.CAUSE
    # Whether a later release may add such a fact by itself, from the same readings and register.
    may_be_new: bool = False

    @property
    def in_full(self) -> Text:
        return _as_is(
            self.value if isinstance(self.value, str) else json.dumps(self.value, ensure_ascii=False)
        )


Facts = Iterator[tuple[str, Fact]]


def _as_is(text: str) -> Text:
    return Text(text, text) if text else NOTHING


def _fact(label: Text, value: object, kind: Kind = Kind.CAUSE) -> Fact:
    shown = _YES_NO[value] if isinstance(value, bool) else _as_is("" if value is None else str(value))
    return Fact(label, value, shown, kind, may_be_new=kind is Kind.RAW)


def _worded(label: Text, text: Text, kind: Kind = Kind.CAUSE) -> Fact:
    return Fact(label, f"{text.zh} / {text.en}", text if text.zh else NOTHING, kind)


def said(sentence: Sentence) -> Text:
    return Text(sentence["en"] or sentence["zh"], sentence["zh"])


def _leaves(path: str, part: object) -> Iterator[tuple[str, object]]:
    if isinstance(part, dict | list):
        for key, inner in part.items() if isinstance(part, dict) else enumerate(part):
            yield from _leaves(f"{path}.{key}".lstrip("."), inner)
    else:
        yield path, part


def _raw(content: Content) -> Facts:
    """Results and findings follow from the rest, and are compared only as far as they are printed."""
    for path, value in _leaves(
        "", {k: v for k, v in content.items() if k not in {"results", "working", "findings"}}
    ):
        if not _NOT_FACTS.match(path):
            is_of_settings = path.endswith(".ref") and str(value).startswith("settings:")
            yield f"raw.{path}", _fact(_as_is(path), "settings" if is_of_settings else value, Kind.RAW)


def _copied(path: str, whole: Text, model: type[Model], copy: Mapping[str, Any]) -> Facts:
    """The fields of something from the register, under the names that its form gives them."""
    for key, value in copy.items():
        try:
            name = _LABELS.get(key) or in_both(getattr(model._meta.get_field(key), "verbose_name", key))
        except FieldDoesNotExist:
            continue
        label = _OF.format(whole=whole, part=name)
        if isinstance(value, dict) and "sha256" in value:
            yield f"{path}.{key}", Fact(label, value["sha256"][:12], _PICTURE)
        elif key != "id" and not isinstance(value, dict | list):
            yield f"{path}.{key}", _fact(label, value)


def _of_standard(used: StandardCopy) -> Facts:
    path, certificate = f"standard.{used['id']}", used["certificate"]
    number, unit = used["number"], used["unit"]
    yield from _copied(path, _as_is(number), Standard, used)
    entries = {entry.key: entry for kind in KINDS.own.values() for entry in kind.characteristics}
    for key, value in used["characteristics"].items():
        label = _OF.format(whole=number, part=entries[key].label if key in entries else key)
        yield f"{path}.characteristics.{key}", _fact(label, value)
    whole, terms = _CERTIFICATE.format(number=number), certificate["terms"]
    yield from _copied(f"{path}.certificate", whole, StandardCertificate, certificate)
    label = _OF.format(whole=whole, part=_LABELS["terms"])
    yield f"{path}.terms", Fact(label, terms, _as_is(in_words(terms, unit)))
    for row in certificate["corrections"]:
        label = _OF.format(whole=whole, part=_CORRECTION.format(at=f"{row['at']} {unit}".strip()))
        yield f"{path}.correction.{row['at']}", _fact(label, f"{row['correction']} {unit}".strip())
    for piece in certificate.get("pieces", []):
        name = label_of(piece, unit)
        label = _OF.format(whole=whole, part=name)
        yield f"{path}.piece.{name}", Fact(label, piece, _as_is(piece_in_words(piece, unit)))


def _of_study(study: StudyCopy) -> tuple[str, Fact]:
    stated = study["stated"]
    s = stated.get("standard") or plain(to_digits(Stated(**stated).u, 3))
    return f"study.{study['id']}", Fact(_STUDY.format(day=stated["name"]), study, _as_is(f"s = {s}"))


def _of_budgets(content: Content) -> Facts:
    titles = {quantity.key: quantity.title for quantity in frozen_procedure(content).quantities}
    for index, result in enumerate(content["results"]):
        at = {"title": titles[result["quantity"]], "point": point_of(result)}
        named = _AT_POINT if at["point"] else _AT_NO_POINT
        if "cmc" in result:
            cmc = f"{result['cmc']['value']} {result['unit']}".strip()
            yield f"result.{index}.cmc", _fact(named.format(figure="CMC", **at), cmc)
        seen: Counter[str] = Counter()
        for term in result.get("budget", []):
            seen[key := f"result.{index}.{term['source']}"] += 1
            label = named.format(figure=Text(f"u({term['label']})", f"u({term['label_zh']})"), **at)
            yield (
                f"{key}.{seen[key]}",
                _fact(label, f"{term['printed']['u']} {term['unit']}".strip(), Kind.TERM),
            )


def _of_findings(findings: list[Finding]) -> Facts:
    seen: Counter[str] = Counter()
    for finding in findings:
        is_printed = finding["departure"] or finding.get("omission")
        label, kind = (_DEPARTURE, Kind.EFFECT) if is_printed else (_ADVICE, Kind.ADVICE)
        seen[key := f"{kind.name}.{finding['code']}.{finding['field']}"] += 1
        message = Text(finding["message"], finding["message_zh"])
        yield f"{key}.{seen[key]}", Fact(label, finding["code"], message, kind)


def _of_verification(verification: Verification) -> Facts:
    regulation, assessed = said(verification["regulation"]), verification["assessed_standard"]
    named = Text("{code} {name}", "{code}《{name}》").format(
        code=verification["regulation_code"], name=regulation
    )
    yield "verification.regulation", _worded(_REGULATION, named)
    yield "verification.authorisation", _fact(_AUTHORISATION, verification["authorisation_number"])
    parts: Mapping[str, object] = assessed
    for key, name in _OF_ASSESSED.items():
        yield f"verification.assessed.{key}", _fact(_OF.format(whole=_ASSESSED, part=name), parts[key])
    seen: Counter[str] = Counter()
    for item in verification["items"]:
        seen[key := f"verification.item.{item['label']['zh']}.{item['point']}"] += 1
        at = {"title": said(item["label"]), "point": item["point"]}
        label = _AT_POINT if item["point"] else _AT_NO_POINT
        requirement = _worded(label.format(figure=_REQUIREMENT, **at), said(item["requirement"]))
        yield f"{key}.{seen[key]}.requirement", requirement
        for part, text in ((_FOUND, said(item["found"])), (_VERDICT, _VERDICTS[item["verdict"]])):
            yield f"{key}.{seen[key]}.{part.en}", _worded(label.format(figure=part, **at), text, Kind.EFFECT)


def _of_attachments(attachments: list[AttachmentCopy]) -> Facts:
    seen: Counter[str] = Counter()
    for each in attachments:
        seen[key := f"attachment.{each['sha256']}"] += 1
        described = " · ".join(filter(None, (each["name"], each["caption"])))
        yield f"{key}.{seen[key]}", _fact(_ATTACHMENT, described)


def conclusions(content: Content) -> dict[str, Fact]:
    """What a run comes to as a whole: whether it is inside the scope, or how its verification ends."""
    if not (verification := content.get("verification")):
        in_scope = content["settings"]["in_scope"]
        return {"scope": Fact(_SCOPE, in_scope, _IN_SCOPE[in_scope])}
    return {
        "verification.outcome": _worded(_OUTCOME, _VERDICTS[verification["outcome"]], Kind.EFFECT),
        "verification.class": _worded(_CLASS, said(verification["class_met"]), Kind.EFFECT),
        "verification.valid_until": _fact(_VALID_UNTIL, verification["valid_until"], Kind.EFFECT),
    }


def _named(content: Content) -> Facts:
    parts: Mapping[str, Any] = content
    for part, (whole, model) in _PARTS.items():
        yield from _copied(part, whole, model, parts[part])
    for key, (label, text) in entered(content):
        if text != NOTHING:
            yield key, Fact(label, text.en, text, may_be_new=key in content["details"])
    for each in content["technicians"]:
        yield f"technician.{each['id']}", _fact(_CALIBRATOR, each["name"])
    for used in content["standards"]:
        yield from _of_standard(used)
    yield from map(_of_study, content["studies"])
    yield from conclusions(content).items()
    if "verification" in content:
        yield from _of_verification(content["verification"])
    for key, label, text in copy_lines(face_of(content)):
        yield f"face.{key}", _worded(label, text)
    yield from _of_attachments(content.get("attachments", []))
    yield from _of_budgets(content)
    for key, (label, text) in reported(content):
        yield f"result.{key}", Fact(label, text.en, text, Kind.EFFECT)
    yield from _of_findings(content["findings"])


def facts_of(content: Content) -> dict[str, Fact]:
    return dict(_named(content)) | dict(_raw(content))
