"""Measuring a document as WeasyPrint has laid it out: what is outside the margins, overlapping or lost."""

from collections import Counter
from dataclasses import dataclass
from unittest.mock import patch

from weasyprint.document import Document
from weasyprint.formatting_structure import boxes

MM = 96 / 25.4
# In pixels: less than a printer's dot shows.
SLACK = 0.3
# No office printer reaches nearer to the paper's edge.
EDGE = 4 * MM


@dataclass(frozen=True)
class Area:
    left: float
    top: float
    right: float
    bottom: float

    def holds(self, other):
        inside = (other.left - self.left, other.top - self.top)
        return min(*inside, self.right - other.right, self.bottom - other.bottom) > -SLACK

    def meets(self, other):
        across = min(self.right, other.right) - max(self.left, other.left)
        return min(across, min(self.bottom, other.bottom) - max(self.top, other.top)) > SLACK


@dataclass(frozen=True)
class Ink:
    """A run of text or a picture, with the cell, label or margin that must hold it."""

    text: str
    area: Area
    frame: Area
    classes: frozenset
    points: float


def _inner(box):
    left, top = box.content_box_x(), box.content_box_y()
    return Area(left, top, left + box.width, top + box.height)


def _outer(box):
    left, top = box.border_box_x(), box.border_box_y()
    return Area(left, top, left + box.border_width(), top + box.border_height())


def _classes(box):
    return set(box.element.get("class", "").split()) if box.element is not None else set()


def _inks(box, frame, classes=frozenset()):
    box = getattr(box, "_box", box)
    classes, size = classes | _classes(box), box.style["font_size"]
    if "watermark" in classes:
        return
    if isinstance(box, boxes.TextBox):
        if text := box.text.strip():
            left, baseline = box.position_x, box.position_y + box.baseline
            # A space at the end of a line may hang over.
            right = left + box.width - (0.25 * size if box.text.endswith(" ") else 0)
            area = Area(left, baseline - 0.78 * size, right, baseline + 0.1 * size)
            yield Ink(text, area, frame, classes, size * 0.75)
    elif isinstance(box, boxes.ReplacedBox):
        yield Ink("", _inner(box), frame, classes, 0)
    elif isinstance(box, boxes.TableCellBox):
        frame = _outer(box)
    elif box.element_tag == "div" and "label" in _classes(box) and isinstance(box, boxes.BlockBox):
        whole = _outer(box)
        frame = Area(whole.left + 2 * MM, whole.top + 2 * MM, whole.right - 2 * MM, whole.bottom - 2 * MM)
    for child in getattr(box, "children", ()):
        yield from _inks(child, frame, classes)


def _overlaps(inks):
    inks = sorted(inks, key=lambda ink: ink.area.top)
    for n, ink in enumerate(inks):
        for other in inks[n + 1 :]:
            if other.area.top >= ink.area.bottom:
                break
            if ink.area.meets(other.area):
                yield f"{ink.text[:20]!r} overlaps {other.text[:20]!r}"


class Page:
    def __init__(self, page):
        box = page._page_box
        self.root, *margins = box.children
        self.area, paper = _inner(box), Area(EDGE, EDGE, page.width - EDGE, page.height - EDGE)
        self.inks = list(_inks(self.root, self.area))
        self.running = [ink for margin in margins for ink in _inks(margin, paper)]
        self.points = {
            b.element
            for b in self.root.descendants()
            if isinstance(b, boxes.TableRowGroupBox) and "together" in _classes(b)
        }
        self.cells = [_outer(b) for b in self.root.descendants() if isinstance(b, boxes.TableCellBox)]

    def text(self, within=None):
        return "".join(ink.text for ink in self.inks if not within or within in ink.classes)

    def faults(self):
        if outside := [cell for cell in self.cells if not self.area.holds(cell)]:
            by = max(max(c.right - self.area.right, c.bottom - self.area.bottom) for c in outside)
            yield f"a table is {by / MM:.1f} mm outside the margins"
        for ink in self.inks:
            if not self.area.holds(ink.area):
                yield f"{ink.text[:20]!r} is outside the margins"
        for ink in self.inks + self.running:
            if not ink.frame.holds(ink.area):
                yield f"{ink.text[:20]!r} does not fit its place"
        yield from _overlaps(self.inks + self.running)
        if not self.inks:
            yield "it is empty"


class Layout:
    """The pages that `printer(*args)` would write. `passes` is how many times it laid them out."""

    def __init__(self, printer, *args):
        documents, render = [], Document._render.__func__

        def keep(cls, html, *rest, **options):
            documents.append((html, render(cls, html, *rest, **options)))
            return documents[-1][1]

        with patch.object(Document, "_render", classmethod(keep)), patch.object(Document, "write_pdf"):
            printer(*args)
        (html, self.document), self.passes = documents[-1], len(documents)
        self.source = html.etree_element.find("body")
        self.pages = [Page(page) for page in self.document.pages]

    def text(self, within=None):
        return "".join("".join(page.text(within) for page in self.pages).split())

    def _lost(self):
        shown = (part for part in self.source if "watermark" not in part.get("class", ""))
        written = Counter("".join("".join(text for part in shown for text in part.itertext()).split()))
        return written - Counter("".join(ink.text for p in self.pages for ink in p.inks + p.running))

    def faults(self):
        found = [f"page {n}: {fault}" for n, page in enumerate(self.pages, 1) for fault in page.faults()]
        if lost := self._lost():
            found.append(f"{lost.total()} characters are lost, such as {''.join(lost)[:20]!r}")
        if any(
            count > 1 for count in Counter(point for page in self.pages for point in page.points).values()
        ):
            found.append("a point's fills are on two pages")
        ends = [page for page in self.pages if page.text("the-end")]
        if len(ends) > 1:
            found.append("the end mark is split")
        if ends and ends[-1].text() == ends[-1].text("the-end"):
            found.append("the end mark is alone")
        return found
