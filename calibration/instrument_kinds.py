"""What the register of instruments is told of a procedure."""

from collections.abc import Mapping
from functools import partial

from calibration.procedures.document import DocumentError, validate
from calibration.procedures.procedure import Procedure
from lims.core.text import Text
from lims.instruments.kinds import InstrumentKind


def _item_faults(procedure: Procedure, item: Mapping[str, str]) -> dict[str, Text]:
    try:
        validate(procedure.item, item)
    except DocumentError as error:
        return {fault.field: fault.text for fault in error.faults}
    return {}


def kind_of(procedure: Procedure) -> InstrumentKind:
    faults = partial(_item_faults, procedure)
    return InstrumentKind(
        procedure.title, procedure.item_entries, faults, procedure.name_of, procedure.size_of, procedure.point
    )
