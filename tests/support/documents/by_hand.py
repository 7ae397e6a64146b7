"""Frozen content with a face, a verification or attachments put in by hand, to try only its printing."""

from copy import deepcopy
from types import SimpleNamespace

from calibration.frozen.content import usual_face
from tests.support.documents.runs import with_content

NUMBER = "容字第2026-0001号"
WIDEST = {
    "cover_margins": {"top": 80, "bottom": 60, "left": 40, "right": 40},
    "margins": {"top": 60, "bottom": 50, "left": 40, "right": 40},
}
NARROWEST = {
    "cover_margins": {"top": 10, "bottom": 15, "left": 10, "right": 10},
    "margins": {"top": 20, "bottom": 15, "left": 10, "right": 10},
}
PHOTO = {
    "id": 1,
    "name": "IMG_0042 <b>.jpg",
    "caption": "瓶口缺损",
    "content_type": "image/jpeg",
    "size": 3 * 2**20,
    "sha256": "0123456789abcdef" * 4,
}


def said(zh, en=""):
    return {"zh": zh, "en": en}


def face(**changes):
    return usual_face() | {"version": 1} | changes


def _item(label, point, requirement, found, verdict):
    return {"label": label, "point": point, "requirement": requirement, "found": found, "verdict": verdict}


def verification(outcome):
    is_passed, volume = outcome == "pass", said("容量示值误差", "Error of volume")
    return {
        "outcome": outcome,
        "class_met": said("A 级", "Class A") if is_passed else said(""),
        "valid_until": "2031-05-17" if is_passed else "",
        "version": 3,
        "regulation_code": "JJG 196-2006",
        "regulation": said("常用玻璃量器检定规程", "Working Glass Container"),
        "authorisation_number": "（示）法计（2026）01001号",
        "assessed_standard": {
            "id": 1,
            "name": "常用玻璃量器检定装置",
            "name_en": "Apparatus for verifying glassware",
            "range": "(0.1～2000) mL",
            "uncertainty": "U = 0.003 mL (k = 2)",
            "certificate_number": "[2025]示量标法证字第017号",
            "valid_until": "2030-03-09",
        },
        "items": [
            _item(said("外观", "Appearance"), "", said("无缺陷", "No defects"), said("符合", "Met"), "pass"),
            _item(volume, "10 mL", said("±0.777 mL"), said("0.003 mL"), "pass"),
            _item(volume, "15 mL", said("±0.777 mL"), said("0.004 mL" if is_passed else "0.900 mL"), outcome),
            _item(said("密合性", "Tightness"), "", said("不渗漏", "No leak"), said(""), "left_out"),
        ],
    }


def as_if(certificate, number=NUMBER, **keys):
    """A stand-in for the certificate, had its run been frozen with these keys."""
    content = deepcopy(certificate.content) | keys
    kept = {name: getattr(certificate, name) for name in ("signed_at", "replaces", "verification_code")}
    submission = with_content(certificate, content)
    return SimpleNamespace(content=content, number=number, submission=submission, **kept)
