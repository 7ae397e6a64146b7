from typing import Any

from celery import beat

from lims.site.serving.health import TOUCH_SECONDS, show_life
from lims.site.status.models import Pulse
from lims.site.status.pulses import note_pulse


class Scheduler(beat.Scheduler):
    """It keeps no file of its schedule: the database says what is owed."""

    def tick(self, *args: Any, **options: Any) -> float:
        show_life(Pulse.Part.SCHEDULER.value)
        note_pulse(Pulse.Part.SCHEDULER)
        wait: float = super().tick(*args, **options)
        return min(wait, TOUCH_SECONDS) if wait else wait
