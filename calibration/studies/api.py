"""`/api/v1/studies/`."""

from datetime import date
from typing import Any, TypedDict

from django.db.models import OuterRef, Prefetch, QuerySet
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from calibration.filters import StudySearch
from calibration.models import RepeatabilityStudy, StudySource
from calibration.models.studies import subject_choices
from calibration.services import save_study
from calibration.studies.pools import MAX_RUNS, Entrant, Pool, fallen_sources
from calibration.studies.services import pool_study, preview_pool
from lims.accounts.models import Role
from lims.api.fields import Changed, Day, Listed, SentModel, Shown, Typed, refuse_unknown, texts
from lims.api.syncing import latest, newest
from lims.api.views import Resource, changed, operation
from lims.core.text.numbers import plain

_REACH = ["subject", "item", "range_low", "range_high"]
_TYPED = [*_REACH, "is_for_any_item", "performed_on", "readings", "deviation", "count", "notes"]
_MANAGER = [Role.MANAGER]


class ShownScatter(TypedDict):
    point: str
    n: int
    s: float


class ShownEntrant(TypedDict):
    run: int
    number: str
    calibrated_on: date | None
    points: list[ShownScatter]


def _shown(entrant: Entrant) -> ShownEntrant:
    run = entrant.run
    points: list[ShownScatter] = [{"point": plain(p.point), "n": p.n, "s": p.s} for p in entrant.points]
    return {"run": run.pk, "number": run.number, "calibrated_on": run.calibrated_on, "points": points}


class StudySerializer(Shown):
    item = serializers.DictField(child=serializers.CharField())
    unit = serializers.CharField(allow_blank=True)
    s = serializers.CharField()
    n = serializers.IntegerField()
    dof = serializers.IntegerField(source="degrees_of_freedom")
    lacks_items = serializers.BooleanField(help_text="It is applied to items of any kind and size, unasked.")
    sources = serializers.SerializerMethodField(help_text="The runs that it was pooled from.")
    fallen_runs = serializers.SerializerMethodField(
        help_text="Those of them that were since withdrawn, decided against, or amended to other readings."
    )

    class Meta:
        model = RepeatabilityStudy
        fields = ["id", *_TYPED, "is_withdrawn", "unit", "s", "n", "dof", "lacks_items", "pooled_from"]
        fields += ["pooled_until", "sources", "fallen_runs", "version", "created_at", "updated_at"]

    def get_sources(self, study: RepeatabilityStudy) -> list[ShownEntrant]:
        return [_shown(Entrant.stored(source)) for source in study.sources.all()]

    def get_fallen_runs(self, study: RepeatabilityStudy) -> list[int]:
        return [source.run_id for source in fallen_sources(study)]


class _Reaching(SentModel):
    item = texts("The items that it holds for, by the keys of the procedure's `item`.")

    def get_fields(self) -> dict[str, Any]:
        subject = serializers.ChoiceField([key for key, _title in subject_choices()])
        return super().get_fields() | {"subject": subject}


class NewStudy(_Reaching):
    """Give `readings`, one to a line, or else `deviation` and `count`."""

    class Meta:
        model = RepeatabilityStudy
        fields = _TYPED


class StudyChange(Changed, _Reaching):
    class Meta:
        model = RepeatabilityStudy
        fields = [*_TYPED, "is_withdrawn", "version", "change_reason"]


def _ids(help_text: str) -> Listed:
    return Listed(child=serializers.IntegerField(), max_length=MAX_RUNS, required=False, help_text=help_text)


class PoolQuestion(_Reaching):
    pooled_from = Day(help_text="The first day of calibration.")
    pooled_until = Day(help_text="The last.")
    leave_out = _ids("The ids of runs that are not to enter.")

    class Meta:
        model = RepeatabilityStudy
        fields = [*_REACH, "pooled_from", "pooled_until", "leave_out"]


class NewPool(PoolQuestion):
    """A pool to be stored. `notes` must say why, if runs are left out."""

    runs = _ids("The ids of the runs that the preview gave. If others would enter now, it is refused.")

    class Meta:
        model = RepeatabilityStudy
        fields = [*PoolQuestion.Meta.fields, "runs", "notes"]


class ShownPool(TypedDict):
    """What the runs give. `s` is null where none enters. `has_more` says that the limit was reached."""

    s: str | None
    unit: str
    n: int
    dof: int
    sources: list[ShownEntrant]
    has_more: bool


class PoolSerializer(Typed):
    def to_representation(self, pool: Pool) -> ShownPool:
        return {
            "s": pool.s or None,
            "unit": pool.study.unit,
            "n": pool.n,
            "dof": pool.dof,
            "sources": list(map(_shown, pool.entering)),
            "has_more": pool.has_more,
        }


def _described(study: RepeatabilityStudy, sent: dict[str, Any]) -> RepeatabilityStudy:
    known = (entry.key for entry in changed(study, sent).item_entries)
    refuse_unknown(sent.get("item", ()), known, "item.")
    return study


class StudyViewSet(Resource):
    """Repeatability studies. For staff."""

    queryset, serializer_class, search = RepeatabilityStudy.objects.none(), StudySerializer, StudySearch
    orderings = ("performed_on",)

    def visible(self) -> QuerySet:
        sources = StudySource.objects.select_related("run").defer("run__entries")
        return RepeatabilityStudy.objects.prefetch_related(Prefetch("sources", sources))

    def changed_at(self) -> Any:
        return latest(
            "updated_at", newest(StudySource.objects.filter(study=OuterRef("pk")), "run__updated_at")
        )

    @operation("Add a study", StudySerializer, NewStudy, roles=_MANAGER, status=201)
    def create(self, request: Any) -> Response:
        return self.answer(save_study(self.user, _described(RepeatabilityStudy(), self.sent())), 201)

    @operation("Change or withdraw a study", StudySerializer, StudyChange, roles=_MANAGER)
    def partial_update(self, request: Any, pk: int) -> Response:
        """Of a pooled study, only `notes` and `is_withdrawn` can change."""
        with self.changing() as (study, sent):
            return self.answer(save_study(self.user, _described(study, sent)))

    @operation("See what pooling would give", PoolSerializer, PoolQuestion, roles=_MANAGER)
    @action(detail=False, methods=["post"], url_path="pool/preview", changes_nothing=True)
    def pool_preview(self, request: Any) -> Response:
        """It stores nothing."""
        sent = self.sent()
        leave_out = sent.pop("leave_out", ())
        pool = preview_pool(self.user, _described(RepeatabilityStudy(), sent), leave_out)
        return Response(PoolSerializer(pool).data)

    @operation("Pool a study from issued runs", StudySerializer, NewPool, roles=_MANAGER, status=201)
    @action(detail=False, methods=["post"], url_path="pool/save")
    def pool(self, request: Any) -> Response:
        sent = self.sent()
        leave_out, seen = sent.pop("leave_out", ()), sent.pop("runs", None)
        return self.answer(
            pool_study(self.user, _described(RepeatabilityStudy(), sent), leave_out, seen), 201
        )
