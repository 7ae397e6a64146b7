"""The database says what is owed. A message only hurries a worker, so it may be lost or repeated."""

from celery import shared_task
from celery.signals import worker_process_shutdown
from django.db import transaction
from django.utils import timezone

from certificates import reminders
from certificates.issuing import issue_certificate
from certificates.models import Certificate
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import audit
from lims.core.owed_work.messages import call_after_commit
from lims.core.printing.pdf import drop_fonts

SWEEP_SIZE = 200


@shared_task(name="certificates.render")
def render(pk: int) -> None:
    issue_certificate(pk)


@worker_process_shutdown.connect
def leave_no_fonts(**_: object) -> None:
    """A worker's processes end without running `atexit`."""
    drop_fonts()


@shared_task(name="certificates.sweep")
def sweep() -> None:
    for pk in Certificate.objects.next_owed(SWEEP_SIZE):
        render.delay(pk)


@shared_task(name="certificates.tell_ready")
def tell_ready() -> None:
    reminders.tell_ready()


@shared_task(name="certificates.tell_due")
def tell_due() -> None:
    reminders.tell_due()
    reminders.tell_expiring()
    reminders.tell_reassessments()


def queue_rendering(certificate: Certificate) -> None:
    call_after_commit(render, certificate.pk)


@transaction.atomic
def retry_rendering(actor: User, certificate: Certificate) -> None:
    """Try a failed certificate now, without waiting for the sweep."""
    require_role(actor, *Role)
    failed = Certificate.objects.filter(pk=certificate.pk, state=Certificate.State.FAILED)
    if failed.update(state=Certificate.State.RENDERING, due_at=timezone.now()):
        audit(actor, "retried", certificate)
        queue_rendering(certificate)
