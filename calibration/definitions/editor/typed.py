"""What the editor's page sends: its fields as a tree, and the button that was pressed."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from lims.core.text import narrow

_DEEPEST = 14
_TWIN = re.compile(r"#\d+$")


class Typed(dict[str, Any]):
    """Fields by the parts of their names. A list's parts are under the places that they had on the page.

    They keep those names when they move, so a trial's readings stay with their cell.
    """

    @classmethod
    def of(cls, fields: Mapping[str, str]) -> "Typed":
        tree = cls()
        for name, text in fields.items():
            *path, last = name.split(".", _DEEPEST)
            tree.at(path)[last] = text.encode(errors="replace").decode().replace("\0", "")
        return tree

    def at(self, path: Iterable[str]) -> "Typed":
        found = self
        for key in path:
            if not isinstance(found.get(key), Typed):
                found[key] = Typed()
            found = found[key]
        return found

    def part(self, key: str) -> "Typed":
        return found if isinstance(found := self.get(key), Typed) else Typed()

    def text(self, key: str) -> str:
        return found.strip() if isinstance(found := self.get(key), str) else ""

    def word(self, key: str) -> str:
        """A key or a number, in which a Chinese keyboard's full-width signs mean the plain ones."""
        return narrow(self.text(key))

    def given(self, *keys: str) -> dict[str, Any]:
        return {key: self.text(key) for key in keys if self.text(key)}

    def placed(self, key: str) -> list[tuple[str, "Typed"]]:
        return [(place, part) for place, part in self.part(key).items() if isinstance(part, Typed)]

    def parts(self, key: str) -> list["Typed"]:
        return [part for _place, part in self.placed(key)]

    def keyed(self, key: str) -> Iterator[tuple[str, str, "Typed"]]:
        """Each of a list's parts, after its place and its slot."""
        placed = self.placed(key)
        for (place, part), slot in zip(placed, slots(part.word("key") for _, part in placed), strict=True):
            yield place, slot, part

    def press(self, action: str) -> str:
        """Add, remove or move a part. Gives the path that it then has on the page, or its list's."""
        verb, _, path = action.partition(":")
        keys = path.split(".", _DEEPEST)
        if verb == "add":
            parts = self.at(keys)
            parts["new"] = Typed(is_new="1")
            return f"{path}.{len(parts) - 1}"
        *within, place = keys
        parts = self.at(within)
        if place not in parts or verb not in {"remove", "up", "down"}:
            return ""
        if verb == "remove":
            del parts[place]
            return ".".join(within)
        order = list(parts)
        to = min(max(order.index(place) + (1 if verb == "down" else -1), 0), len(order) - 1)
        order.remove(place)
        order.insert(to, place)
        for each in order:
            parts[each] = parts.pop(each)
        return ".".join([*within, str(to)])


def slots(keys: Iterable[str]) -> list[str]:
    """Where each part's values are kept. Two parts may share a key for a while, and must not share values."""
    found: list[str] = []
    for n, key in enumerate(keys):
        found.append(f"{key}#{n}" if key in found else key)
    return found


def key_of(slot: str) -> str:
    return _TWIN.sub("", slot)


# A draft that came by the API or in a file may have anything anywhere.
def as_dict(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def as_list(value: object) -> list[Any]:
    return value if isinstance(value, list) else []


def as_text(value: object) -> str:
    return "" if value is None or isinstance(value, dict | list) else str(value)


def dicts(part: Mapping[str, Any], key: str) -> list[dict[str, Any]]:
    return [as_dict(each) for each in as_list(part.get(key))]


def slotted(part: Mapping[str, Any], key: str) -> list[tuple[int, str, dict[str, Any]]]:
    parts = dicts(part, key)
    keys = slots(as_text(each.get("key")) for each in parts)
    return [(n, keys[n], each) for n, each in enumerate(parts)]
