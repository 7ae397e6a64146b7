"""The rules that a sheet is held to beyond its arithmetic. Each adds its errors and findings to the sheet."""

from typing import TYPE_CHECKING

from django.utils import timezone

from calibration.frozen.differences import in_a_line
from calibration.legal_metrology.entries import SERVICE
from calibration.procedures.document import REQUIRED, DocumentError
from calibration.procedures.evaluation import evaluate
from calibration.procedures.findings import Finding
from calibration.sheets.layout import ORDER
from calibration.sheets.orders import dated_outside, stay_of
from calibration.sheets.wishes import new_wishes, unmet_wishes
from lims.core.printing.unprintable import spell_unprintable
from lims.core.text import InputError, Text
from lims.core.text.nothing import says_nothing

if TYPE_CHECKING:
    from calibration.sheets.sheet import Sheet

_IN_THE_FUTURE = Text("This date is in the future.", "该日期晚于今天。")
_AFTER_CALIBRATION = Text("This is after the date of calibration.", "该日期晚于校准日期。")
_NOT_AFTER_CALIBRATION = Text("This must be after the date of calibration.", "该日期应晚于校准日期。")
_DESCRIBE_APPEARANCE = Text("Describe the defect.", "请说明不符合之处。")
_STATE_DEVIATION = Text(
    "The run departs from the specification: correct it, or state the deviation.",
    "本次校准与规范要求不符：请更正，或说明偏离情况。",
)
_UNUSED = Text(
    "{label}, “{reading}”, was typed before the options or the item's data changed, and is not used.",
    "{label}“{reading}”录入于选项或器具信息更改之前，未被采用。",
)
_DROPPED = Text(
    "{label}: “{reading}” was typed under {cell} for another version of the definition, and is not used.",
    "{label}：{cell} 栏的“{reading}”是按定义的其他版本录入的，未被采用。",
)
_DOUBTFUL = {"likely_slip", "unused_reading"}
_CONFIRM_SLIPS = Text(
    "A reading looks mistyped, or is left unused: correct that, or say why it stands.",
    "有读数疑似笔误或未被采用：请更正，或说明原因。",
)
_RETIRED = Text(
    "{number} has been taken out of service since the original. Check that this does not affect the results.",
    "{number} 在原证书之后已停用，请确认不影响校准结果。",
)
_ORDER_CHANGED = Text(
    "The order now asks for something else: {wishes}. Take that up.",
    "委托单的要求已更改：{wishes}。请采纳更正。",
)
_AWAY = Text(
    "This place is not the laboratory, and the accredited scope does not cover work elsewhere. "
    "The certificate will carry no accreditation mark. For a room of your own, start with “This laboratory”.",
    "该地点不是本实验室，且认可范围不含现场校准，证书将不带认可标志。如为本实验室的房间，请以“本实验室”开头。",
)
_FAULTY = Text("The item has a visible defect.", "外观检查不符合要求。")
_OTHER_SERVICE = Text(
    "An amendment cannot turn a calibration into a verification, nor the reverse. "
    "Withdraw the original, and start a new run.",
    "修改件不能在校准与检定之间转换，请撤回原件后新建记录。",
)


def check_dates(sheet: "Sheet") -> None:
    # Dates in ISO form compare as text.
    if not (day := sheet.values.get("calibrated_on")):
        return
    if day > timezone.localdate().isoformat():
        sheet.errors["calibrated_on"] = InputError(_IN_THE_FUTURE)
    if sheet.values.get("received_on", day) > day:
        sheet.errors["received_on"] = InputError(_AFTER_CALIBRATION)
    if "next_due" in sheet.values and sheet.values["next_due"] <= day:
        sheet.errors["next_due"] = InputError(_NOT_AFTER_CALIBRATION)


def check_standards(sheet: "Sheet") -> None:
    sheet.findings += dict.fromkeys(sheet.register.findings)
    firsts = {chosen.key for chosen in sheet.standards}
    for key in sheet.choices:
        if not sheet.typed(key):
            sheet.missing[key] = REQUIRED
        elif key in sheet.register.problems:
            sheet.errors[key] = InputError(sheet.register.problems[key])
        elif key in firsts and (shortfall := sheet.register.shortfall(key)):
            sheet.findings.append(Finding("standard_falls_short", shortfall, key, departure=True))
    for standard in dict.fromkeys(chosen.standard for chosen in sheet.standards):
        if not standard.in_service:
            sheet.findings.append(Finding("standard_retired", _RETIRED.format(number=standard.number)))


def check_order(sheet: "Sheet") -> None:
    item = stay_of(sheet.run)
    sheet.new_wishes = new_wishes(sheet.run, item, sheet.layout)
    if changed := [wish.difference for wish in sheet.new_wishes]:
        sheet.errors[ORDER] = InputError(_ORDER_CHANGED.format(wishes=in_a_line(changed)))
    if item and sheet.day:
        sheet.findings += dated_outside(item.order, sheet.day)
        sheet.findings += () if changed else unmet_wishes(sheet.run, item, sheet.layout, sheet.day)


def check_place(sheet: "Sheet") -> None:
    if sheet.register.settings.scope and not sheet.is_place_covered:
        sheet.findings.append(Finding("site_outside_scope", _AWAY, "place"))


def check_statements(sheet: "Sheet") -> None:
    for key in sheet.layout.hidden_readings(sheet.run.entries):
        label, reading = (
            sheet.layout.label(key, sheet.run.entries),
            spell_unprintable(sheet.typed(key)[:40]),
        )
        wording = _DROPPED if sheet.procedure.has_own_rules else _UNUSED
        cell = key.removeprefix(f"{sheet.layout.row_of(key)}.").partition(".")[0]
        sheet.findings.append(
            Finding("unused_reading", wording.format(label=label, reading=reading, cell=cell))
        )
    if sheet.values.get("appearance") == "faulty":
        sheet.findings.append(Finding("appearance", _FAULTY, "appearance"))
        if not sheet.typed("appearance_note"):
            sheet.missing["appearance_note"] = _DESCRIBE_APPEARANCE
    if sheet.original and _says_nothing(sheet, "amendment.reason"):
        sheet.missing["amendment.reason"] = REQUIRED
    if any(finding.departure for finding in sheet.findings) and _says_nothing(sheet, "deviation"):
        sheet.missing["deviation"] = _STATE_DEVIATION
    doubts = {finding.code for finding in sheet.findings} & _DOUBTFUL
    if doubts and _says_nothing(sheet, "slips_checked"):
        is_new_question = doubts == {"likely_slip"} and not _first_version_doubts(sheet)
        (sheet.questions if is_new_question else sheet.missing)["slips_checked"] = _CONFIRM_SLIPS


def _first_version_doubts(sheet: "Sheet") -> bool:
    if not all(row.is_done for row in sheet.rows):
        return True
    try:
        return any(each["code"] == "likely_slip" for each in evaluate(sheet.document, 1)["findings"])
    except DocumentError:
        return True


def _says_nothing(sheet: "Sheet", key: str) -> bool:
    return says_nothing(sheet.typed(key))


def check_service(sheet: "Sheet") -> None:
    if sheet.original and ("verification" in sheet.original) != bool(sheet.layout.regulation):
        sheet.errors[SERVICE.key] = InputError(_OTHER_SERVICE)
