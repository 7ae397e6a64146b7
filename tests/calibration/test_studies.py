from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from hypothesis import given, settings
from hypothesis import strategies as st

from calibration.models import RepeatabilityStudy
from calibration.services import save_study
from tests.support.browsing import REQUIRED, visit
from tests.support.laboratory import day

NEW = {"subject": "pyknometer.temperature", "performed_on": "2020年3月5日"}
pytestmark = pytest.mark.usefixtures("english")


@pytest.fixture
def form(lab):
    return visit(lab, lab.manager, "/studies/").follow("Add a repeatability study")


def series(pasted):
    study = RepeatabilityStudy(subject=NEW["subject"], performed_on=date(2020, 3, 5), readings=pasted)
    study.full_clean()
    return study.as_stated()["series"]


@pytest.mark.parametrize(
    ("pasted", "readings"),
    [
        ("20.10\r\n20.02\r\n\r\n", "20.10 20.02"),
        ("20.01\t20.02\r\n20.03\t20.04\r\n", "20.01 20.02 20.03 20.04"),
        ("99.999\t100\t100.001", "99.999 100 100.001"),
        ("19.9 20 20.1", "19.9 20 20.1"),
        ("19.9,20,20.1,", "19.9 20 20.1"),
        ("20, 21, 22", "20 21 22"),
        ("20.01 , 20.02", "20.01 20.02"),
        ("２０．０１，２０。０２、20.03；20.04\u300020.05", "20.01 20.02 20.03 20.04 20.05"),
        ("20.01 ℃ 20.02℃,20.03 °C", "20.01 20.02 20.03"),
        ("－0.01 +0.02 −.03\n- 0.04", "-0.01 0.02 -0.03 -0.04"),
        ("100.028 8\n100.036 5", "100.0288 100.0365"),
        ("1.2 × 10⁻² 1.3e-2", "0.012 0.013"),
        ("1\n2\n3", "1 2 3"),
    ],
    ids=ascii,
)
def test_a_pasted_series_is_split_into_its_readings(pasted, readings):
    assert series(pasted) == readings.split()


@pytest.mark.parametrize(
    ("pasted", "reason"),
    [
        ("20.01\n1,234", "Reading 2: “1,234” could be 1.234 or 1234"),
        ("20,01 20,02", "Reading 1: “20,01” has a comma"),
        ("20，01\n20，02", "Reading 1: “20,01” has a comma"),
        ("20,01,20,02\n20,03", "Reading 1: “20,01,20,02” is not a number"),
        ("1,234.5\n1,234.6", "“1,234.5” could be one reading or several"),
        ("100.028 8 100.036 5", "“100.028 8” could be one reading or several"),
        ("1 234.5 1 234.6", "“1 234.5” could be one reading or several"),
        ("1\t20.01\n2\t20.02\n3\t20.03", "Leave out the numbering"),
        ("1、20.01\n2、20.02", "Leave out the numbering"),
        ("1. 20.01\n2. 20.02", "Leave out the numbering"),
        ("1\t2\t3\n20.01\t20.02\t20.03", "Leave out the numbering"),
        ("读数\n20.01\n20.02", "Reading 1: “读数” is not a number"),
        ("20.01\n20.02 g", "Reading 2: Expected a number in °C"),
        ("20.01\n#DIV/0!", "Reading 2: “#DIV/0!” is not a number"),
        ("20.01", "Give 2 to 200 readings"),
        (";,", "Give 2 to 200 readings"),
        ("20.01\n" * 201, "Give 2 to 200 readings"),
    ],
    ids=lambda value: ascii(value[:24]),
)
def test_a_series_that_could_be_misread_is_refused_with_its_place(pasted, reason):
    with pytest.raises(ValidationError) as refusal:
        series(pasted)
    assert reason in refusal.value.message_dict["readings"][0]


@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(
    st.lists(st.decimals(-300, 300, places=3).filter(bool).map(str), min_size=2, max_size=12),
    st.sampled_from(["\n", "\r\n", "\t", " ", ",", ", ", "，", "、", ";", "；", " ℃ ", ",\n"]),
)
def test_decimal_readings_survive_any_usual_separator(readings, separator):
    assert series(separator.join(readings)) == readings


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        # Deviations of -0.01, 0 and +0.01 from the mean: s² = 0.0002 / 2.
        ({"readings": "19.990\t20\t20.010"}, ["All", "0.0100 °C", "3"]),
        ({"readings": "20.0 20.0", "range_low": "－5"}, ["≥ −5 °C", "0 °C", "2"]),
        ({"deviation": "12.7 mK", "count": "１０", "range_high": "50℃"}, ["≤ 50 °C", "0.0127 °C", "10"]),
    ],
)
def test_a_study_is_listed_with_its_range_s_and_n(form, typed, shown):
    assert form.save(NEW | typed).rows[-1][1:5] == ["2020-03-05", *shown]


@pytest.mark.parametrize(
    ("typed", "field", "reason"),
    [
        ({}, "readings", "Give the readings, or both s and n."),
        ({"deviation": "0.01"}, "count", "Give the readings, or both s and n."),
        ({"count": "10"}, "deviation", "Give the readings, or both s and n."),
        ({"readings": "20.1 20.2", "count": "2"}, "readings", "but not both"),
        ({"readings": "20.1\t二十"}, "readings", "Reading 2"),
        ({"deviation": "-0.01", "count": "10"}, "deviation", "is not possible"),
        ({"deviation": "0.01", "count": "1"}, "count", "greater than or equal to 2"),
        ({"deviation": "0.01", "count": "10次"}, "count", "whole number"),
        ({"deviation": "0.01", "count": "9" * 30}, "count", "less than or equal to"),
        (
            {"readings": "20.1 20.2", "range_low": "40", "range_high": "0"},
            "range_high",
            "below the lower end",
        ),
    ],
)
def test_a_refused_study_names_its_field_and_keeps_what_was_typed(form, typed, field, reason):
    page = form.submit(NEW | typed)
    assert list(page.errors) == [field]
    assert reason in page.errors[field][0]
    assert {name: page.values[name][0] for name in typed} == typed
    assert RepeatabilityStudy.objects.count() == 1


def test_n_is_typed_into_a_field_that_takes_an_input_methods_digits(form):
    assert form.main.forms[0].inputs["count"].type == "text"


def test_a_study_needs_its_subject_and_its_date(form):
    assert form.submit(readings="20.1 20.2").errors == {"subject": REQUIRED, "performed_on": REQUIRED}


def test_s_and_n_reach_the_budget_with_n_minus_one_degrees_of_freedom():
    study = RepeatabilityStudy(pk=7, performed_on=date(2020, 3, 5), deviation="0.0127", count=10)
    assert study.as_stated() == {"name": "2020-03-05", "ref": "study:7", "standard": "0.0127", "dof": "9"}


def test_a_study_covers_the_ends_of_its_range():
    study = RepeatabilityStudy(range_low="0", range_high="40")
    assert [study.covers(Decimal(at)) for at in ("-0.1", "0", "40.0", "40.1")] == [False, True, True, False]


def test_a_new_study_must_say_which_items_it_holds_for_where_they_differ(form):
    page = form.submit(NEW | {"subject": "glassware.volume"}, deviation="0.004", count="10")
    assert page.errors == {"": ["Say which items it holds for: fill in their kind or size."]}
    assert "item.tolerance" not in page.values
    assert list(page.submit({"item.nominal": "5 g"}).errors) == ["item.nominal"]
    assert list(page.submit({"item.nominal": "5"}, is_for_any_item="on").errors) == ["is_for_any_item"]
    listed = page.save({"item.kind": "burette", "item.nominal": "２５ ml"})
    assert "Kind: Burette · Nominal volume: 25 mL" in listed.rows[-1][0]
    assert "It holds for items of any kind" in page.save(is_for_any_item="on").text


def test_an_older_study_that_names_no_items_is_put_before_the_manager(lab):
    older = RepeatabilityStudy(subject="glassware.volume", performed_on=day(), deviation="0.004", count=10)
    save_study(lab.manager, older)
    notice = "Studies that name no kind or size of item: 1."
    assert notice not in visit(lab, lab.reviewer, "/procedures/").text
    page = visit(lab, lab.manager, "/procedures/")
    assert notice in page.text
    page = page.follow("Show them").follow("Edit").save(notes="待确认")
    assert ["Names no items" in row[0] for row in page.rows] == [True, False]
    page = page.follow("Edit").save({"item.kind": "burette"})
    assert "name no kind" not in page.text
    assert "Burette" in page.follow("History").text


def test_a_study_is_found_by_its_date_and_can_be_withdrawn(lab, form):
    form.save(NEW, readings="20.1 20.2")
    found = visit(lab, lab.manager, "/studies/", q="2020-03", subject=NEW["subject"])
    assert len(found.rows) == 1
    assert ["Withdrawn" in row[0] for row in found.follow("Edit").save(is_withdrawn="on").rows] == [
        False,
        True,
    ]
