"""Finding the tables that have come out wider than their place, so that they can be set more closely."""

from collections.abc import Iterator
from typing import Any

# The stylesheet's classes for each further try. In the last, a figure may run on to a second line.
CLOSER = ("dense", "dense wrapped")


def _overflowing(box: Any, right: float) -> Iterator[Any]:
    from weasyprint.formatting_structure.boxes import BlockBox, TableBox

    for child in box.children:
        if isinstance(child, TableBox):
            if child.border_box_x() + child.border_width() > right + 0.1:
                yield child.element
        elif isinstance(child, BlockBox):
            yield from _overflowing(child, right)


def too_wide(source: Any, document: Any) -> set[int]:
    """The positions, among the tables of WeasyPrint's `source`, of those that cross the right margin."""
    pages = (page._page_box for page in document.pages)
    found = {table for page in pages for table in _overflowing(page, page.content_box_x() + page.width)}
    return {n for n, table in enumerate(source.etree_element.iter("table")) if table in found}


def set_closer(source: Any, classes: dict[int, str]) -> None:
    for n, table in enumerate(source.etree_element.iter("table")):
        if n in classes:
            table.set("class", f"{table.get('class', '')} {classes[n]}")
