"""What can be said of a number from its text alone. Plain Python."""

import re
import unicodedata

# A number may close with 号, perhaps inside a bracket. An amendment's mark goes before that.
_CLOSING = r"(\s*号\W*)?\Z"
_RUNS = re.compile(r"\d+|[^\W\d_第号]+")


def number_key(number: str) -> str:
    """What every way of typing a number has in common. Two numbers with one key count as the same.

    So 容字第〔2026〕0001号 is also 容字 (2026) 0001. Keys are stored: a change here needs a migration.
    """
    runs = _RUNS.findall(unicodedata.normalize("NFKC", number).upper())
    return re.sub(r"(?<!\d)-|-(?!\d)", "", "-".join(runs))


def amended(original: str, revision: int) -> str:
    """JZ2026-00001-R1, or 容字第2026-0001-R1号."""
    return re.sub(_CLOSING, rf"-R{revision}\1", original, count=1)


def unamended(number: str) -> str:
    return re.sub(rf"-R[0-9]+{_CLOSING}", r"\1", number, count=1)


def without_hao(number: str) -> str:
    """For a sentence that puts its own 号 after the number."""
    return number.removesuffix("号").rstrip()
