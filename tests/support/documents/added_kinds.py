"""Kinds of standard that a manager has added, and runs of the bundled definitions on them."""

import json
from pathlib import Path

from calibration.definitions import bundled
from lims.site.demo.register import add_standard
from lims.standards.models import AddedKind
from lims.standards.services import save_kind


def piece(nominal, correction, value, mark=""):
    stated = {"nominal": nominal, "correction": correction, "form": "expanded", "value": value, "k": "2"}
    return stated | ({"mark": mark} if mark else {})


PIECES = [
    piece("10", "0.00001", "0.00002"),
    piece("20", "-0.00002", "0.000025"),
    piece("20", "0.00003", "0.000025", "*"),
    piece("50", "0.00002", "0.00003"),
    piece("100", "-0.00007", "0.00005"),
]


def weights(lab):
    save_kind(lab.manager, AddedKind(key="weight", name="砝码", name_en="Weight", unit="g", is_set=True))
    described = ("weight", "W-01", "砝码组", "Weights", "10", "100")
    return add_standard(lab.manager, described, {"accuracy": "E2", "pieces": PIECES})


def manometer(lab, unit="kPa"):
    """The bundled pressure gauge uses it in MPa."""
    save_kind(lab.manager, AddedKind(key="manometer", name="压力标准器", name_en="Manometer", unit=unit))
    figures = {
        "accuracy": "0.05",
        "terms": [{"name": "允差", "form": "rectangular", "value": "0.80"}],
        "corrections": [{"at": "0", "correction": "0.0"}, {"at": "1600", "correction": "0.4"}],
    }
    return add_standard(lab.manager, ("manometer", "P-01", "数字压力计", "", "0", "1600"), figures)


def worked(name):
    """A bundled definition's worked example, as a document."""
    file = json.loads(Path(bundled.__file__).with_name(f"{name}.json").read_text(encoding="utf-8"))
    return {"procedure": name, "definition": file["definition"], **file["examples"][0]["document"]}
