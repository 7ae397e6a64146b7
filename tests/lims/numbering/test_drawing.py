"""Mostly on orders, which draw their numbers as certificates do and cost far less."""

import random
from datetime import UTC, datetime

import pytest
import time_machine
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction

from calibration.sheets.drafts import start_run
from certificates.integrity import check_numbers
from certificates.signing import sign_run
from lims.audit.models import AuditEntry
from lims.laboratory.models import Laboratory
from lims.numbering.models import Counter, Series
from lims.numbering.overview import next_number, series_in_force
from lims.numbering.services import end_series, save_series
from lims.orders.models import Order
from tests.support.laboratory import PASSWORD, Lab, at_once, day
from tests.support.own_documents.numbers import add_series, change_series, new_order

pytestmark = pytest.mark.postgres


def drawn(lab, count=1):
    return [new_order(lab).number for _ in range(count)]


def at(*moment):
    return time_machine.travel(datetime(*moment, tzinfo=UTC), tick=False)


def test_an_order_keeps_its_number_and_an_old_pattern_goes_on_where_it_left_off(lab):
    usual = new_order(lab)
    series = add_series(lab, "order", "委{1位}", first_number=9)
    assert drawn(lab, 2) == ["委9", "委10"]
    change_series(lab, series, pattern="WT{3位}", first_number=None)
    assert drawn(lab) == ["WT001"]
    end_series(lab.manager, series)
    assert (between := new_order(lab)).number == f"W{between.pk:06d}"
    add_series(lab, "order", "委-{3位}")
    with transaction.atomic():
        assert drawn(lab) == ["委-011"]
        transaction.set_rollback(True)
    assert drawn(lab) == ["委-011"]
    assert lab.edit(usual, notes="改").number == f"W{usual.pk:06d}"
    assert list(check_numbers()) == []


def test_a_first_number_holds_for_its_own_year_in_the_laboratorys_time_zone(lab):
    with at(2030, 12, 31, 15, 59):
        series = add_series(lab, "order", "委{年}-{4位}", first_number=5000)
        change_series(lab, series, first_number=351)
        assert drawn(lab, 2) == ["委2030-0351", "委2030-0352"]
    with at(2030, 12, 31, 16, 0):
        assert drawn(lab) == ["委2031-0001"]
        change_series(lab, series, pattern="委{4位}")
        assert drawn(lab) == ["委0001"]
    with at(2032, 6, 1):
        assert drawn(lab) == ["委0002"]
        change_series(lab, series, pattern="委{年}{月}{2位}")
        assert drawn(lab, 2) == ["委20320601", "委20320602"]
    with at(2032, 7, 1):
        assert drawn(lab) == ["委20320701"]
    assert list(check_numbers()) == []


def test_a_count_never_goes_back_and_jumps_only_for_a_reason_which_the_trail_keeps(lab):
    series = add_series(lab, "order", "委{3位}", first_number=35)
    drawn(lab)
    with pytest.raises(ValidationError, match="has reached 35"):
        change_series(lab, series, first_number=34)
    with pytest.raises(ValidationError, match="leaves a gap"):
        change_series(lab, series, first_number=351)
    change_series(lab, series, "少输了一位", first_number=351)
    order = new_order(lab)
    passed = AuditEntry.objects.about(order).get(action="numbers_passed_over").details
    assert (order.number, passed["passed_from"], passed["passed_to"]) == ("委351", 36, 350)
    assert AuditEntry.objects.about(series).latest("pk").reason == "少输了一位"
    assert list(check_numbers()) == []


def test_a_pattern_and_the_usual_numbers_each_pass_over_the_others(lab):
    first = new_order(lab).pk
    series = add_series(lab, "order", "W{6位}", first_number=first)
    assert drawn(lab) == [f"W{first + 1:06d}"]
    change_series(lab, series, "试", first_number=first + 3)
    assert drawn(lab) == [f"W{first + 3:06d}"]
    end_series(lab.manager, series)
    assert drawn(lab, 2) == [f"W{first + 4:06d}", f"W{first + 5:06d}"]
    assert list(check_numbers()) == []


@pytest.mark.parametrize("seed", [1, 2])
def test_no_run_of_changes_gives_a_number_twice_or_other_than_the_page_foretold(lab, seed):
    patterns = ["A{1位}", "A1{1位}", "A{2位}", "{前缀}{1位}", "a-{1位}", "A{yy}{1位}", "A3{2位}", "A{1位}1"]
    chance, numbers, refused, year = random.Random(seed), [], set(), 2030
    for _step in range(30):
        year += chance.random() < 0.1
        with at(year, 6, 1):
            series = Series.objects.filter(is_ended=False).first() or Series(document="order")
            series.pattern = chance.choice(patterns)
            series.first_number = chance.choice([None, None, chance.randint(1, 15)])
            Laboratory.objects.update(number_prefix=chance.choice(["A", "A1", "a-", ""]))
            try:
                save_series(lab.manager, series)
            except ValidationError as refusal:
                refused |= set(refusal.message_dict)
                continue
            foretold = next_number(series_in_force("order")[0])
            numbers += drawn(lab, 2)
            assert numbers[-2] == foretold
            if chance.random() < 0.2:
                end_series(lab.manager, series)
    assert len({number.upper().replace("-", "") for number in numbers}) == len(numbers) > 30
    assert refused <= {"first_number", "change_reason"}
    assert AuditEntry.objects.filter(details__passed_for="taken").exists()
    assert list(check_numbers()) == []


def test_a_series_is_a_managers_and_each_procedure_has_one(lab):
    add_series(lab, "record", "容{4位}", procedures=["pyknometer", "glassware"])
    add_series(lab, "record", "记{4位}")
    for words, document, pattern, procedures in (
        ("is in the series 容", "record", "B{4位}", ["glassware"]),
        ("takes all other procedures", "record", "B{4位}", []),
        ("no procedure “none”", "record", "B{4位}", ["none"]),
        ("has one series", "order", "B{4位}", ["glassware"]),
        ("not a valid choice", "invoice", "B{4位}", []),
        ("cannot print", "order", "\U0002b81d{4位}", []),
    ):
        with pytest.raises(ValidationError, match=words):
            add_series(lab, document, pattern, procedures=procedures)
    with pytest.raises(PermissionDenied):
        save_series(lab.signatory, Series(document="order", pattern="B{4位}"))
    assert start_run(lab.technician, lab.instrument()).number == "容0001"


def test_verify_names_a_gap_a_counter_that_was_moved_and_a_number_that_was_altered(lab):
    add_series(lab, "order", "委{1位}", first_number=5)
    drawn(lab, 3)
    second = Order.objects.filter(sequence=6)
    for deed, fault in (
        (lambda: second.update(counter=None), "The orders of 委{1位} lack number 6."),
        (lambda: second.update(sequence=5), "The orders of 委{1位} have number 5 twice."),
        (lambda: Counter.objects.update(last=9), "The orders of 委{1位} lack number 8 to 9."),
        (
            lambda: Counter.objects.update(last=6),
            "The counter of 委{1位} stands at 6, but number 7 was drawn.",
        ),
        (lambda: second.update(own_number="委60"), "The order 委60 has the number 委6 in the audit trail."),
        (lambda: second.update(number_key=None), "The order 委6 is filed under another number."),
    ):
        with transaction.atomic():
            deed()
            assert fault in check_numbers()
            transaction.set_rollback(True)


@pytest.mark.slow
def test_signatures_orders_and_a_change_of_pattern_at_once_leave_no_gap(transactional_db):
    lab = Lab()
    series = add_series(lab, "calibration", "容字第{年}-{4位}号")
    add_series(lab, "order", "委{1位}")
    runs = [lab.reviewed() for _ in range(4)]
    outcomes = at_once(
        *(lambda run=run: sign_run(lab.signatory, run, run.frozen.sha256, PASSWORD) for run in runs),
        *[lambda: new_order(lab)] * 4,
        # Another count that spells the same numbers.
        lambda: change_series(lab, series, pattern=f"容字第{day().year}-{{4位}}号"),
    )
    assert sorted(each.number for each in outcomes[:4]) == [f"容字第{day().year}-000{n}号" for n in "1234"]
    assert sorted(each.number for each in outcomes[4:8]) == ["委1", "委2", "委3", "委4"]
    assert list(check_numbers()) == []
