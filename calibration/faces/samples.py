"""What a preview of the face is filled with: a procedure's worked example, or a recent run."""

from copy import deepcopy
from importlib import import_module
from importlib.util import find_spec
from typing import Any, NamedTuple, cast

from django.db.models import QuerySet
from django.utils import timezone

from calibration.frozen.content import (
    FORMAT,
    WORDING,
    Content,
    LaboratoryCopy,
    Sentence,
    StandardCopy,
    Verification,
)
from calibration.frozen.freezing import laboratory_copy, procedure_copy
from calibration.frozen.places import place_of
from calibration.models import ProcedureDefinition, Run
from calibration.procedures import built_in, procedures
from calibration.procedures.evaluation import evaluate
from calibration.procedures.procedure import Procedure
from calibration.procedures.worked import ROOM
from lims.accounts.models import User
from lims.laboratory.models import Laboratory

RECENT = 15
_NUMBER = "样例 0000"


class Choices(NamedTuple):
    procedures: list[Procedure]
    runs: QuerySet[Run]


def previewed_runs(user: User) -> QuerySet[Run]:
    return Run.objects.visible_to(user).filter(submission__isnull=False)


def _examples_module(procedure: Procedure) -> str:
    return f"calibration.procedures.{procedure.key}.examples"


def sampled_procedures() -> dict[str, Procedure]:
    """Those that have a worked example. A definition cannot be approved without one."""
    return {
        key: each
        for key, each in procedures().items()
        if key not in built_in() or find_spec(_examples_module(each))
    }


def preview_choices(user: User) -> Choices:
    runs = previewed_runs(user).select_related("instrument").defer("entries").order_by("-pk")[:RECENT]
    return Choices(list(sampled_procedures().values()), runs)


def _document(procedure: Procedure) -> dict[str, Any]:
    if procedure.key in built_in():
        example = import_module(_examples_module(procedure)).EXAMPLES[0].document
    else:
        version = ProcedureDefinition.objects.get(key=procedure.key, number=procedure.version)
        example = version.examples[0]["document"]
    usual = {"procedure": procedure.key, "item": {}, "reporting": {}}
    return deepcopy({**usual, **example, "environment": ROOM | example.get("environment", {})}) | dict(
        procedure.in_document
    )


def _laboratory(*, is_accredited: bool) -> LaboratoryCopy:
    laboratory = Laboratory.current()
    if not laboratory.is_complete:
        laboratory.name, laboratory.address = "样例实验室", "样例市样例路 1 号"
    return laboratory_copy(laboratory, is_accredited=is_accredited)


def _standard(until: str) -> StandardCopy:
    certificate = {"id": 0, "number": _NUMBER, "issuer": "样例计量院", "accuracy": "样例等级"}
    certificate |= {"valid_from": "", "valid_until": until, "terms": [], "corrections": []}
    certificate |= dict.fromkeys(("lot", "certified_value", "temperature_coefficient"), "")
    standard = {
        "id": 0,
        "name": "样例标准器",
        "name_en": "Sample standard",
        "number": _NUMBER,
        "range": "样例范围",
    }
    standard |= dict.fromkeys(("model", "unit", "role", "role_label", "role_label_zh"), "")
    return cast(
        StandardCopy, standard | {"characteristics": {}, "in_service": True, "certificate": certificate}
    )


def _words(zh: str = "", en: str = "") -> Sentence:
    return {"zh": zh, "en": en}


def _verification(procedure: Procedure, until: str, *, passes: bool) -> Verification:
    return {
        "outcome": "pass" if passes else "fail",
        "class_met": _words(),
        "valid_until": until if passes else "",
        "version": 0,
        "regulation_code": "JJG 000",
        "regulation": _words(f"{procedure.title.zh}检定规程（样例）"),
        "authorisation_number": _NUMBER,
        "assessed_standard": {
            "id": 0,
            "name": "样例计量标准",
            "name_en": "Sample measurement standard",
            "range": "样例范围",
            "uncertainty": "样例等级",
            "certificate_number": _NUMBER,
            "valid_until": until,
        },
        "items": [
            {
                "label": _words("样例项目", "Sample item"),
                "point": "",
                "requirement": _words("符合规程要求", "As the regulation requires"),
                "found": _words("符合", "Met") if passes else _words("不符合", "Not met"),
                "verdict": "pass" if passes else "fail",
            }
        ],
    }


def sample_content(procedure: Procedure, kind: str) -> Content:
    """A document of that kind with the laboratory's own profile. All else in it is plainly made up."""
    document, today = _document(procedure), timezone.localdate()
    evaluated, until = evaluate(document), f"{today.year + 1}-12-31"
    laboratory = _laboratory(is_accredited=kind == "calibration")
    details = dict.fromkeys(
        ("next_due", "place", "appearance_note", "deviation", "slips_checked", "remarks"), ""
    )
    details |= {"received_on": str(today), "calibrated_on": str(today), "appearance": "good"}
    content: Content = {
        "format": FORMAT,
        "wording": WORDING,
        "run": {"id": 0, "number": _NUMBER},
        "specimen": True,
        "procedure": procedure_copy(procedure),
        "laboratory": laboratory,
        "settings": {"version": 0, "in_scope": kind == "calibration"},
        "customer": {
            "id": 0,
            "name": "样例客户有限公司",
            "name_en": "Sample Customer Ltd",
            "address": "样例市样例路 2 号",
            "address_en": "2 Sample Road",
        },
        "instrument": {
            "id": 0,
            "name": procedure.title.zh,
            "name_en": procedure.title.en if procedure.title.en != procedure.title.zh else "",
            "model": "样例型号",
            "serial_number": _NUMBER,
            "maker": "样例仪器厂",
            "asset_number": _NUMBER,
        },
        "details": cast(Any, details),
        "place": place_of("", laboratory),
        "entered_on": [],
        "standards": [_standard(until)],
        "studies": [],
        "document": cast(Any, document),
        "captured": [],
        "results": evaluated["results"],
        "findings": [],
        "technicians": [{"id": 0, "name": "样例人员"}],
        "changes": [],
    }
    if "working" in evaluated:
        content["working"] = evaluated["working"]
    if kind != "calibration":
        content["verification"] = _verification(procedure, until, passes=kind == "verification")
    return content


def run_content(run: Run) -> Content:
    """A copy of what it was submitted with, under the laboratory's present profile."""
    content = deepcopy(run.frozen.content)
    content["laboratory"] = _laboratory(is_accredited=content["settings"]["in_scope"])
    return content
