"""The cells of a regulation's table, as people type and paste them."""

from decimal import Decimal

import pytest

from calibration.legal_metrology.spans import read_limit, read_span, read_spans, tightest
from lims.core.text import InputError


@pytest.mark.parametrize(
    ("typed", "clean"),
    [
        ("±0.10", "±0.10"),
        ("+/- 0.10 mL", "±0.10"),
        ("－０．５～０．５", "±0.5"),
        ("（20～35）mL", "20～35"),
        ("20-35", "20～35"),
        ("20 至 35", "20～35"),
        ("-30--10", "−30～−10"),
        ("＞100～200", ">100～200"),
        ("0~<5", "0～<5"),
        ("<= 2", "≤2"),
        ("≥1×10-3", "≥0.001"),
        ("≤1e-3", "≤0.001"),
        ("5～10 μL", "0.005～0.010"),
        ("500 μL～2 mL", "0.500～2"),
    ],
)
def test_a_limit_is_read_as_a_table_prints_it_and_again_from_its_clean_form(typed, clean):
    assert str(read_limit(typed, "mL")) == clean
    assert read_limit(clean) == read_limit(typed, "mL")


@pytest.mark.parametrize(
    "typed", ["35～20", "±-1", ">5～5", "～5", "5～", "1～2～3", "abc", "±", "5 g", "0.10"]
)
def test_what_is_no_limit_is_refused(typed):
    with pytest.raises(InputError):
        read_limit(typed, "mL")


def test_a_bare_number_is_a_tolerance_only_in_a_table_of_them():
    assert str(read_limit("0.10", bare_is_tolerance=True)) == "±0.10"
    with pytest.raises(InputError):
        read_limit("0", bare_is_tolerance=True)


def test_sizes_may_share_a_cell_but_a_decimal_comma_is_asked_about():
    assert [str(span) for span in read_spans("1, 2、5；10～25")] == ["1", "2", "5", "10～25"]
    for doubtful in ("0,5", "；"):
        with pytest.raises(InputError):
            read_spans(doubtful)


def test_an_end_is_inside_unless_it_is_open():
    span = read_span(">100～200")
    assert [span.holds(Decimal(v)) for v in ("100", "100.001", "200", "200.001")] == [
        False,
        True,
        True,
        False,
    ]


def test_limits_that_hold_together_give_what_all_allow():
    assert str(tightest(map(read_span, ["±2", "±1.5", "<1.5"]))) == "−1.5～<1.5"
    assert tightest(map(read_span, ["1～2", "3～4"])) is None
