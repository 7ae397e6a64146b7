"""A sheet as a verification: its verdict so far, what it is made under, and what bars a pass."""

from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING, Literal

from calibration.assessed_standards.choosing import NoAssessedStandard, assessed_standard_for
from calibration.frozen.content import AssessedStandardCopy
from calibration.legal_metrology.entries import MONTHS, SERVICE, VERDICT, kept_original
from calibration.legal_metrology.models import Institute, Regulation
from calibration.legal_metrology.readiness import objection
from calibration.legal_metrology.tables import class_title, read_whole
from calibration.legal_metrology.verdicts import Item, Verdict, judge
from calibration.procedures.findings import Finding
from lims.core.text import InputError, Text
from lims.core.text.nothing import says_nothing
from lims.instruments.models import Instrument

if TYPE_CHECKING:
    from calibration.sheets.sheet import Sheet

# Those on the accredited scope, and on limits and required items, which here are the regulation's.
_NOT_OF_A_VERIFICATION = {
    *("outside_scope", "site_outside_scope"),
    *("beyond_tolerance", "tolerance_differs", "outflow_time", "point_choice", "item_omitted"),
}
_LEFT_OUT = Text(
    "It cannot pass until these are done in full: {items}.", "以下项目检完之前不能判为合格：{items}。"
)
_NO_LIMIT = Text(
    "It cannot pass, as no limit was entered for this item's {items}. "
    "Check the instrument's data, or ask a manager.",
    "本器具的{items}未录入限值，不能判为合格。请核对器具信息，或联系管理员。",
)
_DEPARTS = Text(
    "It cannot pass with a departure or a stated deviation. Repeat the work as the regulation asks.",
    "存在偏离时不能判为合格，请按规程要求重新检定。",
)
_LOWER = Text(
    "The item does not meet its marked class, {marked}. It passes as {met}.",
    "本器具不符合所标的 {marked}，按 {met}判为合格。",
)


def _named(items: list[Item]) -> Text:
    names = list(dict.fromkeys(item.name for item in items))
    return Text(", ".join(name.en for name in names), "、".join(name.zh for name in names))


class Judgement:
    """It is made once the sheet is calculated. `verdict` is None while the procedure cannot verify."""

    def __init__(self, sheet: "Sheet", regulation: Regulation) -> None:
        self.sheet, self.regulation, self.institute = sheet, regulation, Institute.current()
        original = kept_original(sheet.run)
        self.authorisation_number = (
            original["verification"]["authorisation_number"]
            if original
            else self.institute.authorisation_number
        )
        self.refusal = objection(regulation, sheet.procedure, self.authorisation_number)
        self.verdict: Verdict | None = None
        if not self.refusal:
            self.verdict = judge(regulation, sheet.procedure, sheet.run.item, sheet.values, sheet.results)
        self.assessed_standard: AssessedStandardCopy | None = None
        self.months = regulation.longest_months

    @property
    def has_failed(self) -> bool:
        return bool(self.verdict and self.verdict.failed)

    @property
    def outcome(self) -> Literal["pass", "fail"] | None:
        """None while it is still open, or a pass is barred."""
        if self.has_failed:
            return "fail"
        is_open = (
            not self.verdict or self.verdict.left_out or self.sheet.obstacles.keys() - {"amendment.reason"}
        )
        return None if is_open else "pass"

    @property
    def class_met(self) -> Text | None:
        is_stated = self.outcome == "pass" and self.verdict and self.verdict.judged_as
        return class_title(self.verdict.judged_as) if is_stated and self.verdict else None

    @property
    def valid_until(self) -> date | None:
        if not (self.outcome == "pass" and self.sheet.day and self.months):
            return None
        return Instrument(interval_months=self.months).due_after(self.sheet.day)

    def drop_findings(self) -> None:
        """Those of a calibration. It comes before the sheet asks what must be said of its findings."""
        kept = (each for each in self.sheet.findings if each.code not in _NOT_OF_A_VERIFICATION)
        self.sheet.findings = [each for each in kept if not each.omission]

    def check(self) -> None:
        """Add to the sheet what keeps it back. It comes after the sheet's other checks."""
        sheet = self.sheet
        if not (verdict := self.verdict):
            assert self.refusal
            sheet.errors[SERVICE.key] = InputError(self.refusal)
            return
        self._check_interval()
        if verdict.failed:
            # The work may end at the first item that fails.
            for key in sheet.layout.checks:
                sheet.missing.pop(key, None)
        else:
            # Stating a deviation would not help.
            sheet.missing.pop("deviation", None)
        if bars := [*self._of_assessed_standard(), *(() if verdict.failed else self._bars(verdict))]:
            text = Text(" ".join(bar.en for bar in bars), "".join(bar.zh for bar in bars))
            sheet.errors[VERDICT] = InputError(text)
        elif verdict.left_out and not (verdict.failed or sheet.obstacles):
            sheet.missing[VERDICT] = _LEFT_OUT.format(items=_named(verdict.left_out))
        if verdict.is_lower_than_marked and (met := self.class_met):
            text = _LOWER.format(marked=class_title(verdict.marked_as), met=met)
            sheet.findings.append(Finding("lower_class", text, VERDICT))

    def _check_interval(self) -> None:
        if typed := self.sheet.values.get(MONTHS.key):
            try:
                self.months = read_whole(typed, 1, self.regulation.longest_months or 1)
            except InputError as error:
                self.sheet.errors[MONTHS.key] = error

    def _of_assessed_standard(self) -> Iterator[Text]:
        sheet = self.sheet
        chosen = sheet.register.chosen
        if sheet.day:
            used = [chosen[key].standard.pk for key in sheet.choices if key in chosen]
            try:
                self.assessed_standard = assessed_standard_for(sheet.run.procedure, used, sheet.day)
            except NoAssessedStandard as lack:
                # The main standard may be the one that is still to be chosen.
                if len(used) in {0, len(sheet.choices)}:
                    yield lack.text

    def _bars(self, verdict: Verdict) -> Iterator[Text]:
        if unlimited := [item for item in verdict.items if item.lacks_limit]:
            yield _NO_LIMIT.format(items=_named(unlimited))
        departs = any(finding.departure for finding in self.sheet.findings)
        if departs or not says_nothing(self.sheet.values.get("deviation", "")):
            yield _DEPARTS
