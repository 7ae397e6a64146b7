"""The work that an import's state says is owed: its preview, or the import itself."""

import logging
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import OperationalError, transaction
from django.db.models import F
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from lims.core.text import InputError
from lims.core.text.language import local
from lims.site.imports.models import OWED, Import, ImportQuerySet, PreviewRow, State
from lims.site.imports.plans import Plan, carry_out, plan_import
from lims.site.imports.progress import claimed, progress_file
from lims.site.imports.rows import Action

logger = logging.getLogger(__name__)
MAX_ATTEMPTS = 3
KEPT_DAYS = 7


def work_on(pk: int) -> None:
    """Harmless to repeat, and to run twice at once."""
    with claimed(pk) as report:
        if not report or not (job := Import.objects.filter(pk=pk, state__in=OWED).first()):
            return
        with translation.override(job.language):
            if job.attempts >= MAX_ATTEMPTS:
                _fail(job, _("The work was interrupted several times. Try again, or split the file."))
                return
            try:
                _update(job, attempts=F("attempts") + 1)
                _work(job, report)
            except InputError as error:
                _fail(job, local(error.text))
            except PermissionDenied as refusal:
                _fail(job, str(refusal))
            except OperationalError as error:
                logger.warning("The database did not take import %d; the sweep will try again: %s", pk, error)
            except Exception:
                logger.exception("Import %d failed.", pk)
                _fail(job, _("Something went wrong. Your administrator finds the cause in the log."))


def _update(job: Import, **values: Any) -> int:
    """Only in the state that the work began in: a worker on another machine may have come first."""
    return Import.objects.filter(pk=job.pk, state=job.state).update(**values)


def _fail(job: Import, cause: str) -> None:
    _update(job, state=State.FAILED, failure=cause, content=b"")


def _work(job: Import, report: Callable[[str, int, int], None]) -> None:
    plan = plan_import(job.user, job.kind, bytes(job.content), partial(report, "checking"))
    if job.state == State.CHECKING:
        _keep_preview(job, plan)
    elif plan.digest != job.digest:
        changed = _(
            "The register has changed since the preview, so nothing was imported. This is the new preview."
        )
        _keep_preview(job, plan, changed)
    else:
        with transaction.atomic():
            carry_out(plan, job.name, partial(report, "saving"))
            _update(job, state=State.DONE, content=b"", failure="")


def _keep_preview(job: Import, plan: Plan, failure: str = "") -> None:
    order = {action: place for place, action in enumerate(Action)}
    rows = [
        PreviewRow(
            of=job,
            position=position,
            line=row.line,
            action=row.action,
            shown={name: getattr(row, name) for name in ("name", "link", "changes", "causes", "note")},
        )
        for position, row in enumerate(sorted(plan.rows, key=lambda row: order[row.action]))
    ]
    outcome = {"counts": plan.counts, "notes": plan.notes, "digest": plan.digest, "failure": failure}
    with transaction.atomic():
        if _update(job, state=State.PREVIEWED, attempts=0, **outcome):
            job.rows.all().delete()
            PreviewRow.objects.bulk_create(rows, batch_size=1000)


def delete_old_imports() -> None:
    delete_imports(Import.objects.filter(asked_at__lt=timezone.now() - timedelta(KEPT_DAYS)))


def delete_imports(unwanted: ImportQuerySet) -> None:
    for job in unwanted.exclude(state__in=OWED).defer("content"):
        progress_file(job.pk).unlink(missing_ok=True)
        job.delete()
