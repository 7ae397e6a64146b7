from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lims.core.text import InputError
from lims.core.text.numbers import Measure, plain, read_number, span, within

seeded = settings(derandomize=True, database=None, deadline=None)
written_numbers = st.from_regex(r"(-?[1-9][0-9]{0,8}|0)(\.[0-9]{1,9})?", fullmatch=True)
FULL_WIDTH = str.maketrans("0123456789.-", "０１２３４５６７８９．－")


def refusal(typed, unit=""):
    with pytest.raises(InputError) as raised:
        read_number(typed, unit)
    return raised.value


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("20.10", "20.10"),
        ("+.5", "0.5"),
        ("5.", "5"),
        ("007", "7"),
        ("-0.00", "0.00"),
        ("− 0.02", "-0.02"),
        ("２０。１０", "20.10"),
        ("\ufeff\u200b 20.10\t\r\n", "20.10"),
        ("1.0E-5", "0.000010"),
        ("1e3", "1000"),
        ("2.5×10⁻⁵", "0.000025"),
        ("2.5 x 10^-5", "0.000025"),
        ("2.5*10-5", "0.000025"),
        ("3×10²", "300"),
        ("1,013.25", "1013.25"),
        ("1,000,000", "1000000"),
        ("1 013.25", "1013.25"),
        ("100.028 8", "100.0288"),
        (0.1, "0.1"),
        (1e-7, "0.0000001"),
        (20, "20"),
    ],
)
def test_a_number_is_read_as_it_was_meant_and_keeps_its_zeros(typed, expected):
    assert plain(read_number(typed)) == expected


@pytest.mark.parametrize(
    ("typed", "unit", "expected"),
    [
        ("100.0288g", "g", "100.0288"),
        ("20 mg", "g", "0.020"),
        ("0.1千克", "g", "100"),
        ("25 ML", "mL", "25"),
        ("0.25 L", "mL", "250"),
        ("500 μL", "mL", "0.500"),
        ("20.5℃", "°C", "20.5"),
        ("20.5度", "°C", "20.5"),
        ("15 mK", "°C", "0.015"),
        ("55 ％RH", "%", "55"),
        ("101.3 kPa", "hPa", "1013"),
        ("101325 Pa", "hPa", "1013.25"),
        ("1×10⁻⁵ ℃⁻¹", "/°C", "0.00001"),
        ("12 s", "s", "12"),
    ],
)
def test_a_typed_unit_is_converted_to_the_fields_own(typed, unit, expected):
    assert plain(read_number(typed, unit)) == expected


@pytest.mark.parametrize(
    ("typed", "unit"), [("100 mL", "g"), ("68 °F", "°C"), ("293 K", "°C"), ("2O.5", "°C")]
)
def test_the_unit_of_something_else_is_refused(typed, unit):
    assert f"in {unit}" in str(refusal(typed, unit))


@pytest.mark.parametrize(
    "typed",
    [
        "",
        ".",
        "-",
        "--1",
        "1.2.3",
        "20 5",
        "1 000",
        "1.000,5",
        "1/2",
        "10²",
        "1_000",
        "NaN",
        "inf",
        "5 g",
        None,
    ],
)
def test_what_is_not_one_number_is_refused(typed):
    assert "not a number" in str(refusal(typed))


@pytest.mark.parametrize("typed", ["100.028\t20", "20.100\r\n20", "1\t013.25", "２０.１００\n２０"])
def test_two_pasted_cells_are_not_joined_into_one_number(typed):
    assert "more than one number" in str(refusal(typed))


@pytest.mark.parametrize(
    ("typed", "readings"),
    [("1,234", ("1.234", "1234")), ("20,5", ("20.5",)), ("0,125", ("0.125",)), ("20，5 g", ("20.5 g",))],
)
def test_a_comma_that_may_be_a_decimal_point_is_asked_about(typed, readings):
    assert refusal(typed, "g").readings == readings


@pytest.mark.parametrize("typed", ["1" * 25, "1e24", "1e-25", "1e999", "0" * 61])
def test_a_number_beyond_any_measurement_is_refused(typed):
    assert "too long" in str(refusal(typed))


def test_a_measure_takes_its_limits_and_nothing_beyond():
    water = Measure("°C", "0", "40")
    assert (water.read("0"), water.read("40.0")) == (0, 40)
    with pytest.raises(InputError, match=r"-0\.1 °C is not possible: it must be at least 0 °C"):
        water.read("-0.1")
    with pytest.raises(InputError, match="at most 40 °C") as raised:
        water.read("205")
    assert "不大于 40 °C" in raised.value.text.zh


def test_limits_apply_after_the_unit_is_converted():
    with pytest.raises(InputError, match="1000 g is not possible"):
        Measure("g", maximum="200").read("1 kg")


def test_a_positive_measure_refuses_zero():
    with pytest.raises(InputError, match="more than 0 g"):
        Measure("g", positive=True).read("0.000")


@pytest.mark.parametrize("typed", ["0.5", " ± 0.5 mL", "\u200b±0.5"])
def test_a_tolerance_may_be_typed_with_its_plus_minus_sign(typed):
    assert Measure("mL", plus_minus=True).read(typed) == Decimal("0.5")


@pytest.mark.parametrize(("typed", "plus_minus"), [("±0.5", False), ("100±0.5", True)])
def test_a_plus_minus_sign_anywhere_else_is_refused(typed, plus_minus):
    with pytest.raises(InputError):
        Measure("mL", plus_minus=plus_minus).read(typed)


def test_a_range_is_written_with_the_ends_that_it_has():
    low, high = Decimal(0), Decimal("50.0")
    written = [span(*ends, "°C") for ends in [(low, high), (low, None), (None, high), (None, None)]]
    assert written == ["(0～50.0) °C", "≥ 0 °C", "≤ 50.0 °C", ""]


def test_a_range_holds_its_ends_and_is_open_where_it_has_none():
    assert [within(Decimal(x), Decimal(0), Decimal(5)) for x in (-1, 0, 5, 6)] == [False, True, True, False]
    assert within(Decimal(-99), None, Decimal(0))
    assert within(Decimal(99), Decimal(0), None)


@seeded
@given(written_numbers)
def test_a_plain_number_comes_back_digit_for_digit_in_either_width(written):
    assert plain(read_number(written)) == written
    assert plain(read_number(written.translate(FULL_WIDTH))) == written


@seeded
@given(written_numbers, st.sampled_from([("mg", "0.001"), ("g", "1"), ("kg", "1000")]))
def test_converting_a_unit_is_exact(written, conversion):
    unit, factor = conversion
    assert read_number(f"{written} {unit}", "g") == Decimal(written) * Decimal(factor)


@settings(seeded, max_examples=300)
@given(st.text(max_size=20) | st.text("0123456789.,+-e×^⁻² \tmg{}", max_size=12))
def test_any_text_is_refused_in_both_languages_or_read_as_a_number_that_reads_the_same_again(typed):
    try:
        number = read_number(typed, "g")
    except InputError as error:
        outcome = error.text.en != error.text.zh
    else:
        outcome = number.is_finite() and plain(read_number(plain(number))) == plain(number)
    assert outcome
