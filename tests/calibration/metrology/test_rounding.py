from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calibration.metrology.rounding import last_place, shortest, to_digits, to_place
from lims.core.text.numbers import plain

seeded = settings(derandomize=True, database=None, deadline=None)
places = st.integers(-8, 2)
digit_counts = st.integers(1, 3)


def decimals(lowest):
    return st.builds(lambda whole, place: Decimal(whole).scaleb(place), st.integers(lowest, 10**7), places)


@pytest.mark.parametrize(
    ("value", "place", "expected"),
    [
        ("0.125", -2, "0.12"),
        ("0.135", -2, "0.14"),
        ("0.12501", -2, "0.13"),
        ("-0.125", -2, "-0.12"),
        ("-0.135", -2, "-0.14"),
        ("2.5", 0, "2"),
        ("250", 2, "200"),
        ("20.1", -3, "20.100"),
    ],
)
def test_a_result_is_rounded_half_to_even_and_keeps_its_zeros(value, place, expected):
    assert plain(to_place(Decimal(value), place)) == expected


def test_a_value_is_rounded_once_and_not_digit_by_digit():
    assert plain(to_place(Decimal("7.4546"), 0)) == "7"


def test_a_small_negative_result_is_not_written_as_minus_zero():
    assert plain(to_place(-0.004, -2)) == "0.00"


def test_a_tie_is_a_tie_although_its_double_lies_below_it():
    assert round(2.675, 2) == 2.67
    assert plain(to_place(2.675, -2)) == "2.68"


def test_a_fraction_just_off_a_tie_is_not_taken_for_one():
    assert plain(to_place(Fraction(1, 8) + Fraction(1, 10**30), -2)) == "0.13"


@pytest.mark.parametrize(
    ("value", "digits", "rounding", "expected"),
    [
        (0.2106, 2, "up", "0.22"),
        (0.2106, 2, "half_even", "0.21"),
        (0.2106, 1, "up", "0.3"),
        (0.0996, 2, "up", "0.10"),
        (0.95, 1, "half_even", "1"),
        (0.07, 2, "up", "0.070"),
        (0.07000001, 2, "up", "0.071"),
        (121.0, 2, "up", "130"),
        (0.0, 2, "up", "0"),
        (3, 2, "up", "3.0"),
    ],
)
def test_an_uncertainty_is_cut_to_its_significant_digits(value, digits, rounding, expected):
    assert plain(to_digits(value, digits, rounding)) == expected


def test_floating_point_dust_does_not_round_an_uncertainty_up():
    assert 0.1 + 0.2 > 0.3
    assert plain(to_digits(0.1 + 0.2, 2, "up")) == "0.30"


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (Fraction(20), "20.00"),
        (Fraction(161, 8), "20.125"),
        (Fraction(2, 3), "0.6667"),
        (Fraction(0), "0.00"),
    ],
)
def test_a_working_figure_is_exact_where_it_fits_between_two_places(value, expected):
    assert plain(shortest(value, -2, -4)) == expected


@seeded
@given(decimals(-(10**7)), places)
def test_rounding_to_a_place_agrees_with_exact_fractions(value, place):
    unit = Fraction(10) ** place
    rounded = to_place(value, place)
    assert Fraction(rounded) == round(Fraction(value) / unit) * unit
    assert last_place(rounded) == place


@seeded
@given(decimals(1), digit_counts)
def test_rounding_up_never_understates_and_adds_less_than_one_unit(value, digits):
    rounded = to_digits(value, digits, "up")
    assert 0 <= rounded - value < Decimal(10) ** (value.adjusted() - digits + 1)
    assert len(rounded.as_tuple().digits) == digits


@seeded
@given(decimals(1), digit_counts, st.sampled_from(["up", "half_even"]))
def test_a_double_rounds_as_the_decimal_that_it_stands_for(value, digits, rounding):
    after_arithmetic = float(value) / 7 * 7
    assert str(to_digits(after_arithmetic, digits, rounding)) == str(to_digits(value, digits, rounding))
