"""What a change would do to runs: which waiting ones it stops, and what it makes of recent ones."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from calibration.definitions.effects import RECENT, Effect, Moved, moved_results
from calibration.frozen.content import Content, Difference
from calibration.frozen.corrections import COMPARED, WAITING, corrections_since
from calibration.frozen.facts import conclusions
from calibration.frozen.freezing import content_of
from calibration.models import Run
from calibration.procedures.document import DocumentError
from calibration.proposals.models import Proposal
from calibration.proposals.supposing import supposing
from calibration.sheets.sheet import Sheet
from lims.accounts.models import User
from lims.core.text import NOTHING
from lims.core.text.language import local

# Each is calculated again while someone waits for the page.
MOST_WAITING = 100


class Stop(NamedTuple):
    run: Run
    differences: list[Difference]
    has_stopped_already: bool


@dataclass(frozen=True)
class Consequences:
    """What a change would do to runs.

    `tried` is None where results are not in question. `effects` are those of the tried that would move.
    """

    waiting: int = 0
    checked: int = 0
    stops: list[Stop] = field(default_factory=list)
    tried: int | None = None
    effects: list[Effect] = field(default_factory=list)


def _as_if_applied(proposal: Proposal) -> AbstractContextManager[None]:
    version = proposal.as_version()
    version.version += 1
    return supposing(proposal.key, version)


def _stops(proposal: Proposal, runs: list[Run]) -> Iterator[Stop]:
    """By the very comparison that a review and a signature make."""
    for run in runs:
        with _as_if_applied(proposal):
            then = corrections_since(run)
        now = corrections_since(run) if then else []
        if own := [each for each in then if each not in now]:
            yield Stop(run, own, bool(now))


def _calculated(run: Run) -> Content | str:
    """What would be frozen of a run today, or why nothing can be."""
    sheet = Sheet(run)
    for key, why in sheet.obstacles.items():
        return f"{local(sheet.layout.label(key, run.entries))}: {local(why)}"
    try:
        return content_of(sheet)
    except DocumentError as error:
        return local(error.faults[0].text)


def _effect(proposal: Proposal, run: Run) -> Effect:
    """Both sides take today's register, so that only the change itself shows."""
    number, before = run.frozen.content["procedure"]["version"], _calculated(run)
    if isinstance(before, str):
        return Effect(run, number, why_not=_("With today's register: %(why)s") % {"why": before})
    with _as_if_applied(proposal):
        after = _calculated(run)
    if isinstance(after, str):
        return Effect(run, number, why_not=after)
    lines = moved_results(run.method, before["results"], run.method, after["results"])
    moved = [Moved(label, *(side.replace("-", "−") for side in sides)) for label, *sides in lines]
    was, now = conclusions(before), conclusions(after)
    for key, fact in (was | now).items():
        shown = (local(said[key].shown if key in said else NOTHING) for said in (was, now))
        moved.append(Moved(local(fact.label), *shown))
    return Effect(run, number, [each for each in moved if each.before != each.after])


def _recent(runs: QuerySet[Run]) -> list[Run]:
    # An amendment keeps its original's settings.
    return list(runs.filter(submission__isnull=False, amends=None).order_by("-pk")[:RECENT])


def consequences_of(user: User, proposal: Proposal) -> Consequences | None:
    """As things stand now. None for a change that reaches no run."""
    if (reached := proposal.subject.runs(proposal.key)) is None:
        return None
    runs = Run.objects.visible_to(user).filter(reached).select_related(*COMPARED)
    waiting = runs.filter(state__in=WAITING).order_by("pk")
    checked = list(waiting[:MOST_WAITING])
    found = Consequences(waiting.count(), len(checked), list(_stops(proposal, checked)))
    if not proposal.subject.is_of_a_procedure:
        return found
    tried = [_effect(proposal, run) for run in _recent(runs)]
    moved = [effect for effect in tried if effect.moved or effect.why_not]
    return replace(found, tried=len(tried), effects=moved)
