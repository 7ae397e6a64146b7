"""Asking for a Monte Carlo check, and making it. However many workers try, one outcome is stored."""

import json
import logging
import math
from dataclasses import asdict
from datetime import timedelta

from celery import current_app
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.frozen.content import Content
from calibration.frozen.freezing import content_of, digest
from calibration.metrology.monte_carlo import NotFinite, Outcome, simulate
from calibration.models import MonteCarloCheck, Run, State
from calibration.procedures import frozen_procedure, procedure_at
from calibration.procedures.evaluation import points_of, read_document
from calibration.procedures.procedure import Procedure
from calibration.sheets.drafts import locked
from calibration.sheets.sheet import Sheet
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import audit
from lims.core.owed_work.messages import call_after_commit
from lims.core.owed_work.retries import CannotBeDone, unexpected
from lims.core.text import Text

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
_CANNOT_JUDGE = "The check cannot judge: U rests on terms with 2 degrees of freedom or fewer."
_ABANDONED = Text("The worker stopped each time that it tried.", "后台任务每次尝试均中途停止。")


def present_content(run: Run) -> Content | None:
    """A run's frozen content, or what would be frozen of a complete draft."""
    if run.submission:
        return run.submission.content
    if run.state != State.DRAFT:
        return None
    sheet = Sheet(run)
    return None if sheet.blockers else content_of(sheet)


def _document_text(content: Content) -> str:
    return json.dumps(content["document"], ensure_ascii=False, sort_keys=True, separators=(",", ":"))


def _hash(text: str, procedure: Procedure) -> str:
    # Two versions may give one document two budgets. Release 0.1.0 had no revisions, and hashed it alone.
    return digest(f"{procedure.version}:{text}" if procedure.revisions else text)


def document_hash(content: Content) -> str:
    """What a check belongs to: the measurement document, as the run's version calculates it."""
    return _hash(_document_text(content), frozen_procedure(content))


def document_sha256(content: Content) -> str:
    return digest(_document_text(content))


def _version_of(check: MonteCarloCheck, key: str) -> int:
    """The check's hash tells, also where its draft has since changed."""
    for version in range(procedure_at(key).version, 0, -1):
        if _hash(check.document, procedure_at(key, version)) == check.sha256:
            return version
    raise CannotBeDone(_RECALCULATED)


def checks_of(run: Run, content: Content) -> dict[int, MonteCarloCheck]:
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
    if not (check := MonteCarloCheck.objects.claim(pk, LEASE)):
        return
    try:
        outcome = _outcome(check)
    except Exception as error:
        logger.exception("Monte Carlo check %s could not be made.", pk)
        _fail(check, _cause(error))
    else:
        _store(check, outcome)


def _outcome(check: MonteCarloCheck) -> Outcome:
    if check.attempts > MAX_ATTEMPTS:
        raise CannotBeDone(_ABANDONED)
    data = json.loads(check.document)
    # A document that carries its rules needs no version, and outlives its procedure.
    version = None if "definition" in data else _version_of(check, data["procedure"])
    procedure, document = read_document(data, version)
    _path, quantity, point = list(points_of(procedure, document))[check.index]
    result, shown = quantity.result(document, point), check.result
    uncertainty, estimate = result.uncertainty, result.values[result.measurand]
    if not (
        uncertainty
        and math.isclose(uncertainty.expanded, shown["U"])
        and abs(estimate - shown[shown["measurand"]]) <= 1e-6 * shown["U"]
    ):
        raise CannotBeDone(_RECALCULATED)
    return simulate(uncertainty.model, uncertainty.budget, uncertainty.coverage, estimate, check.seed)


def _cause(error: Exception) -> Text:
    if isinstance(error, CannotBeDone):
        return error.text
    if isinstance(error, NotFinite):
        return _NOT_FINITE
    return unexpected(error)


@transaction.atomic
def _store(check: MonteCarloCheck, outcome: Outcome) -> None:
    unfinished = MonteCarloCheck.objects.unfinished().filter(pk=check.pk)
    done = {"state": MonteCarloCheck.State.DONE, "outcome": asdict(outcome), "finished_at": timezone.now()}
    if unfinished.update(**done):
        verdict = {"agrees": outcome.agrees()} if check.can_judge else {"reason": _CANNOT_JUDGE}
        audit(None, "checked", check, seed=outcome.seed, **verdict)


@transaction.atomic
def _fail(check: MonteCarloCheck, cause: Text) -> None:
    if noted := check.note_failure(cause, MonteCarloCheck.State.FAILED, finished_at=timezone.now()):
        audit(None, "failed", check, reason=noted.en)
