"""The names of a face's parts, for its form, its history and the runs that a change stops."""

from collections.abc import Iterator, Mapping
from typing import Any

from calibration.frozen.content import CoverField, Declaration, FaceCopy, Sentence
from calibration.proposals.subjects import Line, as_is, yes_or_no
from lims.core.text import Text

LANGUAGES = {"both": Text("Chinese and English", "中英文对照"), "zh": Text("Chinese alone", "仅中文")}
DECLARATIONS: dict[Declaration, Text] = {
    "traceability": Text("Declaration on traceability", "溯源性声明"),
    "only_this_item": Text("Declaration that results hold for this item alone", "结果仅对本器具有效的声明"),
    "no_partial_copy": Text("Declaration on partial copies", "不得部分复制的声明"),
    "interval": Text("Declaration on the interval", "复校时间间隔的声明"),
}
COVER_FIELDS: dict[CoverField, Text] = {
    "logo": Text("Logo", "实验室标志"),
    "asset_number": Text("Customer's number", "客户管理编号"),
    "post": Text("Signatory's post", "批准人职务"),
    "postcode": Text("Postcode", "邮编"),
    "phone": Text("Telephone", "电话"),
    "email": Text("Email", "邮箱"),
    "qr": Text("QR code", "查验二维码"),
}
SIDES = {
    "top": Text("Top", "上"),
    "bottom": Text("Bottom", "下"),
    "left": Text("Left", "左"),
    "right": Text("Right", "右"),
}
SERVICES = {"calibration": Text("Calibration", "校准"), "verification": Text("Verification", "检定")}
# The documents that a statement may be for.
DOCUMENTS = {
    "": Text("All documents", "全部证书和通知书"),
    "calibration": Text("Calibration certificates", "校准证书"),
    "any_verification": Text("Verification certificates and notices", "检定证书和检定结果通知书"),
    "verification": Text("Verification certificates", "检定证书"),
    "notice": Text("Notices of verification results", "检定结果通知书"),
}
MARKED = {
    "calibration": Text("Every calibration certificate", "全部校准证书"),
    "in_scope": Text("Calibration certificates inside the accredited scope", "认可范围内的校准证书"),
    "all": Text("All documents", "全部证书和通知书"),
}
ALL_PROCEDURES = Text("All procedures", "全部校准项目")
LANGUAGE = Text("Language of the documents", "证书和记录的语言")
STATEMENT = Text("Statement {number}", "自定声明 {number}")
SECOND_MARK, MARKED_ON = Text("Second mark", "第二标志"), Text("The second mark is on", "第二标志用于")
MARGINS = {
    "cover_margins": Text("Margins of the cover", "封面页边距"),
    "margins": Text("Margins of inner pages", "内页页边距"),
}
LETTERHEAD = Text("The paper has the laboratory's name and address", "封面纸已印有实验室名称和地址")
FORM_NUMBER = Text("Number of the record's form", "原始记录的表格受控编号")
USUAL_WORDS = Text("The usual words", "默认措辞")
_ON_COVER = Text("On the cover: {field}", "封面栏目：{field}")
_PRINTED = {True: Text("Printed", "打印"), False: Text("Left out", "不打印")}
_PICTURE = Text("Picture {start}", "图片 {start}")


def sentence_of(parts: Mapping[str, Any]) -> Text:
    """Both languages, whichever the reader's is: each is printed."""
    return as_is("\n".join(filter(None, (parts["zh"], parts["en"]))))


def picture_named(sha256: str) -> Text:
    return _PICTURE.format(start=sha256[:8]) if sha256 else as_is("")


def rewording(own: Sentence | None) -> Text:
    return sentence_of(own) if own else USUAL_WORDS


def layout_lines(face: Mapping[str, Any]) -> Iterator[Line]:
    """What a stored face and its frozen copy say alike."""
    yield "language", LANGUAGE, LANGUAGES[face["language"]]
    for key, name in COVER_FIELDS.items():
        yield f"cover.{key}", _ON_COVER.format(field=name), _PRINTED[key in face["cover"]]
    yield "letterhead", LETTERHEAD, yes_or_no(face["letterhead"])
    for part, label in MARGINS.items():
        sides = [(name, face[part][side]) for side, name in SIDES.items()]
        en, zh = (f"{name.en.lower()} {mm}" for name, mm in sides), (f"{name.zh} {mm}" for name, mm in sides)
        yield part, label, Text(f"{', '.join(en)} mm", f"{'、'.join(zh)} mm")
    yield "form_number", FORM_NUMBER, as_is(face["form_number"])


def copy_lines(face: FaceCopy) -> Iterator[Line]:
    """All that a run's copy prints. Its version is none of that."""
    yield from layout_lines(face)
    for key, label in DECLARATIONS.items():
        yield f"reworded.{key}", label, rewording(face["reworded"].get(key))
    for number, statement in enumerate(face["statements"], 1):
        yield f"statement.{number}", STATEMENT.format(number=number), sentence_of(statement)
    yield "second_mark", SECOND_MARK, picture_named(mark["sha256"] if (mark := face["second_mark"]) else "")
