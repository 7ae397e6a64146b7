"""`/api/v1/standards/`. `lims/site/api/standards.py` adds the recall to it."""

from datetime import date, datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import OuterRef, Q, QuerySet
from django.utils import timezone
from rest_framework import serializers
from rest_framework.response import Response

from lims.accounts.models import Role
from lims.api.errors import renamed
from lims.api.fields import Changed, SentModel, Shown, refuse_unknown, texts
from lims.api.syncing import latest, newest
from lims.api.views import Resource, changed, operation
from lims.standards.filters import StandardSearch
from lims.standards.forms import StandardForm
from lims.standards.kinds import KINDS
from lims.standards.models import Standard, StandardCertificate
from lims.standards.services import save_standard

_TYPED = [*StandardForm.Meta.fields, "characteristics"]


class CertificateInBrief(Shown):
    updated_at = None  # type: ignore[assignment]

    class Meta:
        model = StandardCertificate
        fields = ["id", "issuer", "number", "valid_from", "valid_until", "accuracy", "lot", "is_void"]


def _kind() -> serializers.CharField:
    """No list of choices: the description is the same for every laboratory."""
    built_in = ", ".join(f"`{key}`" for key in KINDS.own)
    return serializers.CharField(allow_blank=True, help_text=f"{built_in}, or a key from `standard-kinds`.")


class StandardSerializer(Shown):
    kind = _kind()
    unit = serializers.CharField()
    range_low = serializers.SerializerMethodField()
    range_high = serializers.SerializerMethodField()
    characteristics = serializers.DictField(child=serializers.CharField())
    valid_until = serializers.SerializerMethodField(help_text="Of the certificate that holds today.")
    certificates = CertificateInBrief(many=True)

    class Meta:
        model = Standard
        fields = ["id", *_TYPED, "unit", "valid_until", "certificates", "version", "created_at", "updated_at"]

    def get_range_low(self, standard: Standard) -> str | None:
        return standard.range_low or None

    def get_range_high(self, standard: Standard) -> str | None:
        return standard.range_high or None

    def get_valid_until(self, standard: Standard) -> date | None:
        return present.valid_until if (present := standard.present_certificate) else None


class NewStandard(SentModel):
    kind = _kind()
    characteristics = texts("What specifications ask of its kind, such as a balance's `division`.")

    class Meta:
        model = Standard
        fields = _TYPED


class StandardChange(Changed, NewStandard):
    class Meta:
        model = Standard
        fields = [*_TYPED, "version", "change_reason"]


class Standards(Resource):
    queryset, serializer_class, search = Standard.objects.none(), StandardSerializer, StandardSearch
    orderings = ("number", "name", "created_at")

    def visible(self) -> QuerySet:
        return Standard.objects.prefetch_related("certificates")

    def changed_at(self) -> Any:
        return latest("updated_at", newest(StandardCertificate.objects.filter(standard=OuterRef("pk"))))

    def updated_since(self, moment: datetime) -> Q:
        # `valid_until` also changes at a midnight, as a certificate begins or lapses.
        then, today = timezone.localdate(min(moment, timezone.now())), timezone.localdate()
        began = Q(valid_from__gt=then, valid_from__lte=today)
        lapsed = Q(valid_until__gte=then, valid_until__lt=today)
        turned = StandardCertificate.objects.filter(began | lapsed).values("standard")
        return super().updated_since(moment) | Q(pk__in=turned)

    def _save(self, standard: Standard, sent: dict[str, Any]) -> Standard:
        if kind := KINDS.get(changed(standard, sent).kind):
            known = (entry.key for entry in kind.characteristics)
            refuse_unknown(sent.get("characteristics", ()), known, "characteristics.")
        try:
            return save_standard(self.user, standard)
        except ValidationError as refusal:
            raise renamed(refusal, f"{standard.kind}.", "characteristics.") from None

    @operation("Add a standard", StandardSerializer, NewStandard, roles=[Role.MANAGER], status=201)
    def create(self, request: Any) -> Response:
        return self.answer(self._save(Standard(), self.sent()), 201)

    @operation("Change a standard", StandardSerializer, StandardChange, roles=[Role.MANAGER])
    def partial_update(self, request: Any, pk: int) -> Response:
        with self.changing() as (standard, sent):
            return self.answer(self._save(standard, sent))
