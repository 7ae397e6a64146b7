"""The field in which a technician names the pieces of a set, where they were not the fewest."""

from collections.abc import Iterable

from calibration.procedures.procedure import Role
from lims.core.text import Text
from lims.core.text.entries import Entry
from lims.standards.kinds import KINDS

_LABEL = Text("{role}: other pieces", "{role}：另选组合")
_HINT = Text("If not the fewest: 20(*); 50 + 20 + 10", "非最少件数时填写，如 20(*); 50 + 20 + 10")


def pieces_key(role: Role) -> str:
    return f"pieces.{role.key}"


def piece_entries(roles: Iterable[Role]) -> list[Entry]:
    return [
        Entry(pieces_key(role), _LABEL.format(role=role.label), "line", required=False, hint=_HINT)
        for role in roles
        if role.kind in KINDS and KINDS[role.kind].is_set
    ]
