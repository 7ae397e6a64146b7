from calibration.proposals.models import PENDING
from lims.audit.protection import Protection, Row, quoted


def _proposal_changes(row: Row) -> str:
    """What one manager approves must be what the other proposed, and a decision stands."""
    steps = ("state", "proposed_at", "decided_by", "decided_at", "answer", "updated_at")
    return f"{row.old('state')} NOT IN ({quoted(PENDING)}) OR {row.changes_other_than(*steps)}"


PROTECTED = [
    Protection("proposals.Proposal", "A proposal cannot be deleted or rewritten.", _proposal_changes),
    Protection("proposals.SecondPersonRule", "A version of the rule cannot be changed or deleted."),
]
