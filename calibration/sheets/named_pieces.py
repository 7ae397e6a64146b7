"""The field in which a technician names the pieces of a set, where they were not the fewest."""

from collections.abc import Iterable

from calibration.procedures.procedure import Role
from lims.core.text import Text
from lims.core.text.entries import Entry
from lims.core.text.language import local
from lims.core.text.numbers import plain
from lims.standards.kinds import KINDS
from lims.standards.pieces import Load

_LABEL = Text("{role}: other pieces", "{role}：另选组合")
_TAKEN = Text("Pieces taken: {loads}", "所用各件：{loads}")
_HINT = Text("If not the fewest: 20(*); 50 + 20 + 10", "非最少件数时填写，如 20(*); 50 + 20 + 10")


def pieces_key(role: Role) -> str:
    return f"pieces.{role.key}"


def piece_entries(roles: Iterable[Role]) -> list[Entry]:
    return [
        Entry(pieces_key(role), _LABEL.format(role=role.label), "line", required=False, hint=_HINT)
        for role in roles
        if role.kind in KINDS and KINDS[role.kind].is_set
    ]


def loads_in_words(loads: Iterable[Load]) -> str:
    """For the technician to hold against what was on the pan. The budget has them too, but is folded."""
    named = (
        f"{plain(load.nominal)} {load.unit}".strip() + f" = {load.name}"
        if len(load.pieces) > 1
        else load.name
        for load in loads
    )
    return local(_TAKEN.format(loads="; ".join(named)))
