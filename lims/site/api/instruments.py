"""`/api/v1/instruments/`."""

from datetime import date, datetime
from typing import Any

from django.db import transaction
from django.db.models import OuterRef, Q, QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from certificates.due import due_on, with_due
from certificates.filters import ApiInstrumentSearch
from certificates.models import Certificate, LastCalibration
from lims.accounts.access import INTAKE
from lims.api.fields import Changed, Day, OpenChoice, SentModel, Shown, Versioned, refuse_unknown, text, texts
from lims.api.syncing import any_since, latest, newest
from lims.api.views import Resource, changed, operation
from lims.core.text.reasons import MAX_REASON
from lims.core.verdicts import ItemVerdict, Verdict
from lims.instruments.forms import InstrumentForm
from lims.instruments.kinds import every_kind, first_names
from lims.instruments.models import LONGEST_INTERVAL, Instrument
from lims.instruments.retirement import bring_back_instrument, require_say_over, retire_instrument
from lims.instruments.services import choose_interval, save_instrument
from lims.site.api.instrument_batches import BatchEdit, BatchOutcome, edit_as_sent

_TYPED = [*InstrumentForm.Meta.fields, "item"]


class InstrumentSerializer(Shown):
    staff_only = ("notes",)
    item = serializers.DictField(child=serializers.CharField())
    last_calibrated_on = serializers.DateField(allow_null=True)
    due_on = serializers.SerializerMethodField()
    verdict = serializers.SerializerMethodField(help_text="That of its latest document, if that gives one.")
    failed_on = serializers.DateField(
        allow_null=True, help_text="The day of a failed verification that no later certificate makes good."
    )

    class Meta:
        model = Instrument
        fields = ["id", "procedure", *_TYPED, "last_calibrated_on", "due_on", "failed_on", "verdict"]
        fields += ["retired_on", "version", "created_at", "updated_at"]

    @extend_schema_field(serializers.ChoiceField(Verdict.values, allow_null=True))
    def get_verdict(self, instrument: Any) -> ItemVerdict | None:
        return instrument.verdict or None

    def get_due_on(self, instrument: Instrument) -> date | None:
        return due_on(instrument)


class _Described(SentModel):
    item = texts("What the calculation needs to know, by the keys of the procedure's `item`.")


class NewInstrument(_Described):
    """Left out, its names and model follow from its procedure and item."""

    class Meta:
        model = Instrument
        fields = ["procedure", *_TYPED]
        extra_kwargs = {"name": {"required": False}}

    def get_fields(self) -> dict[str, Any]:
        about = "A `key` from `/api/v1/procedures/`; or `_other` for a kind that has none, with its `name`."
        procedure = OpenChoice(lambda: list(every_kind()), help_text=about)
        return super().get_fields() | {"procedure": procedure}


class InstrumentChange(Changed, _Described):
    procedure = OpenChoice(
        lambda: list(every_kind()),
        required=False,
        help_text="It can only change from `_other`. Send `item` too.",
    )

    class Meta:
        model = Instrument
        fields = ["procedure", *_TYPED, "version", "change_reason"]


class Interval(Versioned):
    interval_months = serializers.IntegerField(min_value=1, max_value=LONGEST_INTERVAL)


class BringingBack(Versioned):
    reason = text(MAX_REASON, "It is kept in the history.")


class Retiring(BringingBack):
    retired_on = Day(required=False, help_text="Today, if this is left out.")


class InstrumentViewSet(Resource):
    """Customers' instruments. A customer gets their own."""

    is_for_customers = True
    queryset, serializer_class = Instrument.objects.none(), InstrumentSerializer
    search, orderings = ApiInstrumentSearch, ("serial_number", "name", "created_at")

    def visible(self) -> QuerySet:
        return with_due(Instrument.objects.visible_to(self.user))

    def changed_at(self) -> Any:
        own = Certificate.objects.filter(run__instrument=OuterRef("pk"))
        noted = newest(LastCalibration.objects.filter(instrument=OuterRef("pk")), "changed_at")
        return latest("updated_at", newest(own, "issued_at"), newest(own, "ended_at"), noted)

    def may_have_changed(self, moment: datetime) -> list[Q]:
        of_documents = ("runs__certificate__issued_at", "runs__certificate__ended_at")
        return any_since(moment, "updated_at", *of_documents, "last_calibrations__changed_at")

    def _save(self, instrument: Instrument, sent: dict[str, Any]) -> Instrument:
        # What it holds of an earlier version's fields may be sent back as it was read.
        held = list(instrument.item)
        known = [*held, *(entry.key for entry in changed(instrument, sent).kind.entries)]
        refuse_unknown(sent.get("item", ()), known, "item.")
        return save_instrument(self.user, instrument)

    @operation("Add an instrument", InstrumentSerializer, NewInstrument, roles=INTAKE, status=201)
    def create(self, request: Any) -> Response:
        sent = self.sent()
        new = Instrument() if "name" in sent else Instrument(**first_names(sent["procedure"]))
        return self.answer(self._save(new, sent), 201)

    @operation("Change an instrument", InstrumentSerializer, InstrumentChange, roles=INTAKE)
    def partial_update(self, request: Any, pk: int) -> Response:
        """With a new `customer`, `asset_number` and `interval_months` are reset unless they change too."""
        with self.changing() as (instrument, sent):
            return self.answer(self._save(instrument, sent))

    @operation("Choose its interval", InstrumentSerializer, Interval)
    @action(detail=True, methods=["post"])
    def interval(self, request: Any, pk: int) -> Response:
        """For the customer's login."""
        instrument, sent = self.get_object(), self.sent()
        with transaction.atomic():
            self.check_version(Instrument.objects.select_for_update().get(pk=pk), sent)
            return self.answer(choose_interval(self.user, instrument, sent["interval_months"]))

    @operation("Retire it", InstrumentSerializer, Retiring)
    @action(detail=True, methods=["post"])
    def retire(self, request: Any, pk: int) -> Response:
        """It no longer falls due. For a technician, a manager, or the customer's login."""
        require_say_over(self.user, self.get_object())
        with self.changing() as (instrument, sent):
            told = (sent.get("reason", ""), sent.get("retired_on"))
            return self.answer(retire_instrument(self.user, instrument, *told))

    @operation("Bring it back into use", InstrumentSerializer, BringingBack)
    @action(detail=True, methods=["post"], url_path="bring-back")
    def bring_back(self, request: Any, pk: int) -> Response:
        """For a technician, a manager, or the customer's login."""
        require_say_over(self.user, self.get_object())
        with self.changing() as (instrument, sent):
            return self.answer(bring_back_instrument(self.user, instrument, sent.get("reason", "")))

    @operation("Edit many at once", BatchOutcome, BatchEdit, roles=INTAKE)
    @action(detail=False, methods=["post"], url_path="edit-many")
    def edit_many(self, request: Any) -> Response:
        """All of them, or none. Each gets an audit entry of its own."""
        return Response(BatchOutcome(edit_as_sent(self.user, self.sent())).data)
