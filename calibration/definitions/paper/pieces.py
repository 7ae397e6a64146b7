"""Which pieces of a set, such as a box of weights, made each row's load."""

from dataclasses import dataclass
from functools import cached_property

from calibration.definitions.paper.rows import Row, tables_of
from calibration.frozen.content import Content, StandardCopy
from lims.standards.figures import in_words
from lims.standards.pieces import label_of


@dataclass(frozen=True)
class PieceSet:
    standard: StandardCopy

    @cached_property
    def pieces(self) -> dict[str, dict[str, str]]:
        return {
            label_of(each, self.standard["unit"]): each for each in self.standard["certificate"]["pieces"]
        }

    def load_of(self, row: Row) -> str:
        """A load's term is named after its pieces."""
        terms = row.readings.get("uncertainties", {}).get(self.standard["role"], [])
        names = (term.get("name", "") for term in terms)
        return next((name for name in names if name.split(" + ")[0] in self.pieces), "/")


def sets_of(content: Content) -> dict[str, PieceSet]:
    """By role."""
    return {
        used["role"]: PieceSet(used) for used in content["standards"] if used["certificate"].get("pieces")
    }


def pieces_used(content: Content) -> list[dict[str, str]]:
    """Each piece that was in a load, with what its certificate says of it."""
    sets, used = sets_of(content), {}
    for table, rows in tables_of(content):
        for box in (sets[role.key] for role in table.standards if role.key in sets):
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
