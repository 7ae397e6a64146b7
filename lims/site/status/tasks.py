"""A worker's signs of life. Celery imports this module in each worker."""

from typing import Any

from celery.signals import task_prerun, worker_ready

from lims.site.serving.health import TOUCH_SECONDS, show_life
from lims.site.status.models import Pulse
from lims.site.status.pulses import note_pulse


@worker_ready.connect
def keep_showing_life(sender: Any, **_: Any) -> None:
    show_life(Pulse.Part.WORKER.value)
    sender.timer.call_repeatedly(TOUCH_SECONDS, show_life, (Pulse.Part.WORKER.value,))


@task_prerun.connect
def note_work(task: Any, **_: Any) -> None:
    # The sweeps are tasks too, so an idle worker is still seen.
    if not task.request.is_eager:
        note_pulse(Pulse.Part.WORKER)
