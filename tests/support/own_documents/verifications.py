"""Verifications (检定) of a pyknometer in any `lab`, under limits that are made up.

    lab.issue(passing(lab))     a 检定证书 of class A, valid for 36 months
    lab.issue(failing(lab))     a 检定结果通知书: the volume is out
    lab.issue(cracked(lab))     a 检定结果通知书 with no readings, results or standards

Each sets the laboratory up on its first call, and takes the arguments of `lab.draft`.
"""

from calibration.legal_metrology.models import Institute, Regulation
from calibration.legal_metrology.services import confirm_regulation, save_institute
from calibration.sheets.drafts import start_run
from lims.site.demo import runs
from tests.support.own_documents.assessed_standards import assess

AUTHORISATION = "（试）法计（2026）001号"
VERIFY = {"verification.service": "verification"}
TIGHT = "checks.密合性"
# The worked example's volume is 0.33 mL above its nominal, and its thermometer is within 0.2 °C.
FIGURES = {
    "code": "JJG 9999-2026",
    "title": "试验用比重瓶检定规程",
    "title_en": "Made-up Regulation of Pyknometers",
    "longest_months": 36,
    "classes": ["A", "B"],
    "depends_on": ["nominal"],
    "limits": {
        "volume": [{"item.nominal": "50, 100", "class.A": "±0.5", "class.B": "±1.0"}],
        "temperature": [{"limit": "±0.5", "points": "3"}],
    },
    "checks": [{"name": "密合性", "name_en": "Tightness", "requirement": "倒置不渗水"}],
}


def regulate(lab, procedure="pyknometer", **figures):
    """Confirm the next version: the present one with those figures replaced."""
    present = Regulation.current(procedure)
    named = {key: FIGURES[key] for key in ("code", "title", "longest_months")}
    carried = {name: getattr(present, name) for name in Regulation.FIGURES} if present.version else named
    regulation = Regulation(procedure=procedure, version=present.version, reason="试验", **carried | figures)
    return confirm_regulation(lab.manager, regulation)


def authorise(lab, number=AUTHORISATION):
    institute = Institute.current()
    institute.authorisation_number = number
    return save_institute(lab.manager, institute)


def allow_verifying(lab):
    """Give pyknometers their limits and a 计量标准, and the laboratory its 授权证书号."""
    if not Regulation.current("pyknometer").version:
        authorise(lab)
        regulate(lab, **FIGURES)
        assess(lab.manager, "pyknometer", lab.standards.values())


def _draft(lab, typed, instrument, by):
    allow_verifying(lab)
    run = lab.type_in(start_run(by or lab.technician, instrument or lab.instrument()), VERIFY, by)
    return lab.type_in(run, typed, by)


def passing(lab, changes=None, instrument=None, by=None):
    chosen = {f"standards.{role}": str(standard.pk) for role, standard in lab.standards.items()}
    typed = runs.ROOM | runs.THERMOMETER | runs.fills("100.0288", "100.0365") | chosen | {TIGHT: "good"}
    return _draft(lab, typed | (changes or {}), instrument, by)


def failing(lab, changes=None, instrument=None, by=None):
    return passing(lab, runs.fills("101.0288", "101.0365") | (changes or {}), instrument, by)


def cracked(lab, changes=None, instrument=None, by=None):
    typed = runs.ROOM | {"appearance": "faulty", "appearance_note": "瓶颈有裂纹"}
    return _draft(lab, typed | (changes or {}), instrument, by)
