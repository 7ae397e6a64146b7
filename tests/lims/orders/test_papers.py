"""The labels and the receipt, as they are laid out."""

import pytest

from lims.orders.papers import print_labels, print_receipt
from tests.support.documents.layouts import Layout
from tests.support.documents.runs import CHINESE, LATIN, lengthen_names
from tests.support.laboratory import NO_FONT_HAS

each_script = pytest.mark.parametrize("letter", [CHINESE, LATIN], ids=["chinese", "latin"])


def laid_out(printer, order):
    order.refresh_from_db()
    return Layout(printer, order, list(order.items.select_related("instrument")))


def test_a_label_prints_a_long_serial_number_to_its_end(desk, lab):
    serials = ["06", "WM-2026-HUADONG-000123456", "化验室第三批容量瓶编号甲乙丙丁0017", "W" * 50 + "7"]
    order = desk.order()
    first, *_others = desk.book(order, "\n".join(serials)).items
    type(first.instrument).objects.filter(pk=first.instrument.pk).update(model=f"A{NO_FONT_HAS}" * 3)
    labels = laid_out(print_labels, order)
    assert labels.faults() == []
    assert [serial for serial in serials if serial + "附温比重瓶" not in labels.text()] == []


@each_script
def test_what_no_label_could_hold_loses_its_middle_and_the_receipt_has_it_whole(desk, lab, letter):
    order = desk.order()
    (item,) = desk.book(order, "1", points="10 20 30").items
    lengthen_names(lab, letter)
    labels, receipt = laid_out(print_labels, order), laid_out(print_receipt, order)
    assert (labels.faults(), receipt.faults()) == ([], [])
    assert (
        labels.text().count(f"{letter}…{letter}") == labels.text().count(f"{letter}{item.instrument.pk}") == 3
    )
    assert f"{item.instrument.pk}".rjust(200, letter) in receipt.text()


@pytest.mark.exhaustive
@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 2, 24, 25, 26, 27, 28, 29, 30, 40, 41, 80])
@pytest.mark.parametrize("letter", ["", CHINESE, LATIN], ids=["short", "chinese", "latin"])
def test_any_number_of_items_fit_forty_to_a_sheet_of_labels(desk, lab, count, letter):
    order = desk.order()
    desk.book(order, "\n".join(f"{letter * (n * 7 % 198)}{n}" for n in range(count)))
    if letter and count < 3:
        lengthen_names(lab, letter)
    labels, receipt = laid_out(print_labels, order), laid_out(print_receipt, order)
    assert (labels.faults(), receipt.faults(), len(labels.pages)) == ([], [], (count + 39) // 40)
