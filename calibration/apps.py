from importlib import import_module

from django.apps import AppConfig

from calibration.instrument_kinds import kind_of
from calibration.metrology.decision import RULES
from calibration.procedures import FURTHER, built_in
from lims.instruments.kinds import KINDS
from lims.standards import kinds as standard_kinds


class CalibrationConfig(AppConfig):
    name = "calibration"

    def ready(self) -> None:
        import_module("lims.orders.models").DECISION_RULES.update(RULES)
        readiness = import_module("calibration.legal_metrology.readiness")
        import_module("lims.orders.verifications").VERIFYING[:] = [readiness.procedures_that_verify]
        registry = import_module("calibration.definitions.registry")
        FURTHER[:], KINDS.further = [registry.defined_procedures], [registry.defined_kinds]
        import_module("lims.standards.services").KINDS_ASKED_FOR[:] = [
            lambda: [kind for each in registry.defined_procedures().values() for kind in each.needs]
        ]
        for key, procedure in built_in().items():
            KINDS[key] = kind_of(procedure)
            package = import_module(f"calibration.procedures.{key}")
            standard_kinds.KINDS.update(getattr(package, "STANDARD_KINDS", {}))
