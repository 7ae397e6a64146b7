"""A balance that is ready to be failed, with what would then be in doubt; and a correction after use."""

from datetime import date, timedelta
from typing import Any

from django.utils import timezone

from calibration.sheets.drafts import start_run
from calibration.workflow import approve_run, submit_run
from certificates.issuing import issue_certificate
from certificates.models import Certificate
from certificates.signing import sign_run
from certificates.tracing.chain import add_in_house
from lims.accounts.models import User
from lims.accounts.services import save_user
from lims.audit.context import because
from lims.site.demo.register import FINE_BALANCE, Register, add_standard, authorise_for_all, error_limit
from lims.site.demo.runs import ROOM, THERMOMETER, add_pyknometer, fills, type_in
from lims.standards.models import IntermediateCheck, Standard
from lims.standards.services import record_check, save_standard, save_standard_certificate

_THERMOMETER = ("thermometer", "DEMO-T05", "标准铂电阻温度计", "Standard platinum thermometer", "0", "40")


def _its_figures(at_20: str) -> dict[str, Any]:
    corrections = {"0": "-0.02", "20": at_20, "40": "0.04"}
    return {
        "characteristics": {"division": "0.01"},
        "accuracy": "U = 0.04 °C (k = 2)",
        "terms": [{"name": "修正值", "form": "expanded", "value": "0.04", "k": "2"}],
        "corrections": [{"at": at, "correction": correction} for at, correction in corrections.items()],
    }


def _ago(days: int) -> date:
    return timezone.localdate() - timedelta(days)


def fill_tracing(register: Register, password: str) -> None:
    manager, reviewer, signatory = (register.users[name] for name in ("manager", "reviewer", "signatory"))
    colleague = save_user(
        manager, User(username="technician-2", name="演示校准员乙", is_technician=True), password
    )
    authorise_for_all(manager, colleague, days=20)
    figures = {
        "characteristics": FINE_BALANCE,
        "accuracy": "MPE: ±0.010 g",
        "terms": [error_limit("示值误差", "0.010")],
    }
    balance = add_standard(
        manager, ("balance", "DEMO-B03", "精密天平", "Precision balance", "0", "220"), figures
    )
    for days, error in ((110, "0.002"), (80, "0.001"), (50, "0.004"), (20, "0.007")):
        check = IntermediateCheck(
            standard=balance, checked_on=_ago(days), point="100", error=error, limit="0.010"
        )
        record_check(colleague, check)

    def certify(customer: int, serial_number: str, days: int, **used: Standard) -> Certificate:
        chosen = {
            f"standards.{role}": str(standard.pk) for role, standard in (register.standards | used).items()
        }
        dates = dict.fromkeys(("received_on", "calibrated_on"), str(_ago(days)))
        run = start_run(
            colleague, add_pyknometer(colleague, register.customers[customer], serial_number, "50")
        )
        run = type_in(colleague, run, ROOM | THERMOMETER | fills("49.9312", "49.9371") | chosen | dates)
        seen = submit_run(colleague, run).frozen.sha256
        return sign_run(signatory, approve_run(reviewer, run, seen), seen, password)

    mistyped = add_standard(manager, _THERMOMETER, _its_figures("0.06"))
    certify(0, "T-30", 30, balance=balance, standard_thermometer=mistyped)
    corrected = mistyped.certificates.latest("valid_from")
    corrected.corrections = _its_figures("-0.06")["corrections"]
    with because("20 °C 点修正值的符号录错 The sign of the correction at 20 °C was mistyped"):
        save_standard_certificate(manager, corrected)
    own = certify(0, "T-10", 10, balance=balance)
    # Only an issued certificate can stand behind a standard, and no worker is running yet.
    issue_certificate(own.pk)
    described = {
        "name": "自校温度计",
        "name_en": "In-house thermometer",
        "range_low": "0",
        "range_high": "40",
        "characteristics": {"division": "0.1"},
    }
    in_house = save_standard(manager, Standard(kind="thermometer", number="DEMO-T04", **described))
    add_in_house(manager, in_house, own.number, _ago(-354))
    certify(1, "T-05", 5, water_thermometer=in_house)
