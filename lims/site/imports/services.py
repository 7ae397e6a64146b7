"""Asking for a preview, and for the import. Short ones are done at once, and long ones by a worker."""

from django.utils import timezone
from django.utils.translation import get_language

from lims.accounts.access import require_role
from lims.accounts.models import User
from lims.core.text import InputError, Text, tidy
from lims.site.imports.jobs import delete_imports, work_on
from lims.site.imports.kinds import KINDS
from lims.site.imports.models import OWED, Import, State
from lims.site.imports.rows import Action
from lims.site.imports.tables import check_file
from lims.site.imports.tasks import queue

SHORT_BYTES = 20_000
SHORT_ROWS = 200
# Of one person's files.
MAX_KEPT = 20
MAX_WAITING = 5
_WAITING = Text(
    "{limit} of your files are still being worked on. Wait until one is done.",
    "您还有 {limit} 个文件正在处理，请待其完成后再试。",
)


def upload_file(actor: User, kind: str, name: str, content: bytes) -> Import:
    """Keep a file, and have its preview made. Raises InputError for a file that is refused as it stands."""
    require_role(actor, *KINDS[kind].roles)
    check_file(content)
    own = Import.objects.visible_to(actor)
    if own.filter(state__in=OWED).count() >= MAX_WAITING:
        raise InputError(_WAITING.format(limit=MAX_WAITING))
    delete_imports(own.exclude(pk__in=list(own.values_list("pk", flat=True)[: MAX_KEPT - 1])))
    job = Import.objects.create(
        user=actor, kind=kind, name=tidy(name)[-200:], content=content, language=str(get_language())
    )
    (work_on if len(content) <= SHORT_BYTES else queue)(job.pk)
    return job


def confirm_import(actor: User, job: Import, digest: str) -> None:
    """Carry out an import that was previewed.

    `digest` is of the preview that was seen. A second click finds the import gone on, and does nothing.
    """
    require_role(actor, *KINDS[job.kind].roles)
    # Checked before writing as well: on SQLite, a write would wait for the first click's import.
    if job.state != State.PREVIEWED or job.counts[Action.REFUSED]:
        return
    previewed = Import.objects.filter(pk=job.pk, user=actor, state=State.PREVIEWED, digest=digest)
    if previewed.update(state=State.IMPORTING, asked_at=timezone.now()):
        (work_on if sum(job.counts.values()) <= SHORT_ROWS else queue)(job.pk)
