"""`/api/v1/setup/`: the guided path, for a program that installs a laboratory."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from calibration.procedures import built_in
from lims.accounts.models import Role, User
from lims.api.errors import renamed
from lims.api.fields import Day, Listed, OpenChoice, Sent, refuse_unknown, text, texts
from lims.api.views import Endpoint, operation
from lims.core.forms.rows import MAX_ROWS
from lims.instruments.kinds import kinds_in_use
from lims.site.setup.models import Plan
from lims.site.setup.needs import needs
from lims.site.setup.services import choose_procedures, confirm_standards
from lims.site.setup.staff import MAX_PEOPLE, Appointment, appoint_staff
from lims.site.setup.usual_standards import KEYS
from lims.standards.api.certificates import Correction, Term
from lims.standards.kinds import KINDS
from lims.standards.plausibility import warnings_on

_MANAGER = [Role.MANAGER]
_OF_A_MATERIAL = {"lot", "certified_value", "temperature_coefficient"}


class StartingValues(Sent):
    number, name = serializers.CharField(max_length=50), serializers.CharField(max_length=100)
    name_en, range_low, range_high = text(100), text(60), text(60)
    characteristics = texts("Those of its kind.")
    terms = Listed(child=Term(), max_length=MAX_ROWS)


class NeededStandard(serializers.Serializer):
    key, kind = serializers.CharField(), serializers.CharField()
    procedures = serializers.ListField(child=serializers.CharField())
    is_optional = serializers.BooleanField()
    standard = serializers.IntegerField(allow_null=True, help_text="The registered one that meets the need.")
    starting_values = StartingValues(allow_null=True, help_text="Typical values, to be checked. Not stored.")


class StaffMember(serializers.Serializer):
    id = serializers.IntegerField()
    name, username = serializers.CharField(), serializers.CharField()
    roles = serializers.ListField(child=serializers.CharField())
    has_password = serializers.BooleanField(source="has_usable_password")


class SetupState(serializers.Serializer):
    procedures = serializers.ListField(child=serializers.CharField())
    standards = NeededStandard(many=True)
    staff = StaffMember(many=True)
    warnings = serializers.ListField(child=serializers.CharField(), help_text="What a person should check.")


class TickedProcedures(Sent):
    procedures = Listed(child=OpenChoice(lambda: list(built_in())), max_length=50)


class ConfirmedStandard(StartingValues):
    key = OpenChoice(lambda: list(KEYS))
    confirmed = serializers.BooleanField(help_text="That a person checked it all against the certificate.")
    model, maker = text(100), text(100)
    issuer, certificate_number = serializers.CharField(max_length=100), serializers.CharField(max_length=100)
    valid_from, valid_until = Day(), Day()
    accuracy = text(100, "As certificates are to print it. If empty, it follows from the terms.")
    corrections = Listed(child=Correction(), max_length=MAX_ROWS, required=False)
    lot, certified_value, temperature_coefficient = text(50), text(60), text(60)


class ConfirmedStandards(Sent):
    standards = Listed(child=ConfirmedStandard(), max_length=len(KEYS))


class AppointedPerson(Sent):
    user = serializers.PrimaryKeyRelatedField(
        queryset=User.objects.filter(customer=None), required=False, help_text="Leave it out for someone new."
    )
    name, post = text(100), text(100)
    username = text(100, "If empty, it is the name in pinyin.")
    roles = Listed(child=OpenChoice(lambda: list(Role.values)), max_length=len(Role), required=False)
    procedures = Listed(
        child=OpenChoice(lambda: list(dict(kinds_in_use()))), max_length=MAX_ROWS, required=False
    )

    def validate(self, sent: dict[str, Any]) -> dict[str, Any]:
        if "user" in sent:
            refuse_unknown(sent, ("user", "post", "roles", "procedures"))
        return sent


class AppointedStaff(Sent):
    people = Listed(child=AppointedPerson(), max_length=MAX_PEOPLE)
    valid_from, valid_until = Day(), Day()
    basis = text(200)


def _state(warnings: list[str] | None = None) -> Response:
    standards = [
        vars(need.usual)
        | {
            "standard": need.standard and need.standard.pk,
            "starting_values": None if need.standard else need.starting_values,
        }
        for need in needs()
    ]
    staff = User.objects.filter(customer=None, is_active=True)
    state = {"procedures": Plan.current().procedures, "standards": standards, "staff": staff}
    return Response(SetupState(state | {"warnings": warnings or []}).data)


def _refuse_what_its_kind_lacks(sent: dict[str, dict[str, Any]]) -> None:
    for need in (each for each in needs() if each.usual.key in sent):
        key, kind = need.usual.key, KINDS[need.usual.kind]
        lacks = {"corrections", "range_low", "range_high"} if kind.is_material else _OF_A_MATERIAL
        refuse_unknown((name for name in lacks if sent[key].get(name)), (), f"{key}.")
        known = (entry.key for entry in kind.characteristics)
        refuse_unknown(sent[key].get("characteristics", ()), known, f"{key}.characteristics.")


class SetupViewSet(Endpoint):
    pagination_class, filter_backends = None, ()

    @operation("Show what the laboratory has set up, and still needs", SetupState, roles=_MANAGER)
    @action(detail=False)
    def state(self, request: Any) -> Response:
        return _state()

    @operation("Tick the laboratory's procedures", SetupState, TickedProcedures, roles=_MANAGER)
    @action(detail=False, methods=["post"])
    def procedures(self, request: Any) -> Response:
        choose_procedures(self.user, self.sent()["procedures"])
        return _state()

    @operation("Confirm and register the usual standards", SetupState, ConfirmedStandards, roles=_MANAGER)
    @action(detail=False, methods=["post"])
    def standards(self, request: Any) -> Response:
        """All are stored, or none. Only what is sent is stored: no starting value fills a gap."""
        listed = self.sent()["standards"]
        sent = {each["key"]: each for each in listed}
        if len(sent) < len(listed):
            raise ValidationError({"standards": _("A standard is listed twice.")})
        try:
            _refuse_what_its_kind_lacks(sent)
            saved = confirm_standards(self.user, sent)
        except ValidationError as refusal:
            for n, key in enumerate(sent):
                refusal = renamed(refusal, key, f"standards.{n}")
            raise refusal from None
        return _state([warning for certificate in saved.values() for warning in warnings_on(certificate)])

    @operation("Add staff, roles and authorisations", SetupState, AppointedStaff, roles=_MANAGER)
    @action(detail=False, methods=["post"])
    def staff(self, request: Any) -> Response:
        """All are stored, or none. New people's password links are shown only on the Users page."""
        sent = self.sent()
        people = {f"people.{n}": Appointment(**person) for n, person in enumerate(sent["people"])}
        appoint_staff(self.user, people, (sent["valid_from"], sent["valid_until"]), sent.get("basis", ""))
        return _state()


router = SimpleRouter(use_regex_path=False)
router.register("setup", SetupViewSet, "api-setup")
