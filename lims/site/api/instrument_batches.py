"""What `/api/v1/instruments/edit-many/` takes and gives."""

from typing import Any

from rest_framework import serializers

from calibration.batch_edits.services import (
    Edit,
    Outcome,
    edit_instruments,
    preview_edit,
)
from lims.accounts.models import User
from lims.api.fields import Listed, Sent, Visible, text, texts
from lims.core.text import tidy
from lims.core.text.reasons import MAX_REASON
from lims.customers.models import Department
from lims.instruments.models import LONGEST_INTERVAL, MAX_EDITED


class BatchEdit(Sent):
    """A field that is left out stays as each instrument has it. An empty one is emptied."""

    instruments = Listed(
        child=serializers.IntegerField(min_value=1, max_value=2**62), min_length=1, max_length=MAX_EDITED
    )
    name = serializers.CharField(required=False, max_length=200)
    name_en, model, maker = text(200), text(200), text(200)
    interval_months = serializers.IntegerField(required=False, min_value=1, max_value=LONGEST_INTERVAL)
    department = Visible(queryset=Department.objects.all(), required=False, allow_null=True)
    item = texts("Only these keys change. All the instruments must have one procedure.")
    is_retired = serializers.BooleanField(required=False, help_text="Retire them, or bring them back.")
    change_reason = text(MAX_REASON, "It is kept in each instrument's history.")
    preview = serializers.BooleanField(required=False, help_text="Say what would change, and store nothing.")
    seen = serializers.CharField(
        required=False, max_length=64, help_text="A preview's. The call is refused if anything differs since."
    )


class FieldChange(serializers.Serializer):
    key = serializers.CharField()
    before = serializers.CharField(help_text="As a page shows it.")
    after = serializers.CharField()


class EditedInstrument(serializers.Serializer):
    id = serializers.IntegerField(source="before.pk")
    changes = FieldChange(many=True)


class BatchOutcome(serializers.Serializer):
    edited = EditedInstrument(many=True)
    unchanged = serializers.IntegerField(help_text="How many were so already.")
    stopped_runs = serializers.SerializerMethodField(help_text="The waiting runs that this stops.")
    seen = serializers.CharField()

    def get_stopped_runs(self, outcome: Outcome) -> list[int]:
        return [run.pk for run in outcome.stopped]


def edit_as_sent(actor: User, sent: dict[str, Any]) -> Outcome:
    ids, is_preview, seen = sent.pop("instruments"), sent.pop("preview", False), sent.pop("seen", None)
    reason, is_retired = tidy(sent.pop("change_reason", ""), lines=True), sent.pop("is_retired", None)
    item = {key: typed or "" for key, typed in sent.pop("item", {}).items()}
    edit = Edit(sent, item, is_retired)
    return preview_edit(actor, ids, edit) if is_preview else edit_instruments(actor, ids, edit, reason, seen)
