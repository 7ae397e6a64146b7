"""`/api/v1/orders/` and `/api/v1/order-items/`."""

from datetime import datetime
from typing import Any, Literal

from django.db import transaction
from django.db.models import OuterRef, Prefetch, Q, QuerySet
from django.http import HttpResponse, HttpResponseBase
from django.utils import timezone
from drf_spectacular.utils import extend_schema_field
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from calibration.endings.services import end_item, undo_ending
from calibration.models import Run, State
from calibration.sheets.orders import with_runs
from certificates.documents.bundles import send_certificates
from certificates.filed.models import FiledCertificate
from lims.accounts.access import INTAKE
from lims.accounts.models import Role, User
from lims.api.fields import Changed, Listed, Numbered, SentModel, Shown, numbered
from lims.api.syncing import any_since, last_audited, latest, newest
from lims.api.views import Endpoint, Resource, changed, operation
from lims.audit.models import AuditEntry
from lims.core.verdicts import ItemVerdict, Verdict
from lims.orders.api.booking import (
    MAX_AT_ONCE,
    Booking,
    EndingUndone,
    ItemChange,
    ItemEnding,
    ItemProgress,
    ItemToBook,
    book_all,
    describe,
)
from lims.orders.api.requests import WithRule
from lims.orders.filters import ApiOrderSearch
from lims.orders.forms import OrderForm, ReturnForm
from lims.orders.models import Order, OrderItem
from lims.orders.papers import send_paper
from lims.orders.progress import record_progress, with_outcome
from lims.orders.services import remove_item, return_order, save_order
from lims.orders.stages import Ending, Stage

_TYPED, _RETURN = OrderForm.Meta.fields, ReturnForm.Meta.fields


class OrderItemSerializer(Shown):
    staff_only = ("run", "subcontractor")
    updated_at = None  # type: ignore[assignment]
    code = serializers.CharField(help_text="As on its label.")
    points = serializers.ListField(child=serializers.CharField())
    progress = serializers.SerializerMethodField(
        help_text="It is `issued` only with a `certificate`. An item can be done without one: see `is_done`."
    )
    is_done = serializers.BooleanField(
        help_text="It has a certificate, a notice, a filed certificate, an `ending`, or the `stage` `done`."
    )
    ending = serializers.SerializerMethodField(help_text="Why it will have no certificate, if that is so.")
    verdict = serializers.SerializerMethodField(help_text="Once it is issued, if one was asked for.")
    run = serializers.SerializerMethodField()
    certificate = serializers.SerializerMethodField(help_text="The valid one, once it is issued.")
    verification_notice = serializers.SerializerMethodField(help_text="Issued if it failed its verification.")
    filed_certificate = serializers.SerializerMethodField(
        help_text="The latest made elsewhere for this stay."
    )

    class Meta:
        model = OrderItem
        fields = ["id", "code", "order", "instrument", "condition", "points", "verdict"]
        fields += ["progress", "run", "certificate", "verification_notice", "filed_certificate"]
        fields += ["stage", "stage_on", "subcontractor", "is_done", "ending", "ended_on", "ending_reason"]
        fields += ["version"]
        extra_kwargs = {
            "stage": {"help_text": "As staff recorded it. A run takes its place, once there is one."}
        }

    def get_progress(self, item: Any) -> Literal["received", "calibrating", "issued"]:
        is_begun = item.live_runs or item.is_done or item.stage != Stage.WAITING
        return "issued" if self.get_certificate(item) else "calibrating" if is_begun else "received"

    @extend_schema_field(serializers.ChoiceField(Verdict.values, allow_null=True))
    def get_verdict(self, item: Any) -> ItemVerdict | None:
        return item.verdict or None

    @extend_schema_field(serializers.ChoiceField(Ending.values, allow_null=True))
    def get_ending(self, item: Any) -> str | None:
        return item.ending or None

    def get_run(self, item: Any) -> int | None:
        return next((run.pk for run in item.live_runs), None)

    def _issued(self, item: Any, *, is_notice: bool) -> Numbered | None:
        issued = (run.certificate for run in item.live_runs if run.state == State.ISSUED)
        user = self.context["request"].user
        # An amendment may have been made out to another customer.
        own = (c for c in issued if user.is_staff or c.customer_id == user.customer_id)
        return numbered(next((c for c in own if c.is_notice == is_notice), None))

    def get_certificate(self, item: Any) -> Numbered | None:
        return self._issued(item, is_notice=False)

    def get_verification_notice(self, item: Any) -> Numbered | None:
        return self._issued(item, is_notice=True)

    def get_filed_certificate(self, item: Any) -> Numbered | None:
        return {"id": item.filed_id, "number": item.filed_number} if item.filed_id else None


class OrderSerializer(Shown):
    staff_only = ("notes", "contact", "brought_by", "returned_to")
    number = serializers.CharField()
    items = OrderItemSerializer(many=True)

    class Meta:
        model = Order
        fields = ["id", "number", *_TYPED, *_RETURN, "items", "version", "created_at", "updated_at"]


class BookedOrderSerializer(OrderSerializer):
    warnings = serializers.ListField(
        child=serializers.CharField(),
        help_text="What the register took, or did not, of known instruments; what cannot be verified here.",
    )

    class Meta(OrderSerializer.Meta):
        fields = [*OrderSerializer.Meta.fields, "warnings"]


class NewOrder(WithRule):
    """It is received today, unless you say otherwise."""

    items = Listed(child=ItemToBook(), max_length=MAX_AT_ONCE, required=False)

    class Meta:
        model = Order
        fields = [*_TYPED, "items"]
        extra_kwargs = {"received_on": {"required": False}}


class OrderChange(Changed, WithRule):
    class Meta:
        model = Order
        fields = [*_TYPED, "version", "change_reason"]


class GivingBack(Changed, SentModel):
    """The date is today's unless you give one. A null date with an empty recipient undoes the return."""

    despite_owed = serializers.BooleanField(required=False, help_text="Needed while certificates are owed.")

    class Meta:
        model = Order
        fields = [*_RETURN, "despite_owed", "version", "change_reason"]
        extra_kwargs = {"returned_to": {"required": True}}


def _items_for(user: User) -> QuerySet[OrderItem]:
    return with_outcome(with_runs(OrderItem.objects.visible_to(user)), user)


class OrderViewSet(Resource):
    """What customers brought in, with each item. A customer gets their own."""

    is_for_customers = True
    queryset, serializer_class, search = Order.objects.none(), OrderSerializer, ApiOrderSearch
    orderings = ("received_on", "created_at")

    def visible(self) -> QuerySet:
        items = Prefetch("items", _items_for(self.user))
        return Order.objects.visible_to(self.user).with_progress().prefetch_related(items)

    def changed_at(self) -> Any:
        items = OrderItem.objects.filter(order=OuterRef("pk"))
        return latest(
            "updated_at",
            newest(items),
            # An instrument that is sold leaves its former owner's view of the order.
            newest(items, "instrument__updated_at"),
            newest(Run.objects.filter(order_item__order=OuterRef("pk"))),
            newest(FiledCertificate.objects.filter(instrument__stays__order=OuterRef("pk"))),
            last_audited("orders.order", "removed_item"),
        )

    def may_have_changed(self, moment: datetime) -> list[Q]:
        removals = AuditEntry.objects.filter(
            subject_type="orders.order", action="removed_item", at__gte=moment
        )
        # By instrument, as a filed certificate that is corrected may leave its item.
        related = ("items", "items__instrument", "items__runs", "items__instrument__filed_certificates")
        parts = (f"{part}__updated_at" for part in related)
        return [*any_since(moment, "updated_at", *parts), Q(pk__in=removals.values("subject_id"))]

    def _booked(self, order: Order, warnings: list[str]) -> Response:
        return Response({**self.shown(order), "warnings": warnings}, 201)

    @operation("Open an order", BookedOrderSerializer, NewOrder, roles=INTAKE, status=201)
    def create(self, request: Any) -> Response:
        """If one of its items is refused, nothing is made."""
        sent: dict[str, Any] = {"received_on": timezone.localdate()} | self.sent()
        items = sent.pop("items", [])
        with transaction.atomic():
            order = save_order(self.user, Order(**sent))
            warnings = book_all(self.user, order, items)
        return self._booked(order, warnings)

    @operation("Change an order", OrderSerializer, OrderChange, roles=INTAKE)
    def partial_update(self, request: Any, pk: int) -> Response:
        with self.changing() as (order, sent):
            return self.answer(save_order(self.user, changed(order, sent)))

    @operation("Book items in", BookedOrderSerializer, Booking, roles=INTAKE, status=201)
    @action(detail=True, methods=["post"])
    def book(self, request: Any, pk: int) -> Response:
        """All of them, or none. An instrument that has been here before is recognised."""
        order = self.get_object()
        return self._booked(order, book_all(self.user, order, self.sent()["items"]))

    @operation("Give its items back", OrderSerializer, GivingBack, roles=INTAKE)
    @action(detail=True, methods=["post"], url_path="give-back")
    def give_back(self, request: Any, pk: int) -> Response:
        with self.changing() as (order, sent):
            despite_owed = sent.pop("despite_owed", False)
            changed(order, {"returned_on": order.returned_on or timezone.localdate()} | sent)
            return self.answer(return_order(self.user, order, despite_owed=despite_owed))

    @operation("Download its valid certificates", "application/zip")
    @action(detail=True)
    def certificates(self, request: Any, pk: int) -> HttpResponseBase:
        return send_certificates(self.user, self.get_object(), with_notices=False)

    @operation("Print its receipt", "application/pdf", roles=Role)
    @action(detail=True)
    def receipt(self, request: Any, pk: int) -> HttpResponse:
        return send_paper(self.user, self.get_object(), "receipt")

    @operation("Print its labels", "application/pdf", roles=Role)
    @action(detail=True)
    def labels(self, request: Any, pk: int) -> HttpResponse:
        return send_paper(self.user, self.get_object(), "labels")


class ItemViewSet(mixins.RetrieveModelMixin, Endpoint):
    """One instrument's stay. Its order lists it too."""

    is_for_customers = True
    queryset, serializer_class = OrderItem.objects.none(), OrderItemSerializer

    def visible(self) -> QuerySet:
        return _items_for(self.user)

    @operation("Note a defect, or the points asked for", OrderItemSerializer, ItemChange, roles=INTAKE)
    def partial_update(self, request: Any, pk: int) -> Response:
        """Only before its run is started."""
        with self.changing() as (item, sent):
            return self.answer(describe(self.user, item, sent))

    @operation("Record its progress", OrderItemSerializer, ItemProgress, roles=INTAKE)
    @action(detail=True, methods=["post"])
    def progress(self, request: Any, pk: int) -> Response:
        """For an item with no run. One that has a procedure can only be `waiting` or `subcontracted`."""
        with self.changing() as (item, sent):
            stage, on, subcontractor = sent["stage"], sent.get("stage_on"), sent.get("subcontractor", "")
            return self.answer(record_progress(self.user, [item], stage, on, subcontractor)[0])

    @operation("End it with no certificate", OrderItemSerializer, ItemEnding, roles=INTAKE)
    @action(detail=True, methods=["post"])
    def end(self, request: Any, pk: int) -> Response:
        """A run that is not yet signed is cancelled, and keeps its readings. The customer is told."""
        with self.changing() as (item, sent):
            told = (sent["ending"], sent["reason"], sent.get("ended_on"))
            return self.answer(end_item(self.user, item, *told, retire=sent.get("retire", False)))

    @operation("Undo its ending", OrderItemSerializer, EndingUndone, roles=INTAKE)
    @action(detail=True, methods=["post"], url_path="undo-ending")
    def undo_ending(self, request: Any, pk: int) -> Response:
        """The run that it cancelled is a draft again. The customer is told."""
        with self.changing() as (item, sent):
            brings_back = sent.get("bring_back", False)
            return self.answer(undo_ending(self.user, item, sent["reason"], bring_back=brings_back))

    @operation("Take out an item that was booked by mistake", {204: None}, roles=INTAKE)
    def destroy(self, request: Any, pk: int) -> Response:
        remove_item(self.user, self.get_object())
        return Response(status=204)
