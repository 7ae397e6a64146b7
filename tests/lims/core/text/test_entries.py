import pytest

from lims.core.text import InputError, Text
from lims.core.text.entries import Entry
from lims.core.text.numbers import Measure

LABEL = Text("Label", "名称")
TOLERANCE = Entry("tolerance", LABEL, measure=Measure("mL", positive=True, plus_minus=True))
USE = Entry("use", LABEL, "choice", choices=(("in", Text("To contain", "量入式")),))


@pytest.mark.parametrize(
    ("entry", "typed", "clean"),
    [
        (TOLERANCE, "±５０ μL", "0.050"),
        (Entry("day", LABEL, "date"), "2026年3月5日", "2026-03-05"),
        (USE, " in ", "in"),
        (Entry("medium", LABEL, "line"), " 蒸馏水\r\n（三级）\u200b", "蒸馏水 （三级）"),
        (Entry("remark", LABEL, "paragraph"), "one\r\ntwo\r\n", "one\ntwo"),
    ],
)
def test_each_kind_of_entry_gives_a_clean_form_that_reads_the_same_again(entry, typed, clean):
    assert entry.read(typed) == clean
    assert entry.read(clean) == clean


def test_a_number_is_held_to_its_measure():
    with pytest.raises(InputError, match="more than 0 mL"):
        TOLERANCE.read("0")


@pytest.mark.parametrize("typed", ["ex", "To contain", ""])
def test_a_choice_must_be_a_key_of_the_list(typed):
    with pytest.raises(InputError, match="from the list"):
        USE.read(typed)


@pytest.mark.parametrize(("kind", "limit"), [("line", 200), ("paragraph", 2000)])
def test_text_is_limited_by_characters_and_not_by_bytes(kind, limit):
    entry = Entry("remark", LABEL, kind)
    assert entry.read("水" * limit) == "水" * limit
    with pytest.raises(InputError, match=f"at most {limit} characters"):
        entry.read("水" * (limit + 1))


def test_a_number_is_shown_with_its_sign_and_unit():
    assert TOLERANCE.show("0.050") == Text("±0.050 mL", "±0.050 mL")


def test_a_choice_is_shown_by_its_name():
    assert USE.show("in") == Text("To contain", "量入式")
