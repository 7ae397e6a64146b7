"""The rule that asks for a second manager. It is a subject itself, so turning it off takes two as well."""

from collections.abc import Iterator

from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils.translation import gettext as _
from rest_framework import serializers

from calibration.proposals.models import SecondPersonRule
from calibration.proposals.subjects import SUBJECTS, Line, Subject, yes_or_no
from lims.accounts.models import User
from lims.api.fields import Sent
from lims.core.text import Text


class RuleValues(Sent):
    is_on = serializers.BooleanField(required=False)


class Rule(Subject[SecondPersonRule]):
    kind, model, fields, sent = "second_person", SecondPersonRule, ("is_on",), RuleValues
    name = Text("Approval by a second manager", "变更的双人审批")

    def address(self, key: str) -> str:
        return reverse("proposals")

    def edit_address(self, key: str) -> str:
        return reverse("edit_second_person")

    def check(self, version: SecondPersonRule) -> None:
        version.full_clean(validate_unique=False)
        if version.is_on and User.objects.filter(is_active=True, is_manager=True).count() < 2:
            raise ValidationError({"is_on": _("This takes two managers. Give a colleague that role first.")})

    def runs(self, key: str) -> None:
        return None

    def lines(self, version: SecondPersonRule) -> Iterator[Line]:
        yield (
            "is_on",
            Text("Changes need a second manager", "变更须经另一位管理员批准"),
            yes_or_no(version.is_on),
        )


RULE = SUBJECTS[Rule.kind] = Rule()
