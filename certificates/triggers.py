from certificates.models import Certificate
from lims.audit.protection import Protection, Row, quoted

_ENDING = ("state", "ended_at", "end_reason")


def _issued_certificate_changes(row: Row) -> str:
    """An issued certificate can only end, and only once."""
    state = Certificate.State
    ends = (
        f"{row.old('state')} = '{state.ISSUED}' AND {row.new('ended_at')} IS NOT NULL"
        f" AND {row.new('state')} IN ({quoted([state.SUPERSEDED, state.WITHDRAWN])})"
    )
    return (
        f"{row.old('state')} NOT IN ({quoted([state.RENDERING, state.FAILED])})"
        f" AND ({row.changes_other_than(*_ENDING)} OR {row.changes(*_ENDING)} AND NOT ({ends}))"
    )


PROTECTED = [
    Protection(
        "certificates.Certificate",
        "A certificate cannot be deleted, nor changed once issued.",
        _issued_certificate_changes,
    ),
    Protection("certificates.SealingCertificate", "A sealing certificate cannot be changed or deleted."),
    Protection("certificates.FrozenFact", "What a signed run rests on cannot be changed or deleted."),
    Protection("certificates.FactUse", "What a signed run rests on cannot be changed or deleted."),
]
