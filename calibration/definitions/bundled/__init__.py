"""Definitions to start from, each with its worked example. They follow no regulation."""

import json
from functools import cache
from pathlib import Path
from typing import Any

_FOLDER = Path(__file__).parent


@cache
def bundled_keys() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.json"))


def bundled(key: str) -> dict[str, Any]:
    """One as a definition's file has it: its `definition` and its `examples`. Raises KeyError."""
    if key not in bundled_keys():
        raise KeyError(key)
    return dict(json.loads((_FOLDER / f"{key}.json").read_text(encoding="utf-8")))
