"""An import in two steps: a plan, which only reads, and carrying it out in one transaction."""

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from django.core.exceptions import ValidationError

from lims.accounts.access import require_role
from lims.accounts.models import User
from lims.audit.context import Channel, because, through
from lims.audit.services import one_batch
from lims.core.locks import take_turn
from lims.core.text import InputError, Text
from lims.core.text.language import local
from lims.site.imports.kinds import KINDS
from lims.site.imports.kinds.kind import Write
from lims.site.imports.rows import Action, Row
from lims.site.imports.tables import read_table

Item = TypeVar("Item")
# Is told how many rows are done, and of how many.
Progress = Callable[[int, int], None]
_REFUSED = Text("Row {line}: {cause}", "第 {line} 行：{cause}")
_UNPLACED = Text(
    "These columns are not imported for instruments whose procedure lacks them: {names}.",
    "校准项目中没有以下各项的器具，不导入这些列：{names}。",
)
_REASON = Text("Imported from {name}", "导入自 {name}")


@dataclass
class Plan:
    rows: list[Row]
    notes: list[str]
    writes: list[Write]

    @property
    def counts(self) -> dict[str, int]:
        counted = Counter(row.action for row in self.rows)
        return {action.value: counted[action] for action in Action}

    @property
    def refusals(self) -> list[str]:
        return [
            local(_REFUSED.format(line=row.line, cause=cause)) for row in self.rows for cause in row.causes
        ]

    @property
    def digest(self) -> str:
        """The same for two plans that a preview would show alike."""
        digest = hashlib.sha256()
        for row in self.rows:
            digest.update(json.dumps([row.line, row.action, row.link, row.changes]).encode())
        return digest.hexdigest()


def _unwatched(done: int, total: int) -> None:
    """Nobody is shown the progress."""


def _counted(progress: Progress, items: Sequence[Item]) -> Iterator[Item]:
    for done, item in enumerate(items):
        if done % 100 == 0:
            progress(done, len(items))
        yield item


def plan_import(actor: User, kind: str, content: bytes, progress: Progress = _unwatched) -> Plan:
    """Work out what a file would change, without changing anything.

    Raises InputError for a file that cannot be read at all.
    """
    require_role(actor, *KINDS[kind].roles)
    table = read_table(content, KINDS[kind].columns())
    writes = list(KINDS[kind].plan(actor, table.rows, partial(_counted, progress)))
    advice = dict.fromkeys(line for row in table.rows for line in row.advice)
    unplaced = dict.fromkeys(text[:40] for row in table.rows if not row.causes for text in row.unplaced)
    left_out = [local(_UNPLACED.format(names=", ".join(unplaced)))] if unplaced else []
    return Plan(table.rows, [*advice, *table.notes, *left_out], writes)


def carry_out(plan: Plan, name: str, progress: Progress = _unwatched) -> None:
    """All or nothing. The services check each row again, and refuse what has changed since the plan."""
    if refusals := plan.refusals:
        raise InputError(Text(refusals[0], refusals[0]))
    with one_batch(), through(Channel.IMPORT), because(local(_REASON.format(name=name))):
        # Two imports at once would not see each other's instruments.
        take_turn(b"importer")
        for row, write in _counted(progress, plan.writes):
            try:
                write()
            except ValidationError as refusal:
                raise InputError(_REFUSED.format(line=row.line, cause=" ".join(refusal.messages))) from None
