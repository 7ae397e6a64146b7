"""`/api/v1/customer-merges/` and `/api/v1/instrument-merges/`."""

from typing import Any, TypedDict

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from lims.accounts.models import Role
from lims.api.fields import Numbered, Reason, Sent, Typed, numbered
from lims.api.views import Endpoint, operation
from lims.customers.models import Customer
from lims.instruments.models import Instrument
from lims.site.merging.services import Outcome, merge, preview_merge

_MANAGER = (Role.MANAGER,)


class LoginGain(TypedDict):
    username: str
    customer: int | None
    is_active: bool
    gains: dict[str, int]


class Previewed(TypedDict):
    moves: dict[str, int]
    logins: list[LoginGain]
    mail_to: list[str]
    waiting_runs: int
    checked_runs: int
    stopped_runs: list[Numbered | None]
    twin_instruments: list[list[int]]
    seen: str


def _by_name(counts: dict[str, int]) -> dict[str, int]:
    return {label.partition(".")[2]: count for label, count in counts.items()}


class MergePreview(Typed):
    def to_representation(self, instance: Outcome) -> Previewed:
        return {
            "moves": _by_name(instance.moved),
            "logins": [
                {
                    "username": login.username,
                    "customer": login.customer_id,
                    "is_active": login.is_active,
                    "gains": _by_name(counts),
                }
                for login, counts in instance.gains
            ],
            "mail_to": instance.mail_to,
            "waiting_runs": instance.consequences.waiting,
            "checked_runs": instance.consequences.checked,
            "stopped_runs": [numbered(stop.run) for stop in instance.consequences.stops],
            "twin_instruments": [[one.pk, other.pk] for one, other in instance.twins],
            "seen": instance.seen,
        }


class MergePair(Sent):
    merge = serializers.IntegerField(min_value=1, max_value=2**62, help_text="The id of the one that goes.")
    into = serializers.IntegerField(min_value=1, max_value=2**62, help_text="The id of the one that is kept.")


class MergeToMake(MergePair, Reason):
    seen = serializers.CharField(max_length=64, help_text="As the preview gave it.")


class MergeMade(serializers.Serializer):
    merged = serializers.IntegerField()
    into = serializers.IntegerField()


class _Merges(Endpoint):
    model: Any
    serializer_class = MergeMade

    def visible(self) -> QuerySet:
        # For managers, who see all. The merged are among them, so that a repeated call is harmless.
        return self.model.objects.all()

    def _pair(self, sent: dict[str, Any]) -> list[Any]:
        found = {name: self.visible().filter(pk=sent[name]).first() for name in ("merge", "into")}
        unknown = serializers.PrimaryKeyRelatedField.default_error_messages["does_not_exist"]
        if missing := {name: str(unknown).format(pk_value=sent[name]) for name in found if not found[name]}:
            raise serializers.ValidationError(missing, "does_not_exist")
        return list(found.values())

    @operation("Preview a merge", MergePreview, MergePair, roles=_MANAGER)
    @action(detail=False, methods=["post"])
    def preview(self, request: Any) -> Response:
        """What would move, which waiting runs would stop, and what each login would come to see."""
        return Response(MergePreview(preview_merge(self.user, *self._pair(self.sent()))).data)

    @operation("Merge two", MergeMade, MergeToMake, roles=_MANAGER)
    def create(self, request: Any) -> Response:
        """It cannot be undone. The old id then leads to the one that was kept."""
        sent = self.sent()
        gone, kept = self._pair(sent)
        merge(self.user, gone, kept, sent["reason"], sent["seen"])
        return Response({"merged": gone.pk, "into": kept.pk})


class CustomerMergeViewSet(_Merges):
    """Making one of two customers."""

    model, queryset = Customer, Customer.objects.none()


class InstrumentMergeViewSet(_Merges):
    """Making one of two instruments of one customer."""

    model, queryset = Instrument, Instrument.objects.none()


router = SimpleRouter(use_regex_path=False)
router.register("customer-merges", CustomerMergeViewSet, "api-customer-merge")
router.register("instrument-merges", InstrumentMergeViewSet, "api-instrument-merge")
