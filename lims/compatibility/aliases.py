"""Names of types that release 0.1.0 had, and that the types of frozen content have replaced."""

from typing import Any

Row = dict[str, Any]
Frozen = dict[str, Any]
