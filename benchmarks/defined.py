"""A saved reading on the sheet of a defined procedure, beside one on the built-in burette's."""

from collections.abc import Iterator
from itertools import count
from typing import Any

from benchmarks.laboratory import Bench
from benchmarks.seed import Seed, log_in, sow
from benchmarks.table import Row
from benchmarks.visitor import Visitor, medians
from calibration.definitions.services import approve_definition, start_definition
from calibration.models import Run
from calibration.procedures.evaluation import evaluate
from calibration.sheets.drafts import start_run
from lims.accounts.models import User
from lims.instruments.models import Instrument
from lims.instruments.services import save_instrument
from lims.orders.booking import book_known
from lims.orders.models import Order
from lims.site.demo.register import authorise_for_all
from lims.site.demo.runs import type_in

POINTS = [str(nominal) for nominal in range(0, 40, 4)]
_WEIGHING, _READING = "readings.volume.3.fills.0.mass", "readings.main.3.standard.0"
_ITEM = {"resolution": "0.01", "limit": "0.3"}
_ROOM = {"temperature": "20.5", "humidity": "50"}
# A thermometer beside a standard, with every step of a laboratory's spreadsheet as a figure of its own.
_FIGURES: dict[str, tuple[str, dict[str, Any]]] = {
    "standard_mean": ("mean(standard)", {}),
    "standard_range": ("range(standard)", {}),
    "certified": ("correction(reference)", {"terms": [{"source": "reference"}]}),
    "gradient": ("0", {"terms": [{"source": "bath"}]}),
    "drift": ("0", {"terms": [{"half_width": "0.005"}]}),
    "actual": ("standard_mean + certified + gradient + drift", {}),
    "offset": ("actual - nominal", {}),
    "item_mean": ("mean(indicated)", {"terms": [{"series": "indicated - standard"}]}),
    "item_range": ("range(indicated)", {}),
    "highest": ("max(indicated)", {}),
    "lowest": ("min(indicated)", {}),
    "digit": ("0", {"terms": [{"half_width": "resolution / 2"}]}),
    "ambient": ("0.0002 * (room.temperature - 20)", {}),
    "shown": ("item_mean + digit - ambient", {}),
    "differences": ("indicated - standard", {}),
    "worst": ("maxabs(differences)", {}),
    "allowed": ("if(nominal > 30, 1.5 * limit, limit)", {}),
    "error": ("shown - actual", {"report": "uncertainty", "tolerance": "allowed"}),
    "margin": ("allowed - abs(error)", {"places": 3}),
    "repeatability": ("stdev(differences)", {"report": "value", "places": 3, "at_most": "limit / 3"}),
}


def _named(key: str, **more: Any) -> dict[str, Any]:
    return {"key": key, "label": key, "unit": "°C", **more}


DEFINITION = {
    "format": 1,
    "key": "timed",
    "title": "Timed thermometer",
    "specification": {"code": "BENCH 1", "en": "For the benchmark"},
    "item": [_named(key) for key in _ITEM],
    "tables": [
        _named(
            "main",
            points=POINTS,
            standards=[
                _named("reference", kind="thermometer", used_at="nominal"),
                _named("bath", kind="bath", used_at="nominal"),
            ],
            cells=[_named("standard", count=2), _named("indicated", count=2)],
            figures=[_named(key, formula=formula, **more) for key, (formula, more) in _FIGURES.items()],
        )
    ],
}


def _point(nominal: str) -> dict[str, Any]:
    read = {"standard": [f"{nominal}.02", f"{nominal}.03"], "indicated": [f"{nominal}.11", f"{nominal}.13"]}
    return {"nominal": nominal, **read}


def _example() -> dict[str, Any]:
    """Approval needs one. Its figures are the product's own, as only the time is of interest here."""
    stated = {role: [{"standard": "0.01"}] for role in ("reference", "bath")}
    document = {
        "item": _ITEM,
        "environment": _ROOM,
        "uncertainties": stated,
        "readings": {"main": [_point("0")]},
    }
    expected = [
        {"quantity": result["quantity"], "nominal": "0"}
        | {name: text for name, text in result["reported"].items() if name in {"value", "U"}}
        for result in evaluate({"procedure": "timed", "definition": DEFINITION, **document})["results"]
    ]
    return {"name": "Timed", "source": "The benchmark", "document": document, "expected": expected}


def filled_sheet(standards: dict[str, int]) -> int:
    """The id of a draft with every reading in."""
    technician, manager = (User.objects.get(username=name) for name in ("technician", "manager"))
    approve_definition(manager, start_definition(technician, DEFINITION, [_example()]))
    authorise_for_all(manager, technician)
    order = Order.objects.latest("pk")
    described = {"name": "Timed", "serial_number": "T-1", "procedure": "timed", "item": _ITEM}
    instrument = save_instrument(technician, Instrument(customer=order.customer, **described))
    # As the burette is, so that both sheets are checked against an order.
    book_known(technician, order, [instrument])
    typed = {f"environment.{key}": text for key, text in _ROOM.items()} | {"appearance": "good"}
    typed |= {"standards.reference": str(standards["standard_thermometer"])}
    typed |= {"standards.bath": str(standards["bath"])}
    for row, point in enumerate(map(_point, POINTS), 1):
        for cell in ("standard", "indicated"):
            typed |= {f"readings.main.{row}.{cell}.{n}": text for n, text in enumerate(point[cell])}
    return type_in(technician, start_run(technician, instrument), typed).pk


def _held(run: int, key: str) -> str:
    return str(Run.objects.get(pk=run).entries[key])


class _Typist:
    """Changes one reading's last digits at each call, and checks that every U came back."""

    def __init__(self, visitor: Visitor, run: int, key: str, text: str, results: int) -> None:
        self.visitor, self.run, self.key, self.text, self.results = visitor, run, key, text, results
        self._start, self._turns = text[: text.index(".") + 3], count(10)

    def __call__(self) -> None:
        seen, self.text = self.text, f"{self._start}{next(self._turns)}"
        figures = self.visitor.save(self.run, {self.key: (seen, self.text)})["figures"]
        if sum(key.endswith(".U") for key in figures) != self.results:
            raise RuntimeError(f"Run {self.run} does not have {self.results} results.")


def measure(bench: Bench) -> Iterator[Row]:
    with bench.laboratory() as laboratory:
        seed: Seed = laboratory.call(sow)
        sheets = [
            (laboratory.call(filled_sheet, seed.standards), _READING, len(POINTS)),
            (seed.waiting["draft"], _WEIGHING, 5),
        ]
        login = laboratory.call(log_in, "technician")["technician"]
        with laboratory.web(processes=1) as site:
            typists = [
                _Typist(Visitor(site, login), run, key, laboratory.call(_held, run, key), results)
                for run, key, results in sheets
            ]
            took, burette = medians(*typists, rounds=bench.size(41, 5), warm_up=5, patience=20)
    work = f"Live results for a defined procedure of {len(POINTS)} points and {len(_FIGURES)} figures"
    yield Row.at_most(work, took, "the five-point burette", burette, 1.5)
