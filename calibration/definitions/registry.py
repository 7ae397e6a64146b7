"""The laboratory's approved definitions, as procedures beside the built-in ones."""

import json
from functools import lru_cache

from calibration.models import ProcedureDefinition
from calibration.procedures import carried_procedure
from calibration.procedures.procedure import Procedure
from lims.core.live import read_once


@lru_cache(maxsize=1024)
def _procedure(pk: int, number: int, approved_at: object) -> Procedure:
    """An approved version never changes. The time tells it from one in a database that was restored since."""
    text = ProcedureDefinition.objects.values_list("text", flat=True).get(pk=pk)
    return carried_procedure(json.loads(text), number)


@read_once
def defined_procedures() -> dict[str, Procedure]:
    """Each key's latest approved version. A retired one stays, as instruments and authorisations name it."""
    approved = ProcedureDefinition.objects.exclude(approved_at=None).order_by("key", "number")
    latest = {key: row for key, *row in approved.values_list("key", "pk", "number", "approved_at")}
    return {key: _procedure(*row) for key, row in latest.items()}
