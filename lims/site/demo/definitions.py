"""The bundled examples as approved procedures, each with a certificate; and a draft of a new version."""

from collections.abc import Mapping
from typing import Any

from calibration.definitions.bundled import bundled, bundled_keys
from calibration.definitions.services import approve_definition, start_definition
from calibration.sheets.drafts import start_run
from calibration.workflow import approve_run, submit_run
from certificates.signing import sign_run
from lims.accounts.models import User
from lims.instruments.models import Instrument
from lims.instruments.services import save_instrument
from lims.site.demo.register import Register, add_standard, authorise_for_all, error_limit
from lims.site.demo.runs import type_in
from lims.standards.models import AddedKind, Standard
from lims.standards.services import save_kind

# Nominal value, mark, correction and U, in g.
_WEIGHTS = (
    ("0.01", "", "0.000002", "0.000003"),
    ("10", "", "0.00001", "0.00002"),
    ("20", "", "-0.00001", "0.000025"),
    ("20", "*", "0.00002", "0.000025"),
    ("50", "", "0.00002", "0.00003"),
    ("100", "", "-0.00004", "0.00005"),
    ("200", "", "-0.00010", "0.00010"),
)
# By procedure: the item's model, and each role's standard.
_USED = {
    "digital_thermometer": ("DT-1", {"reference": "wide_thermometer", "bath": "wide_bath"}),
    "electronic_balance": ("220 g / 0.1 mg", {"weights": "weights"}),
    "piston_pipette": ("(100～1000) µL", {"balance": "fine_balance"}),
    "pressure_gauge": ("Y-100, (0～1.6) MPa", {"manometer": "manometer"}),
    "temperature_chamber": ("HW-150", {"logger": "water_thermometer"}),
}


def _add_standards(manager: User) -> dict[str, Standard]:
    save_kind(manager, AddedKind(key="weight", name="砝码", name_en="Weight", unit="g", is_set=True))
    save_kind(manager, AddedKind(key="manometer", name="压力标准器", name_en="Manometer", unit="MPa"))
    keys = ("nominal", "mark", "correction", "value")
    pieces = [dict(zip(keys, piece, strict=True)) | {"form": "expanded", "k": "2"} for piece in _WEIGHTS]
    pressures = {
        "accuracy": "0.05 级",
        "terms": [error_limit("示值误差", "0.00125")],
        "corrections": [{"at": "0", "correction": "0.0000"}, {"at": "2.5", "correction": "0.0005"}],
    }
    weights = ("weight", "DEMO-W01", "E2 等级砝码组", "Set of E2 weights", "0.01", "200")
    manometer = ("manometer", "DEMO-P01", "数字压力计", "Digital manometer", "0", "2.5")
    return {
        "weights": add_standard(manager, weights, {"accuracy": "E2", "pieces": pieces}),
        "manometer": add_standard(manager, manometer, pressures),
    }


def entries_of(document: Mapping[str, Any]) -> dict[str, str]:
    """What a technician would type for a document's room and readings."""
    typed = {f"environment.{key}": text for key, text in document["environment"].items()}
    for table, points in document["readings"].items():
        for row, point in enumerate(points if isinstance(points, list) else [points], 1):
            for key in point.keys() - {"corrections", "uncertainties", "cmc"}:
                cells = enumerate(point[key]) if isinstance(point[key], list) else [("", point[key])]
                typed |= {f"readings.{table}.{row}.{key}.{n}".rstrip("."): text for n, text in cells}
    return typed | {"appearance": "good", "conformity.rule": document.get("conformity", {}).get("rule", "")}


def fill_definitions(register: Register, standards: Mapping[str, Standard], password: str) -> None:
    technician, reviewer, signatory, manager = (
        register.users[name] for name in ("technician", "reviewer", "signatory", "manager")
    )
    standards = {**standards, **_add_standards(manager)}
    for key in bundled_keys():
        approve_definition(manager, start_definition(technician, **bundled(key)))
    for user in (technician, reviewer, signatory):
        authorise_for_all(manager, user)
    for number, (key, (model, roles)) in enumerate(_USED.items(), 1):
        title, document = bundled(key)["definition"]["title"], bundled(key)["examples"][0]["document"]
        described = {"name": title["zh"], "name_en": title["en"], "model": model, "maker": "演示仪器厂"}
        instrument = Instrument(customer=register.customers[number % 2], procedure=key, **described)
        instrument.serial_number, instrument.item = f"D-{number}01", document.get("item", {})
        run = start_run(technician, save_instrument(technician, instrument))
        # The example has its own points.
        typed = {name: "" for name in run.entries if name.endswith(".nominal")} | entries_of(document)
        typed |= {f"standards.{role}": str(standards[name].pk) for role, name in roles.items()}
        seen = submit_run(technician, type_in(technician, run, typed)).frozen.sha256
        sign_run(signatory, approve_run(reviewer, run, seen), seen, password)
    second = bundled("pressure_gauge")
    second["definition"]["room"]["temperature"] = ["18", "22"]
    start_definition(technician, **second)
