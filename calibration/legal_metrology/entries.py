"""The fields that a verification adds to a sheet, and the regulation that they come from."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from calibration.legal_metrology.models import Regulation
from calibration.legal_metrology.readiness import why_cannot_verify
from calibration.legal_metrology.tables import check_key, holds_for
from calibration.procedures.procedure import Procedure
from lims.core.forms.rows import Row
from lims.core.text import Text, tidy
from lims.core.text.entries import Entry
from lims.orders.models import Service

if TYPE_CHECKING:
    from calibration.frozen.content import Content
    from calibration.models import Run

# The dots keep these out of a run's frozen `details`: its `verification` says what came of them.
SERVICE = Entry(
    "verification.service",
    Text("Work", "业务类型"),
    "choice",
    choices=(("calibration", Text("Calibration", "校准")), ("verification", Text("Verification", "检定"))),
    required=False,
)
MONTHS = Entry(
    "verification.months",
    Text("Interval, in months", "检定周期（月）"),
    "line",
    required=False,
    hint=Text("If shorter than the regulation's longest", "留空则取规程的最长周期"),
)
# No field has this key. Under it, a sheet says what bars a pass.
VERDICT, VERDICT_LABEL = "verdict", Text("Verdict", "检定结论")
OUTCOMES = (("good", Text("Satisfactory", "符合要求")), ("faulty", Text("Defective", "不符合要求")))
# A verification is judged by its regulation, and has a last valid day in place of a next date.
NOT_ASKED = ("conformity.rule", "next_due")
_RENAMED = {
    "calibrated_on": Text("Date of verification", "检定日期"),
    "place": Text("Place", "检定地点"),
    "deviation": Text("Deviations from the regulation", "对检定规程的偏离"),
    "amendment.settings": Text("Procedure's settings and limits", "项目设置及检定限值"),
}
_OF_A_CHECK = re.compile(r"checks\.(\w{1,40})")


def service_in(entries: Mapping[str, str]) -> Service:
    is_verification = tidy(entries.get(SERVICE.key, "")) == Service.VERIFICATION
    return Service.VERIFICATION if is_verification else Service.CALIBRATION


def offers_service(run: "Run") -> bool:
    """Whether its sheet shows the choice. Where the procedure cannot verify, that is only to leave it."""
    if run.amends and run.service == run.amends.service:
        return False
    return run.service == Service.VERIFICATION or not why_cannot_verify(run.procedure)


def renamed(entry: Entry) -> Entry:
    """A field of every sheet, as a verification calls it."""
    return replace(entry, label=_RENAMED[entry.key]) if entry.key in _RENAMED else entry


def kept_original(run: "Run") -> "Content | None":
    """The verification whose limits an amendment keeps, as it does unless it asks for the present ones."""
    if not run.amends or run.entries.get("amendment.settings") == "present":
        return None
    return original if "verification" in (original := run.amends.frozen.content) else None


def regulation_of(run: "Run") -> Regulation | None:
    """None for a calibration."""
    if service_in(run.entries) != Service.VERIFICATION:
        return None
    if original := kept_original(run):
        return Regulation.objects.get(procedure=run.procedure, version=original["verification"]["version"])
    return Regulation.current(run.procedure)


def checks_for(regulation: Regulation, procedure: Procedure, item: Mapping[str, str]) -> dict[str, Row]:
    """Those that this item needs, by their keys. Of two rows with one name, the first that holds counts."""
    checks: dict[str, Row] = {}
    for row in regulation.checks if regulation.fits(procedure) else ():
        if holds_for(row, procedure, item):
            checks.setdefault(check_key(row["name"]), row)
    return checks


def worded(row: Row, key: str) -> Text:
    return Text(row.get(f"{key}_en") or row.get(key, ""), row.get(key, ""))


def check_entry(key: str, row: Row) -> Entry:
    hint = worded(row, "requirement") if row.get("requirement") else None
    return Entry(key, worded(row, "name"), "choice", choices=OUTCOMES, hint=hint)


def standing_entry(key: str, entries: Mapping[str, str]) -> Entry | None:
    """A field that a sheet takes though it does not show it now: an open page may still send it."""
    if key == SERVICE.key:
        return SERVICE
    if key not in entries and service_in(entries) != Service.VERIFICATION:
        return None
    if match := _OF_A_CHECK.fullmatch(key):
        return check_entry(key, {"name": match[1]})
    return MONTHS if key == MONTHS.key else None
