from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lims.core.text import InputError
from lims.core.text.dates import read_date

seeded = settings(derandomize=True, database=None, deadline=None)
FORMS = ["{y}-{m:02}-{d:02}", "{y}/{m}/{d}", "{y}.{m}.{d}", "{y}年{m}月{d}日", "{y}{m:02}{d:02}"]


@pytest.mark.parametrize(
    "typed", ["2026-03-05", "2026 年 3 月 5 日", "2026年3月5号", "２０２６。３。５", "\u200e20260305\r\n"]
)
def test_a_date_with_the_year_first_is_read(typed):
    assert read_date(typed) == date(2026, 3, 5)


@pytest.mark.parametrize(
    "typed", ["", "03/05/2026", "26-03-05", "2026-03", "202635", "46086", "2026-03-05 09:30", "today"]
)
def test_any_other_form_is_refused_with_an_example(typed):
    with pytest.raises(InputError, match="such as 2026-03-05"):
        read_date(typed)


@pytest.mark.parametrize("typed", ["2026-02-29", "2026-13-01", "2026-04-31", "1949-12-31", "2200-01-01"])
def test_a_day_that_does_not_exist_or_a_mistyped_year_is_refused(typed):
    with pytest.raises(InputError, match="not a possible date"):
        read_date(typed)


def test_text_far_behind_a_date_is_not_overlooked():
    with pytest.raises(InputError, match="not a date"):
        read_date("2026-03-05" + " " * 40 + "2027-03-04")


def test_a_long_paste_is_not_repeated_whole_in_the_message():
    with pytest.raises(InputError) as raised:
        read_date("x" * 5000)
    assert len(str(raised.value)) < 120


@seeded
@given(st.dates(date(1950, 1, 1), date(2199, 12, 31)), st.sampled_from(FORMS))
def test_every_day_is_read_back_from_every_form(day, form):
    assert read_date(form.format(y=day.year, m=day.month, d=day.day)) == day


@seeded
@given(st.dates(date(1950, 1, 1), date(2199, 12, 31)), st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y"]))
def test_a_date_with_the_year_last_is_never_guessed_at(day, form):
    with pytest.raises(InputError):
        read_date(day.strftime(form))
