"""`/api/v1/proposals/`."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any, TypedDict

import django_filters
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from calibration.frozen.content import Difference
from calibration.proposals import services
from calibration.proposals.consequences import Consequences, consequences_of
from calibration.proposals.models import Proposal, SecondPersonRule, State
from calibration.proposals.subject import RULE
from calibration.proposals.subjects import SUBJECTS, Subject
from lims.accounts.access import require_role
from lims.accounts.models import Role
from lims.api.fields import Reason, Sent, Shown, Typed, text
from lims.api.views import Resource, operation
from lims.core.lists.search import Search

_MANAGER = [Role.MANAGER]


class ProposalSearch(Search):
    searched = ("reason", "key")
    state = django_filters.ChoiceFilter(label=gettext_lazy("State"), choices=State.choices)


class ProposalSerializer(Shown):
    procedure = serializers.CharField(source="key", allow_blank=True)
    values = serializers.DictField(help_text="The whole version that it proposes.")
    differences = serializers.SerializerMethodField()
    author = serializers.CharField(source="author.name")
    decided_by = serializers.CharField(source="decided_by.name", allow_null=True)

    class Meta:
        model = Proposal
        fields = [
            "id",
            "kind",
            "procedure",
            "made_from",
            "values",
            "differences",
            "reason",
            "state",
            "author",
        ]
        fields += ["proposed_at", "decided_by", "decided_at", "answer", "updated_at"]

    def get_differences(self, proposal: Proposal) -> list[Difference]:
        return list(proposal.differences)


class NewProposal(Sent):
    kind = serializers.ChoiceField(sorted(SUBJECTS))
    procedure = text(40, "Its key, for a kind that is kept by procedure.")
    made_from = serializers.IntegerField(min_value=0, help_text="The `version` that you last read.")
    values = serializers.DictField(help_text="Those that change, as the kind's own route takes them.")
    reason = serializers.CharField(max_length=200)


class ShownStop(TypedDict):
    run: int
    number: str
    has_stopped_already: bool
    differences: list[Difference]


class ShownMove(TypedDict):
    label: str
    before: str
    after: str


class ShownEffect(TypedDict):
    run: int
    number: str
    moved: list[ShownMove]
    why_not: str


class ShownAlterations(TypedDict):
    """What a change alters, as things stand now.

    Of the `waiting` runs that it may reach, the oldest are `checked`, and it `stops` those listed. Of the
    recent runs that were `tried`, `effects` are those whose results would move, or that cannot be calculated.
    """

    differences: list[Difference]
    needs_second_person: bool
    waiting: int
    checked: int
    stops: list[ShownStop]
    tried: int
    effects: list[ShownEffect]


class AlterationsSerializer(Typed):
    def to_representation(self, proposal: Proposal) -> ShownAlterations:
        found = consequences_of(self.context["request"].user, proposal) or Consequences()
        return {
            "differences": proposal.differences,
            "needs_second_person": services.needs_second_person(),
            "waiting": found.waiting,
            "checked": found.checked,
            "stops": [
                {"run": run.pk, "number": run.number, "has_stopped_already": has, "differences": differences}
                for run, differences, has in found.stops
            ],
            "tried": found.tried or 0,
            "effects": [
                {
                    "run": effect.run.pk,
                    "number": effect.run.number,
                    "moved": [{"label": a, "before": b, "after": c} for a, b, c in effect.moved],
                    "why_not": effect.why_not,
                }
                for effect in found.effects
            ],
        }


class ShownRule(TypedDict):
    """Whether changes need a second manager. Propose a change of the kind `second_person` to alter it."""

    is_on: bool
    version: int
    saved_at: datetime | None


class RuleSerializer(Typed):
    def to_representation(self, rule: SecondPersonRule) -> ShownRule:
        return {"is_on": rule.is_on, "version": rule.version, "saved_at": rule.saved_at if rule.pk else None}


def _version_of(sent: dict[str, Any]) -> tuple[Subject[Any], Any]:
    subject, key = SUBJECTS[sent["kind"]], sent.get("procedure", "")
    if not subject.has_key(key):
        message = _("Give a procedure's key where the kind is kept by procedure, and none otherwise.")
        raise ValidationError({"procedure": message})
    shape = subject.sent(data=sent["values"])
    if not shape.is_valid():
        raise serializers.ValidationError({"values": shape.errors})
    version = subject.read_sent(key, dict(shape.validated_data))
    version.version, version.reason = sent["made_from"], sent["reason"]
    return subject, version


@contextmanager
def _under_values() -> Iterator[None]:
    """A subject names its fields as its own route has them. Here they are inside `values`."""
    try:
        yield
    except ValidationError as refusal:
        errors, own = refusal.update_error_dict({}), {NON_FIELD_ERRORS, "reason", "procedure"}
        raise ValidationError(
            {n if n in own else f"values.{n}": each for n, each in errors.items()}
        ) from None


class ProposalViewSet(Resource):
    """Changes to the face, to a procedure's settings or limits, and to the rule itself. For managers."""

    queryset, serializer_class, search = Proposal.objects.none(), ProposalSerializer, ProposalSearch

    def initial(self, request: Any, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        require_role(self.user, Role.MANAGER)

    def visible(self) -> QuerySet:
        return Proposal.objects.visible_to(self.user).filter(proposed_at__isnull=False)

    def _alterations(self, proposal: Proposal) -> Response:
        return Response(AlterationsSerializer(proposal, context=self.get_serializer_context()).data)

    @operation("Propose a change", ProposalSerializer, NewProposal, roles=_MANAGER, status=201)
    def create(self, request: Any) -> Response:
        """Nothing changes until it is approved or confirmed."""
        sent = self.sent()
        with _under_values(), transaction.atomic():
            prepared = services.prepare_change(self.user, *_version_of(sent))
            return self.answer(services.propose_change(self.user, prepared), 201)

    @operation("See what a change would alter", AlterationsSerializer, NewProposal, roles=_MANAGER)
    @action(detail=False, methods=["post"], changes_nothing=True)
    def trial(self, request: Any) -> Response:
        """It stores nothing."""
        sent = self.sent()
        with _under_values():
            return self._alterations(services.draw_up(self.user, *_version_of(sent)))

    @operation("Read whether changes need a second manager", RuleSerializer, roles=_MANAGER)
    @action(detail=False, url_path="second-person", filter_backends=(), pagination_class=None)
    def rule(self, request: Any) -> Response:
        return Response(RuleSerializer(RULE.current("")).data)

    @operation("See what an open proposal would alter", AlterationsSerializer, roles=_MANAGER)
    @action(detail=True)
    def alterations(self, request: Any, pk: int) -> Response:
        services.require_state(proposal := self.get_object(), State.OPEN)
        services.checked_again(proposal)
        return self._alterations(proposal)

    @operation("Approve another manager's proposal", ProposalSerializer, roles=_MANAGER)
    @action(detail=True, methods=["post"])
    def approve(self, request: Any, pk: int) -> Response:
        """It takes effect at once."""
        self.sent()
        return self.answer(services.approve_change(self.user, self.get_object()))

    @operation("Confirm your own proposal", ProposalSerializer, roles=_MANAGER)
    @action(detail=True, methods=["post"])
    def confirm(self, request: Any, pk: int) -> Response:
        """It takes effect at once. It is refused where changes need a second manager."""
        self.sent()
        return self.answer(services.confirm_change(self.user, self.get_object()))

    @operation("Decline another manager's proposal", ProposalSerializer, Reason, roles=_MANAGER)
    @action(detail=True, methods=["post"])
    def decline(self, request: Any, pk: int) -> Response:
        return self.answer(services.decline_change(self.user, self.get_object(), self.sent()["reason"]))

    @operation("Withdraw your own proposal", ProposalSerializer, roles=_MANAGER)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Any, pk: int) -> Response:
        self.sent()
        return self.answer(services.withdraw_change(self.user, self.get_object()))


router = SimpleRouter(use_regex_path=False)
router.register("proposals", ProposalViewSet, "api-proposal")
