"""`/api/v1/requests/`."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import OuterRef, Prefetch, QuerySet
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from lims.accounts.access import INTAKE
from lims.api.fields import Listed, Reason, SentModel, Shown, Visible
from lims.api.syncing import latest, newest
from lims.api.views import Resource, changed, operation
from lims.instruments.models import Instrument
from lims.orders.filters import ApiRequestSearch
from lims.orders.forms import AcceptForm, RequestForm
from lims.orders.models import DECISION_RULES, CalibrationRequest, Order
from lims.orders.requests import accept_request, cancel_request, decline_request, order_for, send_request
from lims.orders.serial_lists import MAX_ITEMS

_TYPED = RequestForm.Meta.fields


def _instruments(help_text: str) -> Listed:
    one = Visible(queryset=Instrument.objects.all())
    return Listed(child=one, max_length=MAX_ITEMS, required=False, help_text=help_text)


class WithRule(SentModel):
    def get_fields(self) -> dict[str, Any]:
        rule = serializers.ChoiceField(list(DECISION_RULES), allow_blank=True, required=False)
        return super().get_fields() | {"decision_rule": rule}


class CalibrationRequestSerializer(Shown):
    number = serializers.CharField()
    instruments = serializers.SerializerMethodField()

    class Meta:
        model = CalibrationRequest
        fields = ["id", "number", "customer", "state", "instruments", *_TYPED, "reason", "order"]
        fields += ["created_at", "updated_at"]

    def get_instruments(self, asked: CalibrationRequest) -> list[int]:
        return [each.pk for each in asked.instruments.all() if each.customer_id == asked.customer_id]


class NewCalibration(WithRule):
    instruments = _instruments("Those that the laboratory knows. Describe others in `new_items`.")

    class Meta:
        model = CalibrationRequest
        fields = ["instruments", *_TYPED]


class Acceptance(WithRule):
    """The order. What is left out follows from the request, and it is received today."""

    arrived = _instruments("Those of the request's instruments that came. All, if this is left out.")

    class Meta:
        model = Order
        fields = ["arrived", *AcceptForm.Meta.fields]
        extra_kwargs = {"received_on": {"required": False}}


class RequestViewSet(Resource):
    """What customers would like to send in. A customer gets their own."""

    is_for_customers = True
    queryset, serializer_class = CalibrationRequest.objects.none(), CalibrationRequestSerializer
    search, orderings = ApiRequestSearch, ("created_at",)

    def visible(self) -> QuerySet:
        named = Prefetch("instruments", Instrument.objects.only("customer").order_by("pk"))
        return CalibrationRequest.objects.visible_to(self.user).prefetch_related(named)

    def changed_at(self) -> Any:
        return latest("updated_at", newest(Instrument.objects.filter(requests=OuterRef("pk"))))

    @operation(
        "Ask for a calibration or a verification", CalibrationRequestSerializer, NewCalibration, status=201
    )
    def create(self, request: Any) -> Response:
        """For a customer's login."""
        sent = self.sent()
        instruments = sent.pop("instruments", [])
        return self.answer(send_request(self.user, CalibrationRequest(**sent), instruments), 201)

    @operation("Cancel a request", CalibrationRequestSerializer)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Any, pk: int) -> Response:
        """For the customer's login."""
        asked, _nothing = self.get_object(), self.sent()
        return self.answer(cancel_request(self.user, asked))

    @operation("Decline a request", CalibrationRequestSerializer, Reason, roles=INTAKE)
    @action(detail=True, methods=["post"])
    def decline(self, request: Any, pk: int) -> Response:
        """The customer reads the reason."""
        return self.answer(decline_request(self.user, self.get_object(), self.sent()["reason"]))

    @operation("Accept a request", CalibrationRequestSerializer, Acceptance, roles=INTAKE)
    @action(detail=True, methods=["post"])
    def accept(self, request: Any, pk: int) -> Response:
        """Opens its `order`, and books in what arrived."""
        asked, sent = self.get_object(), self.sent()
        known = list(asked.known)
        if not set(arrived := sent.pop("arrived", known)) <= set(known):
            raise ValidationError({"arrived": _("One of these is not in the request.")})
        accept_request(self.user, asked, changed(order_for(asked), sent), arrived)
        return self.answer(asked)
