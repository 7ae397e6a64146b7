"""The laboratory's approved definitions, as procedures beside the built-in ones."""

import json
from dataclasses import replace
from functools import lru_cache
from typing import Any

from calibration.instrument_kinds import kind_of
from calibration.models import ProcedureDefinition
from calibration.procedures import carried_procedure
from calibration.procedures.procedure import Procedure
from lims.core.live import read_once
from lims.instruments.kinds import InstrumentKind


@lru_cache(maxsize=1024)
def _procedure(pk: int, number: int, approved_at: object) -> Procedure:
    """An approved version never changes. The time tells it from one in a database that was restored since."""
    text = ProcedureDefinition.objects.values_list("text", flat=True).get(pk=pk)
    return carried_procedure(json.loads(text), number)


@read_once
def _latest() -> dict[str, Any]:
    approved = ProcedureDefinition.objects.exclude(approved_at=None).order_by("key", "number")
    return {
        row.key: row
        for row in approved.values_list("key", "pk", "number", "approved_at", "state", named=True)
    }


@read_once
def defined_procedures() -> dict[str, Procedure]:
    """Each key's latest approved version. A retired one stays, as instruments and authorisations name it."""
    return {key: _procedure(row.pk, row.number, row.approved_at) for key, row in _latest().items()}


@read_once
def defined_kinds() -> dict[str, InstrumentKind]:
    return {
        key: replace(
            kind_of(_procedure(row.pk, row.number, row.approved_at)),
            may_change=True,
            is_retired=row.state == ProcedureDefinition.State.RETIRED,
        )
        for key, row in _latest().items()
    }
