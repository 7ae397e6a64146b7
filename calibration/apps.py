from collections.abc import Mapping
from functools import partial
from importlib import import_module

from django.apps import AppConfig

from calibration.metrology.decision import RULES
from calibration.procedures import FURTHER, built_in
from calibration.procedures.document import DocumentError, validate
from calibration.procedures.procedure import Procedure
from lims.core.text import Text
from lims.instruments.kinds import KINDS, InstrumentKind
from lims.standards import kinds as standard_kinds


def _item_faults(procedure: Procedure, item: Mapping[str, str]) -> dict[str, Text]:
    try:
        validate(procedure.item, item)
    except DocumentError as error:
        return {fault.field: fault.text for fault in error.faults}
    return {}


def _kind(procedure: Procedure) -> InstrumentKind:
    faults = partial(_item_faults, procedure)
    return InstrumentKind(
        procedure.title, procedure.item_entries, faults, procedure.name_of, procedure.size_of, procedure.point
    )


class CalibrationConfig(AppConfig):
    name = "calibration"

    def ready(self) -> None:
        import_module("lims.orders.models").DECISION_RULES.update(RULES)
        defined = import_module("calibration.definitions.registry").defined_procedures
        FURTHER[:] = [defined]
        KINDS.further = [lambda: {key: _kind(procedure) for key, procedure in defined().items()}]
        import_module("lims.standards.services").KINDS_ASKED_FOR[:] = [
            lambda: [kind for procedure in defined().values() for kind in procedure.needs]
        ]
        for key, procedure in built_in().items():
            KINDS[key] = _kind(procedure)
            package = import_module(f"calibration.procedures.{key}")
            standard_kinds.KINDS.update(getattr(package, "STANDARD_KINDS", {}))
