"""What the sheet makes of what is typed. The figures are those of JJF(津) 3039-2025, appendices D and E."""

import pytest
from django.core.exceptions import ValidationError
from hypothesis import given, settings
from hypothesis import strategies as st

from calibration.procedures.evaluation import evaluate
from calibration.sheets.drafts import start_run
from calibration.sheets.sheet import Sheet
from calibration.workflow import submit_run
from tests.support.laboratory import EXAMPLE, MASS, WATER, calibrated, day

SECOND_MASS = "readings.volume.1.fills.1.mass"
NO_THERMOMETER = {f"readings.temperature.{row}": "" for row in (1, 2, 3)}


def reported(sheet, *names):
    return [tuple(row.result["reported"].get(name) for name in names) for row in sheet.rows]


def test_the_worked_example_gives_the_specifications_figures(lab):
    sheet = Sheet(lab.draft())
    assert reported(sheet, "value", "error", "correction", "U") == [
        ("100.33", "-0.33", None, "0.22"),
        (None, "0.10", "-0.10", "0.08"),
        (None, "0.16", "-0.16", "0.08"),
        (None, "-0.16", "0.16", "0.08"),
    ]
    assert [row.result["u_c"] for row in sheet.rows] == pytest.approx([0.105303, *[0.0401743] * 3], abs=1e-6)
    assert [fill["V20"] for fill in sheet.rows[0].working["fills"]] == ["100.3241", "100.3318"]
    assert not sheet.blockers


def test_a_new_sheet_has_todays_date_and_the_three_points_and_no_errors(lab):
    sheet = Sheet(start_run(lab.technician, lab.instrument()))
    assert sheet.day == day()
    assert [row.point["nominal"] for row in sheet.rows] == ["100", "0", "20", "40"]
    assert not sheet.errors
    assert set(sheet.missing) == {*EXAMPLE, "standards.water_thermometer", "standards.standard_thermometer"}


def test_one_fill_shows_its_volume_but_no_result(lab):
    sheet = Sheet(lab.draft({SECOND_MASS: ""}))
    assert sheet.rows[0].working["fills"][0]["V20"] == "100.3241"
    assert "mean" not in sheet.rows[0].working
    assert [bool(row.result) for row in sheet.rows] == [False, True, True, True]
    assert list(sheet.blockers) == [SECOND_MASS]


def test_a_water_temperature_alone_shows_the_k_of_appendix_a(lab):
    sheet = Sheet(lab.draft({WATER: "21.8", MASS: "", SECOND_MASS: ""}))
    assert float(sheet.rows[0].working["fills"][0]["K"]) == pytest.approx(1.00322, abs=2e-5)


def test_any_one_entry_left_out_is_the_only_thing_asked_for(lab):
    run = lab.draft()
    whole = run.entries
    for key in (key for key in whole if key.count(".") != 2):
        run.entries = whole | {key: ""}
        sheet = Sheet(run)
        assert (list(sheet.missing), sheet.errors) == ([key], {})


@pytest.mark.parametrize(
    ("key", "typed", "understood"),
    [
        (MASS, "１００．０２８８", "100.0288"),
        (MASS, " 100.0288 g\n", "100.0288"),
        (MASS, "100028.8mg", "100.0288"),
        (MASS, "100.028 80", "100.02880"),
        (WATER, "20.5℃", "20.5"),
        (WATER, "２０。５０", "20.50"),
    ],
)
def test_full_width_digits_and_units_are_understood_and_zeros_kept(lab, key, typed, understood):
    sheet = Sheet(lab.draft({key: typed}))
    assert sheet.values[key] == understood
    assert reported(sheet, "value", "U")[0] == ("100.33", "0.22")


def test_a_comma_that_could_mean_two_numbers_is_asked_about(lab):
    sheet = Sheet(lab.draft({MASS: "1,234"}))
    assert sheet.errors[MASS].readings == ("1.234", "1234")
    assert sheet.rows[0].result is None


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        (WATER, "205"),
        (MASS, "-100.0288"),
        (MASS, "0"),
        (MASS, "NaN"),
        (MASS, "Infinity"),
        (MASS, "100.0288 mL"),
        (MASS, "100.028\t8"),
        (MASS, "100.028\n8"),
        ("readings.temperature.2.standard.0", "20.\t04"),
        ("environment.humidity", "101"),
        ("appearance", "splendid"),
        ("calibrated_on", "03/05/2026"),
        pytest.param("remarks", "字" * 2001, id="long remarks"),
    ],
)
def test_an_impossible_value_is_an_error_at_its_own_field_and_blocks_submission(lab, key, typed):
    run = lab.draft({key: typed})
    assert list(Sheet(run).errors) == [key]
    assert run.entries[key] == typed
    with pytest.raises(ValidationError):
        submit_run(lab.technician, run)


@pytest.mark.parametrize(
    ("key", "offset", "is_refused"),
    [
        ("calibrated_on", 1, True),
        ("received_on", 1, True),
        ("received_on", -1, False),
        ("next_due", 0, True),
        ("next_due", 1, False),
    ],
)
def test_the_dates_must_be_in_order(lab, key, offset, is_refused):
    sheet = Sheet(lab.draft({key: day(offset).isoformat()}))
    assert list(sheet.blockers) == [key] * is_refused


def test_a_volume_ten_times_the_nominal_is_pointed_out_at_its_cell(lab):
    sheet = Sheet(lab.draft(instrument=lab.instrument(nominal="10")))
    assert [f.field for f in sheet.findings if f.code == "likely_slip"] == [MASS, SECOND_MASS]
    assert list(sheet.blockers) == ["slips_checked"]


def test_a_doubtful_reading_is_submitted_only_with_a_word_on_how_it_was_checked(lab):
    run = lab.draft({"readings.temperature.2.indicated.0": "2.015"})
    with pytest.raises(ValidationError, match="looks mistyped"):
        submit_run(lab.technician, run)
    run = submit_run(lab.technician, lab.type_in(run, {"slips_checked": "液柱断裂，已复读"}))
    page = lab.client(lab.reviewer).get(run.get_absolute_url()).text
    assert "Likely slip" in page
    assert "液柱断裂，已复读" in page


@pytest.mark.parametrize("nothing", ["无", "无。", "／", "——", "N/A", "None."])
def test_the_word_for_none_does_not_explain_a_departure(lab, nothing):
    sheet = Sheet(lab.draft({"environment.humidity": "85", "deviation": nothing}))
    assert list(sheet.blockers) == ["deviation"]


def test_a_slip_is_pointed_out_before_the_second_fill_is_made(lab):
    sheet = Sheet(lab.draft({MASS: "10.00288", SECOND_MASS: ""}))
    assert [f.field for f in sheet.findings if f.code == "likely_slip"] == [MASS]


@pytest.mark.parametrize(
    ("code", "changes"),
    [
        ("room_temperature", {"environment.temperature": "25.1"}),
        ("humidity", {"environment.humidity": "80.1"}),
        ("room_drift", {"environment.temperature_drift": "1.1"}),
        ("water_room_difference", {WATER: "19.4"}),
        ("repeat_difference", {SECOND_MASS: "100.8"}),
        ("bath_offset", {"readings.temperature.2.standard.0": "20.45"}),
        ("item_omitted", NO_THERMOMETER),
    ],
)
def test_a_departure_from_the_specification_needs_a_stated_deviation(lab, code, changes):
    run = lab.draft(changes | {"deviation": " \u200b\u3000\n"})
    with pytest.raises(ValidationError, match="state the deviation"):
        submit_run(lab.technician, run)
    content = submit_run(lab.technician, lab.type_in(run, {"deviation": "客户同意"})).frozen.content
    assert code in [finding["code"] for finding in content["findings"] if finding["departure"]]
    assert content["details"]["deviation"] == "客户同意"


def test_values_exactly_on_the_limits_need_no_deviation(lab):
    on_limits = {"environment.temperature": "22.5", "environment.humidity": "80"}
    on_limits |= {"readings.temperature.2.standard.0": "20.21", "readings.temperature.2.standard.1": "20.25"}
    assert not Sheet(lab.draft(on_limits)).blockers


def test_a_faulty_appearance_must_be_described(lab):
    run = lab.draft({"appearance": "faulty"})
    assert list(Sheet(run).blockers) == ["appearance_note"]
    assert not Sheet(lab.type_in(run, {"appearance_note": "瓶口有缺损"})).blockers


def test_a_thermometer_that_is_left_out_needs_no_bath(lab):
    run = lab.submitted(NO_THERMOMETER | {"standards.bath": "", "deviation": "仅校准容量"})
    assert [used["role"] for used in run.frozen.content["standards"]] == ["balance", "water_thermometer"]


def test_points_follow_their_positions_and_an_empty_row_is_passed_over(lab):
    sheet = Sheet(lab.draft({"readings.temperature.1": "10", "readings.temperature.new": "4"}))
    assert reported(sheet, "correction")[1:] == [("-0.16",), ("0.16",), ("-0.10",)]
    assert not sheet.blockers


def test_whatever_is_typed_the_sheet_either_names_an_obstacle_or_shows_what_would_be_frozen(lab):
    run = lab.draft(calibrated(-1) | {"deviation": "stated"})
    whole = run.entries
    texts = st.one_of(
        st.sampled_from(["", "0", "-0", "40", "1e-24", "1e23", "220", "-30", "9" * 24, "0.000000000001"]),
        st.decimals(-40, 230, places=4).map(str),
        st.text("0123456789.,-e g℃", max_size=8),
    )

    @settings(derandomize=True, database=None, deadline=None, max_examples=200)
    @given(st.dictionaries(st.sampled_from([key for key in whole if key.count(".") != 2]), texts, max_size=3))
    def check(typed):
        run.entries = whole | typed
        sheet = Sheet(run)
        assert sheet.blockers or evaluate(sheet.document)["results"] == [row.result for row in sheet.rows]

    check()
