"""An import's state says what is owed. A message only hurries a worker, so it may be lost or repeated."""

import logging

from celery import shared_task

from lims.site.imports.jobs import delete_old_imports, work_on
from lims.site.imports.models import OWED, Import

logger = logging.getLogger(__name__)


@shared_task(name="imports.work")
def work(pk: int) -> None:
    work_on(pk)


@shared_task(name="imports.sweep")
def sweep() -> None:
    for pk in Import.objects.filter(state__in=OWED).values_list("pk", flat=True):
        queue(pk)
    delete_old_imports()


def queue(pk: int) -> None:
    try:
        work.delay(pk)
    except Exception as error:
        logger.warning("The broker did not take import %d; the sweep will queue it: %s", pk, error)
