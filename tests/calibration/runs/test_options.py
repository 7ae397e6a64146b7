"""A sheet's options, and what becomes of readings when they or the instrument change."""

import pytest
from django.core.exceptions import ValidationError

from calibration.models import Run
from calibration.sheets.drafts import start_run
from lims.site.demo.samples import SAMPLES, rows
from tests.support.benches import FILL, reported

THIRD_FILL = {
    f"{FILL}.2.water_temperature": "20.4",
    f"{FILL}.2.empty": "12.3000",
    f"{FILL}.2.full": "22.2674",
}
EXPLAINED = {"slips_checked": "改用其他方式重测"}
OUTFLOW = "readings.outflow_time.1.seconds.0"


def unused(content):
    """The readings that the findings name as left out."""
    messages = [finding["message"] for finding in content["findings"] if finding["code"] == "unused_reading"]
    return sorted(message.split("“")[1].split("”")[0] for message in messages)


def change_item(lab, run, **item):
    lab.edit(run.instrument, item=run.instrument.item | item)
    return Run.objects.get(pk=run.pk)


@pytest.mark.parametrize("fills", ["3", " 3\u200b"])
def test_a_third_fill_enters_the_mean_and_the_scatter(lab, fills):
    content = lab.freeze(lab.sample("flask", {"fills": fills} | THIRD_FILL))
    assert (reported(content, "value U"), unused(content)) == (["9.9961 0.0060"], [])


def test_more_fills_are_asked_for_before_the_point_has_a_result(lab):
    run = lab.sample("flask", {"fills": "3"})
    assert set(lab.notes(run, "missing")) == set(THIRD_FILL)
    assert "readings.volume.1.reported.value" not in lab.state(run)["figures"]


def test_an_option_that_is_not_offered_is_an_error(lab):
    assert lab.notes(lab.sample("flask", {"fills": "7"}), "error") == {"fills": "Choose one from the list."}


def test_a_fill_that_is_hidden_is_named_and_not_used_and_comes_back_with_its_option(lab):
    run = lab.sample("flask", {"fills": "3"} | THIRD_FILL)
    shape, run = lab.state(run)["shape"], lab.type_in(run, {"fills": "2"})
    state = lab.state(run)
    assert state["shape"] != shape
    assert state["figures"]["readings.volume.1.reported.U"] == "0.011"
    assert any("Full, fill 3, “22.2674”" in note["message"] for note in state["notes"])
    assert reported(lab.freeze(lab.type_in(run, {"fills": "3"})), "U") == ["0.0060"]


def test_net_masses_replace_empty_and_full_which_the_reviewer_is_told_of(lab):
    run = lab.sample("flask", {"weighing": "net"})
    assert set(lab.notes(run, "missing")) == {f"{FILL}.0.mass", f"{FILL}.1.mass", "slips_checked"}
    run = lab.type_in(run, EXPLAINED)
    content = lab.freeze(lab.type_in(run, {f"{FILL}.0.mass": "9.9646", f"{FILL}.1.mass": "9.9646"}))
    assert reported(content, "value") == ["9.9933"]
    assert unused(content) == ["12.3050", "12.3052", "22.2696", "22.2754"]
    assert "22.2754" in lab.page(run).texts(".//*[@id='findings']")[0]


def test_a_full_weighing_below_the_empty_one_is_an_error_in_its_cell(lab):
    assert list(lab.notes(lab.sample("flask", {f"{FILL}.1.full": "12.3"}), "error")) == [f"{FILL}.1.full"]


def test_a_single_reading_needs_a_study_and_then_gives_the_sources_example(lab):
    run = lab.sample("thermometer", {"pairs": "1", "stem": "no"} | EXPLAINED)
    assert "One reading gives no repeatability" in lab.notes(run, "error")["readings.temperature.4"]
    with pytest.raises(ValidationError, match="One reading gives no repeatability"):
        lab.freeze(run)
    lab.add_thermometer_study()
    content = lab.freeze(run)
    assert reported(content, "error correction U")[3] == "0.30 -0.30 0.19"
    assert len(unused(content)) == 4 * 2 + 3
    assert ["100", "100.04", "100.3", "100.04", "100.30"] in [row[:5] for row in lab.page(run).rows]


def test_four_pairs_of_readings_are_all_averaged(lab):
    lab.add_thermometer_study()
    cells = "standard.2 indicated.2 indicated.3 standard.3"
    further = rows("temperature", cells, "-20.04 -20.2 -20.3 -20.04", "0 0.3 0.3 0", "40.04 40.2 40.3 40.04")
    run = lab.sample("thermometer", {"pairs": "4"} | further | {"readings.temperature.4": ""})
    assert reported(lab.freeze(run), "error U") == ["-0.23 0.17", "0.19 0.17", "0.22 0.17"]


def test_half_a_stem_correction_is_refused_rather_than_dropped(lab):
    cell = "readings.temperature.4.emergent_stem.stem_temperature"
    assert lab.notes(lab.sample("thermometer", {cell: ""}), "error") == {cell: "This is required."}


def test_a_stem_that_is_switched_off_leaves_the_result_and_the_budget(lab):
    content = lab.freeze(lab.sample("thermometer", {"stem": "no"} | EXPLAINED))
    assert (reported(content, "error")[3], unused(content)) == ("0.30", ["100", "30", "45"])
    assert "emergent_stem" not in {term["source"] for term in content["results"][3]["budget"]}


def test_what_was_read_first_is_the_result_until_an_adjustment_makes_it_the_readings_before(lab):
    run = lab.sample("density_refractometer", {"adjusted": "no"} | EXPLAINED)
    as_found = "readings.density.1.reported.error"
    assert lab.state(run)["figures"][as_found] == "0.000273"
    assert lab.state(lab.type_in(run, {"adjusted": "yes"}))["figures"][as_found] == "0.000273"
    run.refresh_from_db()

    content = lab.freeze(lab.type_in(run, {"adjusted": "no"}))
    assert reported(content, "error", "density")[0] == "0.000273"
    assert [result for result in content["results"] if "before" in result["quantity"]] == []
    typed = SAMPLES["density_refractometer"].typed
    assert unused(content) == sorted(text for key, text in typed.items() if "after" in key)


def test_the_way_of_weighing_carries_over_to_the_technicians_next_run(lab):
    lab.sample("flask")
    instrument = SAMPLES["burette"].add(lab.technician, lab.customers[0], "next")
    assert start_run(lab.technician, instrument).entries["weighing"] == "difference"


def test_a_draft_takes_the_instruments_new_data_and_its_open_page_is_laid_out_again(lab):
    run = lab.sample("flask")
    shape = lab.state(run)["shape"]
    run = change_item(lab, run, expansion_coefficient="0.0005")
    assert lab.state(run)["shape"] != shape
    assert reported(lab.freeze(run), "value") == ["9.995"]


def test_a_point_that_the_instrument_no_longer_holds_must_be_answered_for(lab):
    run = change_item(lab, lab.sample("flask"), nominal="5", tolerance="0.04")
    assert list(lab.notes(run, "missing")) == ["slips_checked"]


def test_an_outflow_time_that_the_new_kind_has_no_cell_for_is_still_saved_and_named(lab):
    run = change_item(lab, lab.sample("burette"), kind="cylinder")
    # As a page that was open before the change would send them.
    content = lab.freeze(lab.type_in(run, {OUTFLOW: "49.3", "standards.stopwatch": ""} | EXPLAINED))
    assert unused(content) == ["49.3"]
    assert {result["quantity"] for result in content["results"]} == {"volume"}
    assert [(change["label"], change["before"]) for change in content["changes"]] == [
        ("Outflow time", "48.2")
    ]


def test_a_grid_that_the_new_kind_adds_takes_its_reading(lab):
    run = change_item(lab, lab.sample("flask"), kind="single_mark_pipette")
    run.entries.pop("readings.outflow_time.1", None)
    run.save()
    content = lab.freeze(
        lab.type_in(run, {OUTFLOW: "21.5", "standards.stopwatch": str(lab.bench["stopwatch"].pk)})
    )
    assert (reported(content, "value", "outflow_time"), content["changes"]) == (["21.5"], [])
