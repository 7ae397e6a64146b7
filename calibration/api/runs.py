"""`/api/v1/runs/`, up to the review. `lims/site/api/runs.py` adds what a signatory does."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from typing import Any, Literal, TypedDict, cast

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiResponse
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from calibration import workflow
from calibration.amendments import start_amendment
from calibration.api.results import Evaluated, Result
from calibration.api.sheets import LayoutSerializer, Problem, fill_in, problems_of
from calibration.filters import ApiRunSearch
from calibration.frozen.content import ServedPoint, StandardCopy
from calibration.frozen.corrections import corrections_since
from calibration.frozen.freezing import standard_copies
from calibration.legal_metrology.freezing import Standing, standing_of, standing_of_draft
from calibration.models import Run
from calibration.sheets.drafts import locked, open_draft, start_run
from calibration.sheets.point_standards import suggestions
from calibration.sheets.sheet import Sheet
from lims.accounts.models import Role
from lims.api.errors import Refusal
from lims.api.fields import Numbered, Reason, Sent, Typed, Versioned, Visible, numbered, texts
from lims.api.views import Resource, operation
from lims.core.verdicts import ItemVerdict
from lims.instruments.models import Instrument

_TECHNICIAN = [Role.TECHNICIAN]


class ShownStep(TypedDict):
    action: str
    name: str
    at: datetime
    reason: str
    sha256: str


class Correction(TypedDict):
    """Something that a run rests on, as the run has it and as it is now."""

    label: str
    label_zh: str
    before: str
    before_zh: str
    after: str
    after_zh: str


class ServingStandard(Numbered):
    """A standard in one of its roles. `points` is null where it served every point that has the role."""

    role: str
    certificate: Numbered
    points: list[ServedPoint] | None


class ListedRun(Numbered):
    """A run as a list shows it. `sha256` is that of its frozen content, from its submission on.

    `service` is `calibration` or `verification`. A verification that fails gets a `verification_notice`, and
    no `certificate`. `verdict` is that of the whole item, from its submission on, if one was asked for.
    """

    state: str
    procedure: str
    service: str
    instrument: int
    order: int | None
    order_item: int | None
    amends: int | None
    verdict: Literal[ItemVerdict, None]
    calibrated_on: date | None
    certificate: Numbered | None
    verification_notice: Numbered | None
    sha256: str | None
    version: int
    created_at: datetime
    updated_at: datetime


class WholeRun(ListedRun, Evaluated):
    """A run with its sheet, results and steps.

    A draft's `results` are those of its complete rows. It can be submitted once it has no `problems`.
    While a run has `corrections`, it cannot go on until they are taken up.
    `proposed_standards` are entries that would give a fit standard to each row that the run's does not cover.
    """

    entries: dict[str, str]
    captured: dict[str, str]
    standards: list[ServingStandard]
    proposed_standards: dict[str, str]
    problems: list[Problem]
    corrections: list[Correction]
    steps: list[ShownStep]
    verification: Standing | None


def _listed(run: Any) -> ListedRun:
    document = getattr(run, "certificate", None)
    is_notice = document and document.kind == "notice"
    return {
        "id": run.pk,
        "number": run.number,
        "state": run.state,
        "procedure": run.procedure,
        "service": run.service,
        "instrument": run.instrument_id,
        "order": run.order_item and run.order_item.order_id,
        "order_item": run.order_item_id,
        "amends": run.amends_id,
        "verdict": run.verdict or None,
        "calibrated_on": run.calibrated_on,
        "certificate": None if is_notice else numbered(document),
        "verification_notice": numbered(document) if is_notice else None,
        "sha256": run.submission and run.submission.sha256,
        "version": run.version,
        "created_at": timezone.localtime(run.created_at),
        "updated_at": timezone.localtime(run.changed_at),
    }


def _serving(used: StandardCopy) -> ServingStandard:
    return {
        "id": used["id"],
        "number": used["number"],
        "role": used["role"],
        "certificate": {"id": used["certificate"]["id"], "number": used["certificate"]["number"]},
        "points": used.get("points"),
    }


class RunInBriefSerializer(Typed):
    def to_representation(self, run: Run) -> ListedRun:
        return _listed(run)


class RunSerializer(Typed):
    def to_representation(self, run: Run) -> WholeRun:
        if run.submission:
            problems, results, findings = [], run.frozen.content["results"], run.frozen.content["findings"]
            corrections, working = corrections_since(run), run.frozen.content.get("working")
            verification = standing_of(run.frozen.content)
            standards, proposed = run.frozen.content["standards"], {}
        else:
            sheet = Sheet(run)
            problems, results, working = problems_of(sheet), sheet.results, sheet.working
            findings = [finding.as_json() for finding in sheet.findings]
            corrections = [wish.difference for wish in sheet.new_wishes]
            verification = standing_of_draft(sheet)
            standards, proposed = standard_copies(sheet), suggestions(sheet)
        whole: WholeRun = {
            **_listed(run),
            "entries": {key: text for key, text in sorted(run.entries.items()) if text},
            "captured": run.captured,
            "standards": list(map(_serving, standards)),
            "proposed_standards": proposed,
            "problems": problems,
            "corrections": corrections,
            # The API describes only the keys that it promises.
            "results": cast(list[Result], results),
            "findings": findings,
            "verification": verification,
            "steps": [
                {
                    "action": s.action,
                    "name": s.name,
                    "at": timezone.localtime(s.at),
                    "reason": s.reason,
                    "sha256": s.sha256,
                }
                for s in run.steps.all()
            ],
        }
        if working:
            whole["working"] = working
        return whole


class Entries(Sent):
    entries = texts("Text by the keys of the run's `layout`. Others stay as they are; null empties one.")
    captured = texts("For each weighing in `entries` that came from a balance, the line that it sent.")


class NewRun(Entries):
    instrument = Visible(queryset=Instrument.objects.all())
    after = Visible(
        queryset=Run.objects.all(), required=False, help_text="Today's run whose room and standards to take."
    )


class RunChange(Versioned, Entries):
    pass


class Seen(Sent):
    sha256 = serializers.CharField(max_length=64, help_text="The run's, as it was when you checked it.")


class TakeUp(Sent):
    sha256 = serializers.CharField(
        max_length=64, required=False, help_text="The run's, if it is not a draft."
    )


class Return(Seen, Reason):
    pass


@contextmanager
def as_seen() -> Iterator[None]:
    """Name `sha256` in the refusal of a step on content that has changed."""
    try:
        yield
    except ValidationError as refusal:
        if getattr(refusal, "code", None) == "stale":
            raise ValidationError({"sha256": refusal}) from None
        raise


class Runs(Resource):
    queryset, search, orderings = Run.objects.none(), ApiRunSearch, ("created_at",)

    def get_serializer_class(self) -> Any:
        return RunInBriefSerializer if self.action == "list" else RunSerializer

    def visible(self) -> QuerySet:
        runs = Run.objects.visible_to(self.user).select_related("order_item", "submission", "certificate")
        return runs.defer("entries", "captured", "submission__text") if self.action == "list" else runs

    @operation("Start a run", {201: RunSerializer, 200: RunSerializer}, NewRun, roles=_TECHNICIAN)
    def create(self, request: Any) -> Response:
        """It takes the wishes of the instrument's open order. If the instrument has a draft already, the
        answer is 200 with that draft; or 409 if you sent entries, as they could overwrite a colleague's.
        To verify with no order, send the entry `verification.service` as `verification`.
        """
        sent = self.sent()
        with transaction.atomic():
            instrument = Instrument.objects.select_for_update().get(pk=sent["instrument"].pk)
            draft = open_draft(instrument)
            has_entries = sent.get("entries") or sent.get("captured")
            if draft and has_entries:
                message = _("This instrument has a draft already: %(number)s.") % {"number": draft.number}
                raise Refusal(409, "already_started", message, "instrument")
            run = start_run(self.user, instrument, sent.get("after"))
            if has_entries:
                fill_in(self.user, run, sent)
        return self.answer(run, 200 if draft else 201)

    @operation("Fill in its sheet", RunSerializer, RunChange, roles=_TECHNICIAN)
    def partial_update(self, request: Any, pk: int) -> Response:
        """As on the page, a mistyped reading is saved too, and is listed in `problems`."""
        run, sent = self.get_object(), self.sent()
        with transaction.atomic():
            run = locked(run)
            self.check_version(run, sent)
            fill_in(self.user, run, sent)
        return self.answer(run)

    @operation("List the fields of its sheet", LayoutSerializer)
    @action(detail=True)
    def layout(self, request: Any, pk: int) -> Response:
        """They follow from the instrument, and from options such as the number of fills."""
        return Response(LayoutSerializer(self.get_object()).data)

    @operation("Read its frozen content", {200: OpenApiResponse({"type": "object"})})
    @action(detail=True)
    def content(self, request: Any, pk: int) -> HttpResponse:
        """All that its documents print: the very bytes that `sha256` is the hash of. A draft has none."""
        if not (submission := self.get_object().submission):
            raise Http404
        return HttpResponse(submission.text, content_type="application/json")

    @operation("Submit it for review", RunSerializer, Versioned, roles=_TECHNICIAN)
    @action(detail=True, methods=["post"])
    def submit(self, request: Any, pk: int) -> Response:
        with self.changing() as (run, _nothing):
            try:
                return self.answer(workflow.submit_run(self.user, run))
            except ValidationError as refusal:
                is_incomplete = any(each.code == "incomplete" for each in refusal.error_list)
                if not (is_incomplete and (problems := problems_of(Sheet(run)))):
                    raise
        raise ValidationError(
            {each["field"]: ValidationError(each["message"], each["code"]) for each in problems}
        )

    @operation("Take up its corrections", RunSerializer, TakeUp, roles=_TECHNICIAN)
    @action(detail=True, methods=["post"], url_path="take-up", url_name="take-up")
    def take_up(self, request: Any, pk: int) -> Response:
        """A run that was waiting is submitted again. If its sheet now has `problems`, it stays a draft."""
        with as_seen():
            run = workflow.take_up_corrections(self.user, self.get_object(), self.sent().get("sha256"))
        return self.answer(run)

    @operation("Cancel a draft", RunSerializer, Reason, roles=_TECHNICIAN)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Any, pk: int) -> Response:
        return self.answer(workflow.cancel_run(self.user, self.get_object(), self.sent()["reason"]))

    @operation("Approve it", RunSerializer, Seen, roles=[Role.REVIEWER])
    @action(detail=True, methods=["post"])
    def approve(self, request: Any, pk: int) -> Response:
        with as_seen():
            return self.answer(workflow.approve_run(self.user, self.get_object(), self.sent()["sha256"]))

    @operation("Return it to the technician", RunSerializer, Return, roles=[Role.REVIEWER, Role.SIGNATORY])
    @action(detail=True, methods=["post"], url_path="return", url_name="return")
    def send_back(self, request: Any, pk: int) -> Response:
        run, sent = self.get_object(), self.sent()
        with as_seen():
            return self.answer(workflow.return_run(self.user, run, sent["sha256"], sent["reason"]))

    @operation("Start an amendment", {201: RunSerializer, 200: RunSerializer}, roles=_TECHNICIAN)
    @action(detail=True, methods=["post"])
    def amend(self, request: Any, pk: int) -> Response:
        """Gives the new draft, which needs the entry `amendment.reason`; or 200 with the amendment that
        there is. The original stands until that is issued.
        """
        run, _nothing = self.get_object(), self.sent()
        with transaction.atomic():
            status = 200 if locked(run).amendment else 201
            amendment = start_amendment(self.user, run)
        return self.answer(amendment, status)
