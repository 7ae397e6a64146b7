"""How the entries about attachments read, and in whose histories they appear."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import pgettext_lazy

from calibration.attachments.models import Attachment
from lims.audit.kinds import ACTIONS, KINDS, Kind


def _add_to_history(label: str, attachments: Callable[[Any], QuerySet[Attachment]]) -> None:
    kind = KINDS[label]
    KINDS[label] = replace(kind, parts=lambda subject: [*kind.parts(subject), attachments(subject)])


KINDS["attachments.attachment"] = Kind(pgettext_lazy("audit", "Attachment"))
ACTIONS["attachment_removed"] = pgettext_lazy("audit", "Attachment removed")
for _label in ("orders.order", "orders.orderitem", "calibration.run", "standards.standard"):
    _add_to_history(_label, lambda holder: holder.attachments.all())
_add_to_history(
    "instruments.instrument", lambda instrument: Attachment.objects.filter(item__instrument=instrument)
)
