"""`/api/v1/joint-sheets/`."""

from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Prefetch, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from calibration.api.runs import Correction
from calibration.api.sheets import Problem, problems_of
from calibration.frozen.corrections import corrections_since
from calibration.joint_sheets import membership
from calibration.joint_sheets.models import MAX_MEMBERS, JointSheet, Member
from calibration.joint_sheets.saving import entries_of, joint_key, save_joint_entries, submit_joint_sheet
from calibration.joint_sheets.sharing import members_of
from calibration.joint_sheets.signed import corrected_since_signing, is_in_doubt, let_stand
from calibration.models import Run, State
from calibration.sheets.drafts import Change
from calibration.sheets.sheet import Sheet
from lims.accounts.models import Role
from lims.api.fields import Listed, Numbered, Reason, Sent, Typed, Versioned, Visible, texts
from lims.api.views import Resource, operation
from lims.core.lists.search import IdFilter, Search
from lims.instruments.models import Instrument

_TECHNICIAN = [Role.TECHNICIAN]


class JointSheetSearch(Search):
    searched = ("procedure",)
    run = IdFilter("members__run")


class ListedMember(Numbered):
    """A run on a joint sheet. One that `is_in_doubt` was signed before something shared was corrected."""

    state: str
    instrument: int
    is_in_doubt: bool


class WholeMember(ListedMember):
    """An item of a joint sheet, in full.

    `points` gives, for each of the sheet's points that the item has, the key of its row in the run.

    `corrections` are what has stopped a waiting run, or put a signed one in doubt.
    """

    points: dict[str, str]
    problems: list[Problem]
    corrections: list[Correction]


class JointSheetHead(Numbered):
    procedure: str
    version: int
    created_at: datetime
    updated_at: datetime


class ListedJointSheet(JointSheetHead):
    runs: list[ListedMember]


class WholeJointSheet(JointSheetHead):
    """One sheet for several runs, which are listed in the order of reading.

    In `entries`, what is shared has the key that it has on a run's sheet. What is one run's own has `run.ID.`
    before that, and `run.ID.readings.GRID.POINT` is "1" while the item has that point.
    """

    runs: list[WholeMember]
    entries: dict[str, str]


def _head(sheet: JointSheet) -> JointSheetHead:
    return {
        "id": sheet.pk,
        "number": sheet.number,
        "procedure": sheet.procedure,
        "version": sheet.version,
        "created_at": timezone.localtime(sheet.created_at),
        "updated_at": timezone.localtime(sheet.updated_at),
    }


def _listed(member: Member) -> ListedMember:
    run = member.run
    return {
        "id": run.pk,
        "number": run.number,
        "state": run.state,
        "instrument": run.instrument_id,
        "is_in_doubt": is_in_doubt(member),
    }


def _problems(member: Member) -> list[Problem]:
    sheet = Sheet(member.run)
    return [
        each | {"field": f"entries.{joint_key(member, sheet.layout, each['field'].removeprefix('entries.'))}"}
        for each in problems_of(sheet)
    ]


class JointSheetInBriefSerializer(Typed):
    def to_representation(self, sheet: JointSheet) -> ListedJointSheet:
        return {**_head(sheet), "runs": list(map(_listed, sheet.members.all()))}


class JointSheetSerializer(Typed):
    def to_representation(self, sheet: JointSheet) -> WholeJointSheet:
        members = members_of(sheet)
        return {
            **_head(sheet),
            "entries": {key: text for key, text in sorted(entries_of(sheet, members).items()) if text},
            "runs": [
                {
                    **_listed(member),
                    "points": member.points,
                    "problems": _problems(member) if member.run.state == State.DRAFT else [],
                    "corrections": [*corrections_since(member.run), *corrected_since_signing(member)],
                }
                for member in members
            ],
        }


class NewJointSheet(Sent):
    instruments = Listed(
        child=Visible(queryset=Instrument.objects.all()),
        max_length=MAX_MEMBERS,
        help_text="In the order of reading. Each one's draft is taken, or started.",
    )


class Joining(NewJointSheet):
    apart = serializers.BooleanField(
        required=False,
        help_text="They were not there at the points read so far, and get points of their own.",
    )


class JointSheetChange(Versioned):
    entries = texts("Text by the joint sheet's keys. Others stay as they are; null empties one.")


class OneMember(Sent):
    run = Visible(queryset=Run.objects.all())


class MemberStands(Versioned, OneMember, Reason):
    pass


class JointSheets(Resource):
    queryset, search, orderings = JointSheet.objects.none(), JointSheetSearch, ("created_at",)

    def get_serializer_class(self) -> Any:
        return JointSheetInBriefSerializer if self.action == "list" else JointSheetSerializer

    def visible(self) -> QuerySet:
        sheets = JointSheet.objects.visible_to(self.user)
        members = Prefetch("members", Member.objects.select_related("run").defer("run__entries"))
        return sheets.defer("entries").prefetch_related(members) if self.action == "list" else sheets

    def _member(self, sheet: JointSheet, run: Run) -> Run:
        if not sheet.members.filter(run=run).exists():
            raise ValidationError({"run": _("This run is not on this joint sheet.")})
        return run

    @operation("Start a joint sheet", JointSheetSerializer, NewJointSheet, roles=_TECHNICIAN, status=201)
    def create(self, request: Any) -> Response:
        """For items of one procedure that shares readings, such as thermometers in a bath."""
        sheet = membership.start_joint_sheet(self.user, self.sent()["instruments"], proposes=False)
        return self.answer(sheet, 201)

    @operation("Fill it in", JointSheetSerializer, JointSheetChange, roles=_TECHNICIAN)
    def partial_update(self, request: Any, pk: int) -> Response:
        """A change to what is shared corrects every draft, stops the runs that wait for review or signature,
        and puts the signed ones in doubt. So does the same change through a run's own route.
        """
        sheet, sent = self.get_object(), self.sent()
        with transaction.atomic():
            sheet = membership.held(sheet)
            self.check_version(sheet, sent)
            now = entries_of(sheet, members_of(sheet))
            changes = {
                key: Change(text or "", [now.get(key, "")]) for key, text in sent.get("entries", {}).items()
            }
            if conflicts := save_joint_entries(self.user, sheet, changes, proposes=False)[1]:
                refusal = ValidationError(_("This run is not a draft on this joint sheet."), code="not_draft")
                raise ValidationError({f"entries.{key[:100]}": refusal for key in conflicts})
        return self.answer(sheet)

    @operation("Submit all its drafts, or none", JointSheetSerializer, Versioned, roles=_TECHNICIAN)
    @action(detail=True, methods=["post"])
    def submit(self, request: Any, pk: int) -> Response:
        with self.changing() as (sheet, _nothing):
            submit_joint_sheet(self.user, sheet)
        return self.answer(sheet)

    @operation("Add items", JointSheetSerializer, Joining, roles=_TECHNICIAN)
    @action(detail=True, methods=["post"])
    def join(self, request: Any, pk: int) -> Response:
        sheet, sent = self.get_object(), self.sent()
        apart = sent.get("apart", False)
        return self.answer(
            membership.join_sheet(self.user, sheet, sent["instruments"], apart=apart, proposes=False)
        )

    @operation("Let a draft go on alone", JointSheetSerializer, OneMember, roles=_TECHNICIAN)
    @action(detail=True, methods=["post"])
    def leave(self, request: Any, pk: int) -> Response:
        """It keeps its readings, and gets no later correction. To drop a broken item, end it in its order."""
        sheet = self.get_object()
        membership.leave_sheet(self.user, self._member(sheet, self.sent()["run"]))
        return self.answer(sheet)

    @operation("Let a signed run stand", JointSheetSerializer, MemberStands, roles=[Role.MANAGER])
    @action(detail=True, methods=["post"], url_path="let-stand", url_name="let-stand")
    def stand(self, request: Any, pk: int) -> Response:
        """Decide that a run in doubt needs no amendment for its present `corrections`."""
        with self.changing() as (sheet, sent):
            let_stand(self.user, self._member(sheet, sent["run"]), sheet.version, sent["reason"])
        return self.answer(sheet)


router = SimpleRouter(use_regex_path=False)
router.register("joint-sheets", JointSheets, basename="api-joint-sheet")
