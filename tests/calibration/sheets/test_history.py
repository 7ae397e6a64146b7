"""The changed entries that a reviewer is shown."""

from datetime import UTC, datetime, timedelta

import pytest
from django.db.models import F
from hypothesis import given, settings
from hypothesis import strategies as st

from calibration.sheets.drafts import start_run
from calibration.sheets.history import changed_entries
from calibration.workflow import return_run
from lims.audit.models import AuditEntry
from lims.standards.models import Standard
from tests.support.laboratory import MASS, WATER, day
from tests.support.tampering import tamper

ROW = "readings.temperature.2"


@pytest.fixture
def run(lab):
    return start_run(lab.technician, lab.instrument())


def shown(run):
    return [(change["before"], change["after"]) for change in changed_entries(run)]


def type_each(lab, run, key, *texts):
    for text in texts:
        run = lab.type_in(run, {key: text})
    return run


def wait_a_minute(run):
    tamper(AuditEntry.objects.about(run), at=F("at") - timedelta(minutes=1))


def returned(lab):
    run = lab.submitted()
    return return_run(lab.reviewer, run, run.frozen.sha256, "check")


def test_a_changed_reading_keeps_its_old_value_who_changed_it_and_when(lab):
    run = lab.type_in(lab.draft(), {MASS: "100.0299"}, lab.add_user("colleague", "technician"))
    tamper(AuditEntry.objects.about(run), at=datetime(2026, 3, 5, 17, 30, tzinfo=UTC))
    (change,) = changed_entries(run)
    assert [change[name] for name in ("label", "before", "after", "by", "at")] == [
        *("Volume: Mass, fill 1", "100.0288", "100.0299", "colleague", "2026-03-06T01:30:00+08:00")
    ]


@pytest.mark.parametrize(
    ("saves", "changes"),
    [
        (["1", "100.", "100.02", "100.0288"], []),
        (["100.0288", "100.02", "100.029", "100.0299"], [("100.0288", "100.0299")]),
        (["100.0288", "", "99", "99.8"], [("100.0288", "99.8")]),
        (["100.0288", ""], [("100.0288", "")]),
        (["100.1", "100.2", "100.3"], [("100.1", "100.2"), ("100.2", "100.3")]),
        (["100.1", "100.2", "100.1"], [("100.1", "100.2"), ("100.2", "100.1")]),
    ],
)
def test_keystrokes_are_joined_but_values_are_not(lab, run, saves, changes):
    assert shown(type_each(lab, run, MASS, *saves)) == changes


def test_digits_added_after_a_pause_are_a_change(lab, run):
    run = lab.type_in(run, {MASS: "100.02"})
    wait_a_minute(run)
    assert shown(lab.type_in(run, {MASS: "100.0288"})) == [("100.02", "100.0288")]


def test_digits_added_by_someone_else_are_a_change(lab, run):
    run = lab.type_in(run, {MASS: "100.02"})
    run = lab.type_in(run, {MASS: "100.0288"}, lab.add_user("colleague", "technician"))
    assert shown(run) == [("100.02", "100.0288")]


def test_digits_added_after_going_on_to_another_field_are_a_change(lab, run):
    run = lab.type_in(lab.type_in(run, {WATER: "20"}), {MASS: "100.0288"})
    assert shown(lab.type_in(run, {WATER: "20.5"})) == [("20", "20.5")]


def test_digits_added_to_a_submitted_value_are_a_change(lab):
    assert shown(lab.type_in(returned(lab), {WATER: "20.55"})) == [("20.5", "20.55")]


def test_a_replaced_default_is_no_change_until_it_has_been_submitted(lab, run):
    earlier = {"received_on": day(-3).isoformat()}
    assert shown(lab.type_in(run, earlier)) == []
    assert shown(lab.type_in(returned(lab), earlier)) == [(day().isoformat(), day(-3).isoformat())]


def test_moving_a_point_is_a_change_once_it_has_readings(lab, run):
    assert shown(lab.type_in(run, {f"{ROW}.nominal": "25", f"{ROW}.standard.0": "25.01"})) == []
    assert shown(lab.type_in(lab.draft(), {f"{ROW}.nominal": "25"})) == [("20", "25")]


def test_another_standard_is_shown_by_its_number_however_alike_the_ids(lab, run):
    for pk in (7_000_001, 70_000_012):
        Standard.objects.create(pk=pk, kind="thermometer", number=f"T{pk % 100}")
    assert shown(type_each(lab, run, "standards.water_thermometer", "7000001", "70000012")) == [("T1", "T12")]


def test_a_choice_is_shown_by_its_name(lab, run):
    assert shown(type_each(lab, run, "appearance", "faulty", "good")) == [("Defective", "Satisfactory")]


def test_a_removed_row_is_shown_with_the_readings_that_it_had_then(lab):
    run = lab.type_in(lab.draft(), {ROW: ""})
    wait_a_minute(run)
    assert shown(lab.type_in(run, {f"{ROW}.standard.0": "20.05"})) == [
        ("20 / 20.04 / 20.15 / 20.20 / 20.06", "Row removed"),
        ("20.04", "20.05"),
    ]


@pytest.mark.parametrize("row", [ROW, "readings.temperature.new"])
def test_a_row_filled_and_removed_while_offline_is_shown(lab, run, row):
    run = lab.type_in(run, {row: "", f"{row}.nominal": "20", f"{row}.standard.0": "20.04"})
    assert shown(run) == [("20 / 20.04 / — / — / —", "Row removed")]


def test_removing_a_row_that_had_no_readings_is_no_change(lab, run):
    assert shown(lab.type_in(run, {ROW: ""})) == []


def test_every_text_ever_saved_is_shown_or_is_the_start_of_one_that_is(lab):
    keys, colleague = [MASS, WATER], lab.add_user("colleague", "technician")
    save = st.tuples(st.sampled_from(keys), st.text("12", max_size=3), st.booleans(), st.booleans())

    @settings(derandomize=True, database=None, deadline=None, max_examples=40)
    @given(st.lists(save, min_size=3, max_size=10))
    def check(saves):
        run = start_run(lab.technician, lab.instrument())
        for key, text, by_colleague, pauses in saves:
            run = lab.type_in(run, {key: text}, colleague if by_colleague else None)
            if pauses:
                wait_a_minute(run)
        changes = changed_entries(run)
        for key, text, _by, _pauses in saves:
            seen = [
                run.entries.get(key, ""),
                *(change["before"] for change in changes if change["key"] == key),
            ]
            assert any(value.startswith(text) for value in seen)

    check()
