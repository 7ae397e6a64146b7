"""A verdict as it is frozen, which is also how the sheet and the API show it."""

from typing import Literal, TypedDict

from calibration.frozen.content import Content, Sentence, Verification, VerifiedItem
from calibration.legal_metrology.verdicts import Item
from calibration.sheets.sheet import Sheet
from lims.core.text import Text


def sentence(text: Text | None) -> Sentence:
    return {"zh": text.zh, "en": text.en} if text else {"zh": "", "en": ""}


def item_copy(item: Item) -> VerifiedItem:
    return {
        "label": sentence(item.label),
        "point": item.point,
        "requirement": sentence(item.requirement),
        "found": sentence(item.found),
        "verdict": item.verdict,
    }


class Standing(TypedDict):
    """A verification's verdict: a draft's so far, or a submitted run's.

    A draft is `undecided` while it is incomplete or a pass is barred. `version` is that of the limits.
    """

    outcome: Literal["pass", "fail", "undecided"]
    class_met: Sentence
    valid_until: str | None
    version: int
    regulation_code: str
    items: list[VerifiedItem]


def standing_of_draft(sheet: Sheet) -> Standing | None:
    if not (judged := sheet.judgement):
        return None
    return {
        "outcome": judged.outcome or "undecided",
        "class_met": sentence(judged.class_met),
        "valid_until": judged.valid_until.isoformat() if judged.valid_until else None,
        "version": judged.regulation.version,
        "regulation_code": judged.regulation.code,
        "items": list(map(item_copy, judged.verdict.items)) if judged.verdict else [],
    }


def standing_of(content: Content) -> Standing | None:
    if not (frozen := content.get("verification")):
        return None
    return {
        "outcome": frozen["outcome"],
        "class_met": frozen["class_met"],
        "valid_until": frozen["valid_until"] or None,
        "version": frozen["version"],
        "regulation_code": frozen["regulation_code"],
        "items": frozen["items"],
    }


def add_verification(content: Content, sheet: Sheet) -> None:
    if not (judged := sheet.judgement):
        return
    assert judged.verdict, "A sheet that cannot verify has a blocker."
    assert judged.outcome, "So has one whose verdict is open."
    assert judged.assessed_standard, "So has one with no assessed standard."
    regulation, last_day = judged.regulation, judged.valid_until
    verification: Verification = {
        "outcome": judged.outcome,
        "class_met": sentence(judged.class_met),
        "valid_until": last_day.isoformat() if last_day else "",
        "version": regulation.version,
        "regulation_code": regulation.code,
        "regulation": {"zh": regulation.title, "en": regulation.title_en},
        "authorisation_number": judged.authorisation_number,
        "assessed_standard": judged.assessed_standard,
        "items": list(map(item_copy, judged.verdict.items)),
    }
    content["verification"] = verification
    # It is made under the institute's authorisation, and not under its accreditation.
    content["settings"]["in_scope"] = False
    content["laboratory"].update({"accreditation_number": "", "mark": None})
    if seal := judged.institute.seal:
        content["laboratory"]["seal"] = {"id": seal.pk, "sha256": seal.sha256}
