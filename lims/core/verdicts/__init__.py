"""A whole item's verdict, as lists give it: that of a statement of conformity, or of a verification."""

from typing import Literal

from django.db import models
from django.utils.translation import gettext, pgettext, pgettext_lazy


class Verdict(models.TextChoices):
    """Where none was asked for, the stored value is empty. The labels suit both kinds of work."""

    FAIL = "fail", pgettext_lazy("verdict filter", "Does not conform, or failed")
    PASS = "pass", pgettext_lazy("verdict filter", "Conforms, or passed")
    PARTIAL = "partial", pgettext_lazy("verdict", "Conforms where judged")
    UNDECIDED = "undecided", pgettext_lazy("verdict", "No verdict possible")


# The same, as the API describes it.
ItemVerdict = Literal["fail", "pass", "partial", "undecided"]
# What the kind of a verification's document says, wherever it was made.
VERDICT_OF_KIND: dict[str, str] = {"verification": Verdict.PASS, "notice": Verdict.FAIL}


def verdict_words(verdict: str | None, *, is_verification: bool) -> str:
    """A calibration conforms (符合), and only a verification passes (合格)."""
    if verdict == Verdict.PASS:
        if is_verification:
            return pgettext("verdict of a verification", "Passed")
        return gettext("Conforms")
    if verdict == Verdict.FAIL:
        if is_verification:
            return pgettext("verdict of a verification", "Failed")
        return gettext("Does not conform")
    return str(Verdict(verdict).label) if verdict else ""
