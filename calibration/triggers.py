from calibration.models import State
from calibration.workflow import TRANSITIONS
from lims.audit.protection import Protection, Row, quoted


def _frozen_run_changes(row: Row) -> str:
    """A frozen run only moves on as the workflow allows, or joins an order if it has none."""
    old, new = row.old("state"), row.new("state")
    moves = quoted(sorted({f"{move.source} {move.target}" for move in TRANSITIONS}))
    returned = f"{new} = '{State.DRAFT}' AND {row.new('submission')} IS NULL"
    rewritten = row.changes_other_than("state", "submission", "order_item", "updated_at")
    return (
        f"{old} <> '{State.DRAFT}' AND ({rewritten}"
        f" OR {row.changes('order_item')} AND {row.old('order_item')} IS NOT NULL"
        f" OR {row.changes('state')} AND ({old} || ' ' || {new}) NOT IN ({moves})"
        f" OR {row.changes('submission')} AND NOT ({returned}))"
    )


def _approved_definition_changes(row: Row) -> str:
    """Once it is no draft, it can only be retired, and only once."""
    retired = f"{row.old('state')} = 'approved' AND {row.new('state')} = 'retired'"
    rewritten = row.changes_other_than("state", "retired_at", "version", "updated_at")
    return (
        f"{row.old('state')} <> 'draft' AND ({rewritten}"
        f" OR {row.changes('state', 'retired_at')} AND NOT ({retired}))"
    )


PROTECTED = [
    Protection(
        "calibration.ProcedureDefinition",
        "A definition cannot be deleted, nor changed once approved.",
        _approved_definition_changes,
    ),
    Protection("calibration.Run", "A run cannot be deleted, nor changed while frozen.", _frozen_run_changes),
    Protection("calibration.Submission", "A submission cannot be changed or deleted."),
    Protection("calibration.Step", "A step of a run cannot be changed or deleted."),
    Protection("calibration.StandardUse", "The use of a standard cannot be changed or deleted."),
]
