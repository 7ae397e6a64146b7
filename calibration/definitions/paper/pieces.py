"""Which pieces of a set, such as a box of weights, made each row's load."""

from dataclasses import dataclass
from functools import cached_property

from calibration.definitions.paper.rows import Row, tables_of
from calibration.frozen.content import Content, StandardCopy
from calibration.frozen.served_points import ref_of_copy
from lims.standards.figures import in_words
from lims.standards.pieces import label_of


@dataclass(frozen=True)
class _Box:
    standard: StandardCopy

    @cached_property
    def pieces(self) -> dict[str, dict[str, str]]:
        return {
            label_of(each, self.standard["unit"]): each for each in self.standard["certificate"]["pieces"]
        }

    def load_of(self, row: Row) -> str:
        """A load's term is named after its pieces."""
        terms = row.readings.get("uncertainties", {}).get(self.standard["role"], [])
        is_alone, ref = "points" not in self.standard, ref_of_copy(self.standard)
        names = (term.get("name", "") for term in terms if is_alone or term.get("ref") == ref)
        return next((name for name in names if name.split(" + ")[0] in self.pieces), "/")


@dataclass(frozen=True)
class PieceSet:
    """The sets that played one role, each at its own points."""

    boxes: list[_Box]

    def load_of(self, row: Row) -> str:
        return next((load for box in self.boxes if (load := box.load_of(row)) != "/"), "/")


def sets_of(content: Content) -> dict[str, PieceSet]:
    """By role."""
    sets: dict[str, PieceSet] = {}
    for used in (used for used in content["standards"] if used["certificate"].get("pieces")):
        sets.setdefault(used["role"], PieceSet([])).boxes.append(_Box(used))
    return sets


def pieces_used(content: Content) -> list[dict[str, str]]:
    """Each piece that was in a load, with what its certificate says of it."""
    sets, used = sets_of(content), {}
    for table, rows in tables_of(content):
        for box in (box for role in table.standards if role.key in sets for box in sets[role.key].boxes):
            names = {name for row in rows for name in box.load_of(row).split(" + ")}
            number, unit = box.standard["number"], box.standard["unit"]
            # The name of a very large load is cut short.
            is_cut = any(name.endswith("…") for name in names)
            for name, piece in box.pieces.items():
                if is_cut or name in names:
                    used[number, name] = {
                        "number": number,
                        "name": name,
                        "correction": f"{piece['correction']} {unit}".strip(),
                        "uncertainty": in_words([piece], unit),
                    }
    return list(used.values())
