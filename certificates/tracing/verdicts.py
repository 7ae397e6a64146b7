"""Whether a verification would have ended otherwise, had its results moved as a recall finds."""

from dataclasses import replace
from functools import cache

from calibration.frozen.content import Content, Result
from calibration.legal_metrology.models import Regulation
from calibration.legal_metrology.verdicts import judge
from calibration.procedures import frozen_procedure
from calibration.procedures.shifts import Shift


def _moved(result: Result, shifts: list[Shift]) -> Result:
    moved = result.copy()
    for shift in shifts:
        if shift.judged is not None and shift.result.items() <= result.items():
            moved["error" if "error" in result else "value"] = shift.judged
    return moved


def _regulation(procedure: str, version: int) -> Regulation:
    return Regulation.objects.get(procedure=procedure, version=version)


class Rejudging:
    """It judges by the limits that each run was signed under, and reads each version of those once."""

    def __init__(self) -> None:
        self.regulation = cache(_regulation)

    def _verdicts(self, content: Content, shifts: list[Shift]) -> tuple[str, list[str]]:
        regulation = self.regulation(content["procedure"]["key"], content["verification"]["version"])
        results = [_moved(result, shifts) for result in content["results"]]
        verdict = judge(regulation, frozen_procedure(content), content["document"]["item"], {}, results)
        return verdict.judged_as, [item.verdict for item in verdict.items]

    def marked(self, content: Content, shifts: list[Shift]) -> list[Shift]:
        """The shifts, with `changes_verdict` on those that change an item's verdict or the class met."""
        moving = [shift for shift in shifts if shift.by]
        if "verification" not in content or not moving:
            return shifts
        signed = self._verdicts(content, [])
        if self._verdicts(content, moving) == signed:
            return shifts
        # A better class may be met only once several have moved.
        causes = [shift for shift in moving if self._verdicts(content, [shift]) != signed] or moving
        return [replace(shift, changes_verdict=shift in causes) for shift in shifts]
