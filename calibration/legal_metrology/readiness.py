"""Whether a procedure can verify, and why not. A 计量标准 is asked for by each run, on its own day."""

from django.db.models import Exists

from calibration.legal_metrology.models import Institute, Regulation
from calibration.procedures import procedures
from calibration.procedures.procedure import Procedure
from lims.core.text import Text

_NO_LIMITS = Text(
    "This procedure cannot verify until a manager has entered and confirmed its regulation's limits.",
    "管理员录入并确认检定规程的限值后，本项目才能开展检定。",
)
_STOPPED = Text("The laboratory has stopped verifying by this procedure.", "本项目已停止开展检定。")
_NO_LONGER_FITS = Text(
    "The limits were entered for other quantities or units than the definition has. "
    "A manager must check and confirm them again.",
    "录入限值时的被测量或单位与定义不一致，请管理员重新核对并确认。",
)
_NO_NUMBER = Text(
    "A manager must first enter the number of the laboratory's authorisation to verify.",
    "请管理员先填写本机构的计量授权证书号。",
)


def objection(regulation: Regulation, procedure: Procedure, authorisation_number: str) -> Text | None:
    if not regulation.version:
        return _NO_LIMITS
    if not regulation.is_in_force:
        return _STOPPED
    if not regulation.fits(procedure):
        return _NO_LONGER_FITS
    return None if authorisation_number else _NO_NUMBER


def why_cannot_verify(procedure: str) -> Text | None:
    """None where it can."""
    if not (regulation := Regulation.current(procedure)).version:
        return _NO_LIMITS
    return objection(regulation, regulation.method, Institute.current().authorisation_number)


def procedures_that_verify() -> list[str]:
    """Their keys, in one query."""
    authorised = Institute.objects.exclude(authorisation_number="")
    present = Regulation.objects.present().filter(Exists(authorised), is_in_force=True)
    known = procedures()
    return [each.procedure for each in present if each.procedure in known and each.fits(each.method)]
