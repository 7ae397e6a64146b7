"""A table of kinds that a laboratory can add to. Plain Python; `live.py` reads its additions."""

from collections.abc import Callable, Iterator, Mapping, MutableMapping
from typing import TypeVar

Value = TypeVar("Value")


class LiveTable(MutableMapping[str, Value]):
    """The product's own entries, which cost no query to find, and then those that `further` gives."""

    def __init__(self, own: Mapping[str, Value] | None = None) -> None:
        self.own = dict(own or {})
        self.further: list[Callable[[], Mapping[str, Value]]] = []

    def _all(self) -> dict[str, Value]:
        return (
            self.own | {key: value for further in self.further for key, value in further().items()} | self.own
        )

    def __getitem__(self, key: str) -> Value:
        return self.own[key] if key in self.own else self._all()[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._all())

    def __len__(self) -> int:
        return len(self._all())

    def __setitem__(self, key: str, value: Value) -> None:
        self.own[key] = value

    def __delitem__(self, key: str) -> None:
        del self.own[key]

    def copy(self) -> dict[str, Value]:
        return self.own.copy()

    def clear(self) -> None:
        self.own.clear()
