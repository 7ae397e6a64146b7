"""`lims evaluate`: measurement documents in files."""

import json
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from calibration.procedures.document import DocumentError
from calibration.procedures.evaluation import evaluate

MAX_BYTES = 5 * 2**20


def evaluate_files(paths: Iterable[Path], version: int | None = None) -> int:
    """Print one JSON line for each good file, and the faults of the others. Returns the exit status."""
    status = 0
    for path in paths:
        try:
            print(json.dumps(evaluate(read_document(path), version)), flush=True)
            continue
        except BrokenPipeError:
            # The reader has gone, as `head` does. Python would flush again on leaving, and complain.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 1
        except DocumentError as error:
            faults = [f"{fault.field or 'document'}: {fault.text.en}" for fault in error.faults]
        except OSError as error:
            faults = [f"cannot be read: {error.strerror}"]
        except UnreadableDocument as error:
            faults = [str(error)]
        status = 2
        for fault in faults:
            print(f"{path}: {fault}", file=sys.stderr)
    return status


class UnreadableDocument(Exception):
    pass


def read_document(path: Path) -> object:
    with path.open("rb") as file:
        content = file.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise UnreadableDocument(f"is larger than {MAX_BYTES // 2**20} MB")
    try:
        # Numbers stay text, so that 20.10 keeps its zero and NaN is refused by its field.
        return json.loads(
            decoded(content),
            parse_float=str,
            parse_int=str,
            parse_constant=str,
            object_pairs_hook=without_twins,
        )
    except json.JSONDecodeError as error:
        raise UnreadableDocument(f"is not JSON: {error}") from None
    except RecursionError:
        raise UnreadableDocument("is nested too deeply") from None


def decoded(content: bytes) -> str:
    for encoding in (json.detect_encoding(content), "gb18030"):
        try:
            return content.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise UnreadableDocument("is not text in UTF-8, UTF-16 or GB18030")


def without_twins(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise UnreadableDocument(f"{key}: This key is given twice.")
        found[key] = value
    return found
