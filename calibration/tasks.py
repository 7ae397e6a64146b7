"""The database says which checks are owed. A message only hurries a worker: it may be lost or repeated."""

from celery import shared_task

from calibration.models import MonteCarloCheck
from calibration.monte_carlo.checks import TASK, make_check

SWEEP_SIZE = 50


@shared_task(name=TASK)
def check(pk: int) -> None:
    make_check(pk)


@shared_task(name="calibration.sweep")
def sweep() -> None:
    for pk in MonteCarloCheck.objects.next_owed(SWEEP_SIZE):
        check.delay(pk)
