"""A repeatability study that is pooled from two like flasks."""

from collections.abc import Mapping
from dataclasses import replace

from django.utils import timezone

from calibration.models import RepeatabilityStudy
from calibration.studies.services import pool_study
from calibration.workflow import approve_run, submit_run
from certificates.issuing import issue_certificate
from certificates.signing import sign_run
from lims.site.demo.register import LOGINS, Register
from lims.site.demo.samples import SAMPLES, Sample, rows
from lims.standards.models import Standard

_LIKE = {"kind": "volumetric_flask", "nominal": "25", "material": "borosilicate"}
_MASSES = ("24.9312 24.9338 24.9297 24.9321", "24.9205 24.9241 24.9226 24.9198")


def _flask(masses: str) -> Sample:
    count = len(masses.split())
    cells = " ".join(f"fills.{n}.{cell}" for cell in ("mass", "water_temperature") for n in range(count))
    return replace(
        SAMPLES["pipette"],
        names=("单标线容量瓶", "Volumetric flask", "25 mL"),
        item=_LIKE | {"neck_diameter": "9"},
        standards={"standards.balance": "fine_balance", "standards.water_thermometer": "water_thermometer"},
        typed={"weighing": "net", "fills": str(count)} | rows("volume", cells, masses + " 20.2" * count),
    )


def fill_pooled_study(register: Register, standards: Mapping[str, Standard], password: str) -> None:
    technician, reviewer, signatory, manager = (register.users[name] for name in LOGINS[:4])
    for number, flask in enumerate(map(_flask, _MASSES), 1):
        run = flask.enter(technician, flask.add(technician, register.customers[1], f"P-{number}"), standards)
        seen = submit_run(technician, run).frozen.sha256
        # No worker is running yet.
        issue_certificate(sign_run(signatory, approve_run(reviewer, run, seen), seen, password).pk)
    today = timezone.localdate()
    study = RepeatabilityStudy(
        subject="glassware.volume",
        item=_LIKE,
        pooled_from=today,
        pooled_until=today,
        notes="演示数据 Demo data",
    )
    pool_study(manager, study)
