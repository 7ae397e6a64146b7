from decimal import Decimal

import pytest

from lims.core.text.units import conversion


@pytest.mark.parametrize(
    ("source", "target", "figure", "value", "difference"),
    [
        ("g", "mg", "0.00020", "0.20", "0.20"),
        ("mg", "g", "99.10", "0.09910", "0.09910"),
        ("Kg", "克", "0.1", "100", "100"),
        ("mL", "µL", "0.07", "70", "70"),
        ("uL", "cm³", "1", "0.001", "0.001"),
        ("kPa", "MPa", "1600", "1.600", "1.600"),
        ("mPa", "MPa", "1", "0.000000001", "0.000000001"),
        ("kgf/cm2", "kPa", "1", "98.0665", "98.0665"),
        ("mmH₂O", "Pa", "1", "9.80665", "9.80665"),
        ("psi", "kPa", "1", "6.89475729317", "6.89475729317"),
        ("℃", "K", "20.00", "293.15", "20.00"),
        ("°F", "°C", "-40", "-40.0", "-22.2222222222"),
        ("°C", "mK", "0.02", "273170", "20"),
        ("°C/h", "K/min", "6", "0.10", "0.10"),
        ("/°C", "K⁻¹", "0.00001", "0.00001", "0.00001"),
        ("′", "″", "1.5", "90", "90"),
        ("°", '"', "1", "3600", "3600"),
        ("g/cm³", "kg/m3", "0.99820", "998.20", "998.20"),
        ("N·m", "mN m", "1", "1000", "1000"),
        ("%", "", "0.5", "0.005", "0.005"),
        ("r/min", "r/s", "120", "2.00", "2.00"),
    ],
)
def test_a_figure_converts_exactly_and_keeps_its_zeros(source, target, figure, value, difference):
    found = conversion(source, target)
    assert f"{found.value(Decimal(figure)):f}" == value
    assert f"{found.difference(Decimal(figure)):f}" == difference


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("g", "mL"),
        ("g", ""),
        ("HRC", "HV"),
        ("%", "°"),
        ("r/min", "Hz"),
        ("dB", ""),
        ("9**9**9", ""),
        ("(", "g"),
    ],
)
def test_units_of_different_quantities_do_not_convert(source, target):
    assert conversion(source, target) is None
    assert conversion(target, source) is None


@pytest.mark.parametrize(
    ("source", "target"), [("μL", "µL"), ("uL", "μl"), ("℃", "°C"), ("HRC", "HRC"), ("1", "")]
)
def test_two_spellings_of_one_unit_need_no_pint(monkeypatch, source, target):
    monkeypatch.delattr("lims.core.text.units._registry")
    assert str(conversion.__wrapped__(source, target).value(Decimal("1.50"))) == "1.50"
