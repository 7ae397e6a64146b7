import lxml.etree
import pytest

from calibration.templatetags.formulas import typeset

_SHAPES = {"mfrac": "[{} over {}]", "msup": "[{} to {}]", "msub": "[{} sub {}]"}


def spoken(element):
    parts = [spoken(child) for child in element]
    if element.tag in _SHAPES:
        return _SHAPES[element.tag].format(*parts)
    return f"[root {''.join(parts)}]" if element.tag == "msqrt" else element.text or "".join(parts)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("(a + b) / (c - 1)", "[a+b over c−1]"),
        ("a / b * c", "[a over b]×c"),
        ("(a + b) * c / d", "[(a+b)×c over d]"),
        ("a / b / c", "[[a over b] over c]"),
        ("a - (b - c)", "a−(b−c)"),
        ("a * -b", "a×(−b)"),
        ("-x^2", "−[x to 2]"),
        ("(-x)^(1/3)", "[(−x) to [1 over 3]]"),
        ("2e3^2", "[(2×[10 to 3]) to 2]"),
        ("SQRT（rho_w ÷ t1）", "[root [[ρ sub w] over [t sub 1]]]"),
        ("=AVERAGE(full_scale, log.Delta)", "mean(full_scale,log.Δ)"),
        ("abs(x) * 1.50e-6 * pi()", "|x|×1.50×[10 to −6]×π"),
        ('if(class <> "<b>", 0.10, 2)', "if(class≠“<b>”,0.10,2)"),
    ],
)
def test_a_formula_is_set_as_it_is_read(formula, expected):
    assert spoken(lxml.etree.fromstring(typeset(formula))) == expected


def test_a_formula_that_cannot_be_read_stays_text():
    assert typeset("<b>(") == "<code>&lt;b&gt;(</code>"


def test_an_equation_has_its_figure_on_the_left():
    assert spoken(lxml.etree.fromstring(typeset("1", "<E>"))) == "<E>=1"
