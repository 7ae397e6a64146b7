"""Asking for a Monte Carlo check, and making it. However many workers try, one outcome is stored."""

import json
import logging
import math
from dataclasses import asdict
from datetime import timedelta
from typing import Any

from celery import current_app
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.frozen.freezing import content_of, digest
from calibration.metrology.monte_carlo import NotFinite, Outcome, simulate
from calibration.models import MonteCarloCheck, Run, State
from calibration.procedures.evaluation import points_of, read_document
from calibration.sheets.drafts import locked
from calibration.sheets.sheet import Sheet
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import audit
from lims.core.owed_work.messages import UNEXPECTED, call_after_commit
from lims.core.text import Text, tidy

logger = logging.getLogger(__name__)

TASK = "calibration.check"
# A worker that has not finished by then is taken for dead.
LEASE = timedelta(seconds=60)
# A check that kills its worker must not go on doing so, as certificates wait in the same queue.
MAX_ATTEMPTS = 3

_RECALCULATED = Text(
    "The installed software no longer gives this result from these readings, so it cannot check it.",
    "当前版本的软件由这些读数算得的结果与原结果不同，无法验证。",
)
_NOT_FINITE = Text(
    "The model has no value for some of the inputs drawn. Look for a term that is far too large.",
    "部分抽样值使测量模型无解，请检查是否有分量过大。",
)
_ABANDONED = Text("The worker stopped each time that it tried.", "后台任务每次尝试均中途停止。")


class _CannotCheck(Exception):
    def __init__(self, text: Text) -> None:
        super().__init__(text.en)
        self.text = text


def present_content(run: Run) -> dict[str, Any] | None:
    """A run's frozen content, or what would be frozen of a complete draft."""
    if run.submission:
        return run.submission.content
    if run.state != State.DRAFT:
        return None
    sheet = Sheet(run)
    return None if sheet.blockers else content_of(sheet)


def _document_text(content: dict[str, Any]) -> str:
    return json.dumps(content["document"], ensure_ascii=False, sort_keys=True, separators=(",", ":"))


def document_hash(content: dict[str, Any]) -> str:
    return digest(_document_text(content))


def checks_of(run: Run, content: dict[str, Any]) -> dict[int, MonteCarloCheck]:
    """The checks of exactly this document, by the result's index."""
    checks = run.checks.filter(sha256=document_hash(content)).defer("document").order_by("index")
    return {check.index: check for check in checks}


@transaction.atomic
def request_check(actor: User, run: Run, seen: str, index: int) -> MonteCarloCheck:
    """Ask for the check of a result in the document whose hash was `seen`. A failed one is tried again."""
    require_role(actor, *Role)
    content = present_content(locked(run))
    if not content or document_hash(content) != seen:
        message = _("The run has changed since you opened this page. Look at it, and ask again.")
        raise ValidationError(message, code="stale")
    if not (0 <= index < len(content["results"]) and "budget" in content["results"][index]):
        raise ValidationError(_("Only a result that has a budget can be checked."), code="no_budget")
    key = {"run": run, "sha256": seen, "index": index}
    check = MonteCarloCheck.objects.filter(**key).first() or MonteCarloCheck(**key)
    if check.pk and check.state != MonteCarloCheck.State.FAILED:
        return check
    check.document, check.result = _document_text(content), content["results"][index]
    check.state, check.attempts, check.failure = MonteCarloCheck.State.WAITING, 0, {}
    check.requested_at = check.due_at = timezone.now()
    check.finished_at = None
    check.save()
    audit(actor, "requested", check, run=run.number, document=seen, index=index)
    # By name, as the task's module imports this one.
    call_after_commit(current_app.signature(TASK, ignore_result=True), check.pk)
    return check


def make_check(pk: int) -> None:
    claim = {"due_at": timezone.now() + LEASE, "attempts": F("attempts") + 1}
    if not MonteCarloCheck.objects.owed().filter(pk=pk).update(**claim):
        return
    check = MonteCarloCheck.objects.get(pk=pk)
    try:
        outcome = _outcome(check)
    except Exception as error:
        logger.exception("Monte Carlo check %s could not be made.", pk)
        _fail(check, _cause(error))
    else:
        _store(check, outcome)


def _outcome(check: MonteCarloCheck) -> Outcome:
    if check.attempts > MAX_ATTEMPTS:
        raise _CannotCheck(_ABANDONED)
    procedure, document = read_document(json.loads(check.document))
    _path, quantity, point = list(points_of(procedure, document))[check.index]
    result, shown = quantity.result(document, point), check.result
    uncertainty, estimate = result.uncertainty, result.values[result.measurand]
    if not (
        uncertainty
        and math.isclose(uncertainty.expanded, shown["U"])
        and abs(estimate - shown[shown["measurand"]]) <= 1e-6 * shown["U"]
    ):
        raise _CannotCheck(_RECALCULATED)
    return simulate(uncertainty.model, uncertainty.budget, uncertainty.coverage, estimate, check.seed)


def _cause(error: Exception) -> Text:
    if isinstance(error, _CannotCheck):
        return error.text
    if isinstance(error, NotFinite):
        return _NOT_FINITE
    return UNEXPECTED.format(detail=tidy(f"{type(error).__name__}: {error}"[:300]))


@transaction.atomic
def _store(check: MonteCarloCheck, outcome: Outcome) -> None:
    unfinished = MonteCarloCheck.objects.filter(pk=check.pk, state=MonteCarloCheck.State.WAITING)
    done = {"state": MonteCarloCheck.State.DONE, "outcome": asdict(outcome), "finished_at": timezone.now()}
    if unfinished.update(**done):
        audit(None, "checked", check, seed=outcome.seed, agrees=outcome.agrees())


@transaction.atomic
def _fail(check: MonteCarloCheck, cause: Text) -> None:
    # A later attempt has a higher count, and its outcome stands.
    this_attempt = MonteCarloCheck.objects.filter(
        pk=check.pk, state=MonteCarloCheck.State.WAITING, attempts=check.attempts
    )
    failure = cause.as_json("message")
    if this_attempt.update(state=MonteCarloCheck.State.FAILED, failure=failure, finished_at=timezone.now()):
        audit(None, "failed", check, reason=cause.en)
