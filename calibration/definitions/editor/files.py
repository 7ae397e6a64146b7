"""A definition and its worked examples as one file."""

import json
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from calibration.definitions.editor.typed import as_dict
from calibration.procedures.files import MAX_BYTES, UnreadableDocument, decoded, without_twins

_DEEPEST = 20


def as_file(definition: Any, examples: list[Any]) -> bytes:
    content = {"definition": definition, "examples": examples}
    return (json.dumps(content, ensure_ascii=False, indent=1) + "\n").encode()


def _whole(digits: str) -> int | str:
    return int(digits) if len(digits) < 16 else digits


def _is_shallow(data: Any) -> bool:
    level = [data]
    for _depth in range(_DEEPEST):
        level = [
            inner
            for each in level
            if isinstance(each, dict | list)
            for inner in (each.values() if isinstance(each, dict) else each)
        ]
    return not level


def _parsed(content: bytes) -> Any:
    if len(content) > MAX_BYTES:
        raise ValidationError(_("The file is larger than %(size)s MB.") % {"size": MAX_BYTES // 2**20})
    try:
        # Decimals stay text, so that 20.10 keeps its zero.
        data = json.loads(
            decoded(content),
            parse_float=str,
            parse_int=_whole,
            parse_constant=str,
            object_pairs_hook=without_twins,
        )
        json.dumps(data, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        text = _("This is not a definition's file: it cannot be read at line %(line)s.")
        raise ValidationError(text % {"line": error.lineno}) from None
    except (UnreadableDocument, RecursionError, UnicodeError):
        raise ValidationError(_("This is not a definition's file, or it gives a key twice.")) from None
    return data if _is_shallow(data) else None


def _as_typed(data: Any) -> Any:
    """An example's figures are text."""
    if isinstance(data, dict):
        return {key: _as_typed(value) for key, value in data.items()}
    if isinstance(data, list):
        return list(map(_as_typed, data))
    return str(data) if type(data) is int else data


def read_file(content: bytes) -> tuple[dict[str, Any], list[Any]]:
    """An exported file, a bare definition, or a measurement document, whose readings become a trial."""
    data = as_dict(_parsed(content))
    if "tables" in data:
        return data, []
    examples = data.get("examples", [])
    if not isinstance(definition := data.get("definition"), dict):
        raise ValidationError(_("This file holds no definition."))
    if not (isinstance(examples, list) and all(isinstance(each, dict) for each in examples)):
        raise ValidationError(_("This file's worked examples cannot be read."))
    if "readings" in data:
        document = {
            key: part for key, part in data.items() if key not in {"procedure", "definition", "examples"}
        }
        examples = [*examples, {"name": "", "source": "", "document": document, "expected": []}]
    return definition, _as_typed(examples)
