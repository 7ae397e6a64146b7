"""What today's rules would change on a certificate, given the readings and the register of its day."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta
from hashlib import sha256

from dateutil.relativedelta import relativedelta
from django.utils import timezone

from calibration.frozen.content import FORMAT, Content, Difference, Finding, difference
from calibration.frozen.differences import reported
from calibration.models import ProcedureSettings, Run
from calibration.models.upgrades import Moved
from calibration.procedures import procedure_at, procedures
from calibration.procedures.document import DocumentError
from calibration.procedures.evaluation import evaluate
from calibration.sheets.calibrators import first_run
from lims.audit.models import AuditEntry
from lims.core.text import NOTHING, Text
from lims.instruments.models import Instrument

Change = tuple[Moved, Difference]

_RESULTS = Text("Results", "校准结果")
_AS_PRINTED = Text("As printed", "见证书")
_REFUSED = Text("No longer calculated: {why}", "现已不能计算：{why}")
_DEPARTURE = Text("Departure", "偏离")
_MARK = Text("Accreditation mark, for work at “{place}”", "认可标志（校准地点：{place}）")
_MARKED = (Text("Printed", "有"), Text("Not printed", "无"))
_NEXT_DATE = Text("Next calibration", "建议下次校准")


def present_rules() -> str:
    """Another value means that there is something new to check."""
    versions = sorted(
        (key, procedure.version) for key, procedure in procedures().items() if not procedure.has_own_rules
    )
    return sha256(repr((FORMAT, versions)).encode()).hexdigest()


def is_of_older_rules(content: Content) -> bool:
    return content["format"] < FORMAT or _has_older_calculation(content)


def _has_older_calculation(content: Content) -> bool:
    """A laboratory's new version of its own procedure corrects no rule: each run keeps its own."""
    today = procedure_at(content["procedure"]["key"])
    return not today.has_own_rules and content["procedure"]["version"] < today.version


def _printed(findings: list[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding["departure"] or finding.get("omission")]


def _beyond(findings: list[Finding], others: list[Finding]) -> Iterator[Text]:
    """The findings that the others lack. New wording alone is no change."""
    held = Counter((each["code"], each["field"]) for each in others)
    for each in findings:
        held[key := (each["code"], each["field"])] -= 1
        if held[key] < 0:
            yield Text(each["message"], each["message_zh"])


def _of_calculation(content: Content) -> Iterator[Change]:
    try:
        today = evaluate(content["document"])
    except DocumentError as error:
        yield Moved.FIGURE, difference(_RESULTS, _AS_PRINTED, _REFUSED.format(why=error.faults[0].text))
        return
    now = content.copy()
    now["results"], now["procedure"] = today["results"], content["procedure"].copy()
    now["procedure"]["version"] = procedure_at(content["procedure"]["key"]).version
    before, after = dict(reported(content)), dict(reported(now))
    for key, (label, _text) in (after | before).items():
        was, is_now = (said[key][1] if key in said else NOTHING for said in (before, after))
        if was != is_now:
            yield Moved.VERDICT if key.endswith(" verdict") else Moved.FIGURE, difference(label, was, is_now)
    if (printed := _printed(today["findings"])) or _printed(content["findings"]):
        # Not the frozen findings: the sheet adds its own to those, and names their fields otherwise.
        then = _printed(evaluate(content["document"], content["procedure"]["version"])["findings"])
        yield from ((Moved.DEPARTURE, difference(_DEPARTURE, NOTHING, new)) for new in _beyond(printed, then))
        yield from ((Moved.DEPARTURE, difference(_DEPARTURE, old, NOTHING)) for old in _beyond(then, printed))


def _of_mark(content: Content) -> Iterator[Change]:
    laboratory, place = content["laboratory"], content["place"]
    if (laboratory["mark"] or laboratory["accreditation_number"]) and not place["is_laboratory"]:
        settings = ProcedureSettings.as_of(content["procedure"]["key"], content["settings"]["version"])
        if not settings.covers_site:
            yield Moved.MARK, difference(_MARK.format(place=place["address"]), *_MARKED)


def _months_counted(opened_on: date, printed: date) -> int | None:
    """The interval from which release 0.1.0 proposed a date. It counted from the day the sheet was opened."""
    end = printed + timedelta(days=1)
    months = (end.year - opened_on.year) * 12 + end.month - opened_on.month
    return months if months > 0 and opened_on + relativedelta(months=months) == end else None


def recounted_next_date(run: Run) -> str | None:
    """The right next date, where release 0.1.0 proposed a wrong one. One that a person typed is theirs."""
    content, first = run.frozen.content, first_run(run)
    if content["format"] > 1 or not (printed := content["details"]["next_due"]):
        return None
    if not (months := _months_counted(timezone.localdate(first.created_at), date.fromisoformat(printed))):
        return None
    day = date.fromisoformat(content["details"]["calibrated_on"])
    if (right := str(Instrument(interval_months=months).due_after(day))) == printed:
        return None
    started = (
        AuditEntry.objects.about(first).filter(action="created").values_list("changes", flat=True).first()
    )
    return right if started and started.get("next_due") == ["", printed] else None


def _of_next_date(run: Run, content: Content) -> Iterator[Change]:
    if right := recounted_next_date(run):
        printed = content["details"]["next_due"]
        yield Moved.NEXT_DATE, difference(_NEXT_DATE, Text(printed, printed), Text(right, right))


def changes_to(run: Run) -> list[Change]:
    content = run.frozen.content
    changes = list(_of_calculation(content)) if _has_older_calculation(content) else []
    if content["format"] == 1:
        changes += [*_of_mark(content), *_of_next_date(run, content)]
    return changes
