"""An order's receipt, and its items' labels."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.http import HttpResponse
from django.template.loader import render_to_string
from django.utils import translation

from lims.accounts.models import User
from lims.audit.services import audit
from lims.core.printing.lines import broken, shortened
from lims.core.printing.pdf import Asset, print_pdf, qr_code
from lims.core.printing.unprintable import spell_fontless
from lims.core.tags import raise_superscripts
from lims.core.text import Text
from lims.files.downloads import content_response
from lims.laboratory.models import Laboratory
from lims.orders.models import Order, OrderItem

# As documents.css sets a label: the width of its text in points, and each size of type with its lines.
_LABEL_WIDTH = 72
_LABEL_SIZES = ((7.0, 5), (5.5, 7))


@dataclass(frozen=True)
class _Label:
    code: str
    lines: list[str]
    is_small: bool


def _label(item: OrderItem) -> _Label:
    """The serial number has the first claim to the room, then the name, then the model."""
    instrument = item.instrument
    texts = [
        spell_fontless(text) for text in (instrument.serial_number, instrument.name, instrument.model) if text
    ]
    number = spell_fontless(item.order.number)
    (usual, room), small = _LABEL_SIZES
    *counts, of_number = (len(broken(text, _LABEL_WIDTH / usual)) for text in (*texts, number))
    is_small = of_number > 1 or sum(counts) + of_number > room
    size, room = small if is_small else (usual, room)
    # A laboratory's own number for the order may be long.
    last = shortened(number, _LABEL_WIDTH / size, 2)
    room -= len(last)
    lines: list[str] = []
    for n, text in enumerate(texts, 1):
        lines += shortened(text, _LABEL_WIDTH / size, room - len(lines) - (len(texts) - n))
    return _Label(item.code, lines + last, is_small)


def _ending(item: OrderItem) -> Text:
    with translation.override("en"):
        english = str(item.get_ending_display())
    with translation.override("zh-hans"):
        return Text(english, str(item.get_ending_display()))


def _print(
    paper: str, order: Order, items: Sequence[OrderItem | _Label], assets: dict[str, Asset], **more: object
) -> bytes:
    context = {"order": order, "items": items, "laboratory": Laboratory.current(), "printing": True}
    with translation.override("zh-hans"):
        html: str = render_to_string(f"orders/print/{paper}.html", context | more)
    # The customer is waiting at the desk, so a rare character is spelt out here and refused only later.
    return print_pdf(raise_superscripts(spell_fontless(html)), assets).pdf


def print_receipt(order: Order, items: Sequence[OrderItem]) -> bytes:
    ended = [(item, _ending(item)) for item in items if item.ending]
    return _print("receipt", order, items, {}, ended=ended)


def print_labels(order: Order, items: Sequence[OrderItem]) -> bytes:
    """A label's code is the item's address, which a phone opens, or without a web address its number."""
    site = Laboratory.current().public_address.rstrip("/")
    codes = {item.code: qr_code(site + item.get_absolute_url() if site else item.code) for item in items}
    return _print("labels", order, list(map(_label, items)), codes)


def send_paper(user: User, order: Order, name: str) -> HttpResponse:
    printer = {"receipt": print_receipt, "labels": print_labels}[name]
    pdf = printer(order, list(order.items.select_related("instrument")))
    audit(user, "downloaded", order, document=name)
    return content_response(pdf, "application/pdf", f"{order.number}-{name}")
