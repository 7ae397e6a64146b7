"""The face as one run prints it.

What the run would not print is left as it usually is, so a change stops only the runs whose pages it alters.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, cast

from calibration.faces.models import Face
from calibration.faces.wording import COVER_FIELDS
from calibration.frozen.content import Content, CoverField, FaceCopy, Picture, Sentence, kind_of, usual_face

if TYPE_CHECKING:
    from calibration.sheets.sheet import Sheet

_ON_LETTERHEAD = ("logo", "postcode", "phone", "email")


def _service(content: Content) -> str:
    return "verification" if "verification" in content else "calibration"


def _sentence(face: Face, own: Mapping[str, str]) -> Sentence:
    return {"zh": own["zh"], "en": own["en"] if face.language == "both" else ""}


def _statements(face: Face, content: Content) -> list[Sentence]:
    kinds = ("", kind_of(content), f"any_{_service(content)}")
    own = (
        _sentence(face, row)
        for row in face.statements
        if row["procedure"] in ("", content["procedure"]["key"]) and row["documents"] in kinds
    )
    # Two rows of different reach may say the same.
    return list({(each["zh"], each["en"]): each for each in own}.values())


def _cover(face: Face, content: Content) -> list[CoverField]:
    values: dict[str, Any] = {**content["laboratory"], "asset_number": content["instrument"]["asset_number"]}

    def is_moot(key: str) -> bool:
        return not values.get(key, True) or (face.letterhead and key in _ON_LETTERHEAD)

    return [key for key in COVER_FIELDS if key in face.cover or is_moot(key)]


def _second_mark(face: Face, content: Content) -> Picture | None:
    reaches = {
        "all": True,
        "calibration": "verification" not in content,
        "in_scope": content["settings"]["in_scope"],
    }
    mark = face.second_mark
    return {"id": mark.file_id, "sha256": mark.file.sha256} if mark and reaches[face.second_mark_on] else None


def _form_number(face: Face, content: Content) -> str:
    """A procedure's own comes before that of a kind of work."""
    numbers = {(row["procedure"], row["service"]): row["number"] for row in face.form_numbers}
    key, service = content["procedure"]["key"], _service(content)
    reaches = (key, service), (key, ""), ("", service)
    return str(next((numbers[reach] for reach in reaches if reach in numbers), face.form_number))


def put_face(content: Content, face: Face) -> None:
    """Content has no `face` while that is the usual one."""
    reworded = face.reworded.get(_service(content), {})
    copy: FaceCopy = {
        "version": face.version,
        "language": cast(Any, face.language),
        "reworded": {
            key: _sentence(face, own)
            for key, own in reworded.items()
            if key != "traceability" or content["standards"]
        },
        "statements": _statements(face, content),
        "cover": _cover(face, content),
        "second_mark": _second_mark(face, content),
        "cover_margins": face.cover_margins,
        "margins": face.margins,
        "letterhead": face.letterhead,
        "form_number": _form_number(face, content),
    }
    content.pop("face", None)
    if {**copy, "version": 0} != usual_face():
        content["face"] = copy


def add_face(content: Content, sheet: "Sheet") -> None:
    put_face(content, Face.current())
