"""The reason that someone gives for a change, which the audit trail keeps."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from lims.core.text import tidy

MAX_REASON = 2000


def read_reason(typed: str) -> str:
    reason = tidy(typed, lines=True)
    if not reason:
        raise ValidationError({"reason": _("Give the reason.")})
    if len(reason) > MAX_REASON:
        raise ValidationError({"reason": _("Use at most %(limit)d characters.") % {"limit": MAX_REASON}})
    return reason
