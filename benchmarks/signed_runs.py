"""Runs for the rendering groups: the pyknometer's worked example, entered through the real services.

These functions are for `Laboratory.call`.
"""

import time
from functools import cache
from itertools import count

from django.conf import settings
from django.db import transaction

from benchmarks.laboratory import PASSWORD
from calibration.models import Run
from calibration.sheets.drafts import start_run
from calibration.workflow import approve_run, submit_run
from certificates.models import Certificate
from certificates.signing import sign_run
from lims.site.demo import runs
from lims.site.demo.register import Register, fill_register

_EXAMPLE = runs.ROOM | runs.THERMOMETER | runs.fills("100.0288", "100.0365")
_serial_numbers = count(1)


@cache
def register() -> Register:
    # Every signature checks the password, slowly on purpose, and before anything that is timed.
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
    return fill_register(PASSWORD, "https://lims.example.cn")


@transaction.atomic
def review(how_many: int) -> list[int]:
    """New runs that wait for a signature."""
    technician, reviewer = register().users["technician"], register().users["reviewer"]
    typed = _EXAMPLE | {f"standards.{role}": str(one.pk) for role, one in register().standards.items()}
    reviewed = []
    for _ in range(how_many):
        instrument = runs.add_pyknometer(technician, register().customers[0], f"SN-{next(_serial_numbers)}")
        run = submit_run(technician, runs.type_in(technician, start_run(technician, instrument), typed))
        reviewed.append(approve_run(reviewer, run, run.frozen.sha256).pk)
    return reviewed


def sign(pks: list[int]) -> float:
    """In one transaction, so that no worker hears of any before the time that is returned."""
    with transaction.atomic():
        for run in Run.objects.filter(pk__in=pks).order_by("pk"):
            sign_run(register().users["signatory"], run, run.frozen.sha256, PASSWORD)
        return time.time()


def owed() -> int:
    if failed := Certificate.objects.filter(state=Certificate.State.FAILED).first():
        raise RuntimeError(f"Certificate {failed.number} failed: {failed.failure}")
    return Certificate.objects.unissued().count()


def last_issued_at() -> float:
    latest = Certificate.objects.latest("issued_at").issued_at
    assert latest
    return latest.timestamp()
