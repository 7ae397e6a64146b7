import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lims.core.text import InputError, Text, narrow, tidy


def test_wording_set_into_wording_follows_each_language():
    text = Text("{name} is {value}", "{name}为 {value}").format(name=Text("Mass", "质量"), value=5)
    assert text == Text("Mass is 5", "质量为 5")


def test_typed_braces_are_not_taken_for_placeholders():
    assert Text("“{typed}”", "“{typed}”").format(typed="{unit}").en == "“{unit}”"


def test_json_carries_both_languages():
    assert Text("Bath", "恒温槽").as_json("label") == {"label": "Bath", "label_zh": "恒温槽"}


def test_an_input_error_reads_in_english_and_keeps_the_chinese():
    error = InputError(Text("No.", "不行。"))
    assert (str(error), error.text.zh, error.readings) == ("No.", "不行。", ())


def test_full_width_characters_become_ascii():
    assert narrow("ＪＪＦ\u3000－１２。５％") == "JJF -12.5%"


def test_narrowing_leaves_powers_units_and_chinese_alone():
    assert narrow("10² cm³ ℃ 比重瓶") == "10² cm³ ℃ 比重瓶"


@pytest.mark.parametrize(
    "invisible", ["\x00", "\x1b", "\u200b", "\u202e", "\ufeff", "\xad", "\ud800"], ids=ascii
)
def test_invisible_characters_are_dropped(invisible):
    assert tidy(f"{invisible} 06{invisible}号 ") == "06号"


def test_line_breaks_become_spaces_unless_lines_are_wanted():
    pasted = "a\r\nb\u2028c\td\n"
    assert tidy(pasted) == "a b c d"
    assert tidy(pasted, lines=True) == "a\nb\nc d"


def test_tidying_keeps_chinese_punctuation():
    assert tidy("外观完好，无裂纹。（目测）") == "外观完好，无裂纹。（目测）"


@settings(derandomize=True, database=None, deadline=None)
@given(st.text(), st.booleans())
def test_tidy_text_is_not_changed_by_tidying_again(text, lines):
    once = tidy(text, lines=lines)
    assert tidy(once, lines=lines) == once
