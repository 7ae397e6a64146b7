"""What has been corrected since a run was submitted: its content, beside what would be frozen now."""

from collections.abc import Iterator
from copy import copy
from typing import Any

from django.utils import timezone

from calibration.frozen.content import FORMAT, Content, Difference, difference
from calibration.frozen.facts import Fact, Kind, facts_of
from calibration.frozen.freezing import content_of
from calibration.joint_sheets.models import Member
from calibration.models import Action, Authorisation, Run, State
from calibration.procedures.document import DocumentError
from calibration.sheets.history import shown_entry
from calibration.sheets.sheet import Sheet
from lims.accounts.models import Role, User
from lims.core.text import NOTHING, Text

WAITING = (State.SUBMITTED, State.REVIEWED)
# What `corrections_since` reads of a run, for a list to fetch with it.
COMPARED = ("submission", "instrument__customer", "order_item__order")
# Keys with no name are listed only where nothing else has changed, and a few say enough.
MOST_RAW = 5
_REVIEWER = Text("Reviewer", "核验员")
_REVIEWERS_AUTHORISATION = Text("Authorisation of {name} to review, on {day}", "{name} 在 {day} 的核验授权")
_AUTHORISED = (Text("Valid", "有效"), Text("None, or void", "无授权或已作废"))


def corrections_since(run: Run) -> list[Difference]:
    """Each thing that a waiting run rests on and that is no longer so, old beside new."""
    if run.state not in WAITING:
        return []
    # Only what is shared on a joint sheet can be retyped under a waiting run.
    if retyped := Member.objects.filter(run=run).values_list("owed", flat=True).first():
        run = copy(run)
        run.entries = run.entries | retyped
    sheet = Sheet(run)
    content = _of_content(sheet)
    if content and retyped and (readings := list(_of_readings(sheet))):
        content = readings + [each for each in content if not each["label"].startswith("document.readings.")]
    return [*content, *(wish.difference for wish in sheet.new_wishes), *_of_review(run)]


def _of_readings(sheet: Sheet) -> Iterator[Difference]:
    """The cells that differ from the frozen document, by the names that the sheet gives them."""
    for grid in sheet.layout.shown:
        frozen: Any = sheet.run.frozen.content["document"]["readings"].get(grid.quantity.key, [])
        points = frozen if isinstance(frozen, list) else [frozen]
        for row, point in zip((row for row in sheet.rows if row.grid is grid), points, strict=False):
            for entry in (entry for entry in grid.entries if entry.key not in grid.picks):
                key, was = f"{row.key}.{entry.key}", _cell(point, entry.key)
                if was != (now := sheet.values.get(key, sheet.typed(key))):
                    shown = (Text(text, text) if text else NOTHING for text in (was, now))
                    yield difference(sheet.layout.label(key, sheet.run.entries), *shown)


def _cell(part: Any, key: str) -> str:
    for step in key.split("."):
        named = {str(at): inner for at, inner in enumerate(part)} if isinstance(part, list) else part or {}
        part = named.get(step)
    return part or ""


def _of_content(sheet: Sheet) -> list[Difference]:
    run, obstacles = sheet.run, sheet.obstacles
    if not obstacles:
        try:
            return compare(run.frozen.content, _with_same_people(content_of(sheet), run.frozen.content))
        except DocumentError as error:
            obstacles = {fault.field: fault.text for fault in error.faults}
    return [_obstacle(sheet, key, why) for key, why in obstacles.items()]


def _obstacle(sheet: Sheet, key: str, why: Text) -> Difference:
    entries, layout = sheet.run.entries, sheet.layout
    was = shown_entry(layout, key, entries[key]) if entries.get(key) and layout.entry(key) else NOTHING
    return difference(layout.label(key, entries), was, why)


def _with_same_people(now: Content, frozen: Content) -> Content:
    """Who did the work cannot change, though a release may choose otherwise whom to name. Their names can."""
    names = dict(
        User.objects.filter(pk__in=[each["id"] for each in frozen["technicians"]]).values_list("pk", "name")
    )
    now["technicians"] = [{"id": each["id"], "name": names[each["id"]]} for each in frozen["technicians"]]
    return now


def _of_review(run: Run) -> Iterator[Difference]:
    if not (run.state == State.REVIEWED and (review := run.frozen.step(Action.APPROVE)) and review.actor):
        return
    day, name = timezone.localdate(review.at), review.actor.name
    if name != review.name:
        yield difference(_REVIEWER, Text(review.name, review.name), Text(name, name))
    held = Authorisation.objects.holding_on(day)
    if not held.filter(user=review.actor, role=Role.REVIEWER, procedure=run.procedure).exists():
        yield difference(_REVIEWERS_AUTHORISATION.format(name=name, day=day), *_AUTHORISED)


def compare(frozen: Content, now: Content) -> list[Difference]:
    """The facts in which two contents of one run differ: the causes, and then their effects.

    What an earlier release froze is not held to the keys and the advice that have been added since.
    """
    before, after = facts_of(frozen), facts_of(now)
    is_older = frozen["format"] < FORMAT or frozen["procedure"]["version"] < now["procedure"]["version"]
    changed: dict[Kind, list[Difference]] = {kind: [] for kind in Kind}
    for key, fact in (after | before).items():
        was, is_now = before.get(key), after.get(key)
        if was and is_now and was.value == is_now.value:
            continue
        if not (is_older and (fact.kind is Kind.ADVICE or (fact.may_be_new and not was))):
            changed[fact.kind].append(difference(fact.label, *_shown(was, is_now)))
    named = (changed[Kind.CAUSE] or changed[Kind.TERM]) + changed[Kind.EFFECT] + changed[Kind.ADVICE]
    return named or changed[Kind.RAW][:MOST_RAW]


def _shown(was: Fact | None, now: Fact | None) -> tuple[Text, Text]:
    if was and now and was.shown == now.shown:
        return was.in_full, now.in_full
    return was.shown if was else NOTHING, now.shown if now else NOTHING
