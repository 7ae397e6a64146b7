"""What a customer is told when an item ends, or when that is undone."""

from collections import defaultdict
from collections.abc import Iterable

from lims.core.text import Text, name_of
from lims.mail.notices import tell_customer
from lims.mail.wording import listed, paragraphs
from lims.orders.models import Order, OrderItem
from lims.orders.stages import Ending

_SUBJECT = Text("Order {number}: items that will have no certificate", "委托单 {number}：器具终止校准或检定")
_OPENINGS: dict[str, Text] = {
    Ending.BROKEN: Text(
        "These items of order {number} are broken, and will have no certificate:",
        "委托单 {number} 的下列器具已损坏，不出具证书：",
    ),
    Ending.UNFIT: Text(
        "These items of order {number} are unfit to be measured, and will have no certificate:",
        "委托单 {number} 的下列器具不具备校准或检定条件，不出具证书：",
    ),
    Ending.TAKEN_BACK: Text(
        "These items of order {number} were taken back, and will have no certificate:",
        "委托单 {number} 的下列器具已由贵单位取回，不出具证书：",
    ),
}
_LINE = Text("{name} {serial}", "{name} {serial}")
_WHY = Text("Date: {day}\nReason: {reason}", "日期：{day}\n原因：{reason}")
_UNDONE_SUBJECT = Text("Order {number}: an earlier notice is corrected", "委托单 {number}：更正此前的通知")
_UNDONE = Text(
    "We told you that {name} {serial}, of order {number}, would have no certificate. That no longer holds.",
    "此前通知贵单位：委托单 {number} 的{name} {serial} 不出具证书。现撤销该通知。",
)


def tell_of_endings(items: Iterable[OrderItem]) -> None:
    """One notice for each order. The items ended together, in one way and for one reason."""
    by_order: dict[Order, list[OrderItem]] = defaultdict(list)
    for item in items:
        by_order[item.order].append(item)
    for order, ended in by_order.items():
        first = ended[0]
        instruments = (item.instrument for item in ended)
        lines = [_LINE.format(name=name_of(each), serial=each.serial_number) for each in instruments]
        body = paragraphs(
            _OPENINGS[first.ending].format(number=order.number),
            listed(lines),
            _WHY.format(day=first.ended_on, reason=first.ending_reason),
        )
        key = f"item_ended:{first.pk}:{first.version}"
        tell_customer(order.customer, key, _SUBJECT.format(number=order.number), body)


def tell_of_undoing(item: OrderItem) -> None:
    order, instrument = item.order, item.instrument
    body = _UNDONE.format(name=name_of(instrument), serial=instrument.serial_number, number=order.number)
    key = f"ending_undone:{item.pk}:{item.version}"
    tell_customer(order.customer, key, _UNDONE_SUBJECT.format(number=order.number), body)
