"""One run in two tabs: neither silently overwrites the other."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import button
from tests.support.sheet_page import MASS_1, MASS_2, ROOM, VOLUME, WATER_1, point

MINE, THEIRS = "100.0299", "100.0311"


@pytest.fixture
def filled(sheet):
    sheet.fill_example()
    return sheet


@pytest.fixture
def conflicting(filled):
    filled.in_new_tab().enter(MASS_1, THEIRS)
    filled[MASS_1].fill(MINE)
    expect(filled.notes(MASS_1)).to_contain_text(f"has entered “{THEIRS}” here")
    return filled


def test_two_tabs_may_fill_different_fields(sheet):
    sheet.in_new_tab().enter(MASS_1, THEIRS)
    sheet.enter(MASS_2, MINE)
    expect(sheet[MASS_1]).to_have_value(THEIRS)
    assert [sheet.stored()[key] for key in (MASS_1, MASS_2)] == [THEIRS, MINE]


def test_a_conflict_saves_nothing_shows_no_figures_and_blocks_submission(conflicting):
    conflicting.submit()
    expect(conflicting[MASS_1]).to_be_focused()
    expect(conflicting.status).to_have_text("Not saved")
    expect(conflicting.figure(VOLUME)).to_be_empty()
    conflicting.page.reload()
    expect(conflicting.notes(MASS_1)).to_contain_text("Conflict")
    expect(conflicting[MASS_1]).to_have_value(MINE)
    assert conflicting.stored()[MASS_1] == THEIRS


@pytest.mark.parametrize(("choice", "kept"), [("Keep mine", MINE), ("Take theirs", THEIRS)])
def test_the_technician_settles_a_conflict(conflicting, choice, kept):
    button(conflicting.page, choice).click()
    conflicting.expect_saved()
    expect(conflicting[MASS_1]).to_have_value(kept)
    expect(conflicting[MASS_1]).to_be_focused()
    expect(conflicting.notes(MASS_1)).to_be_empty()
    expect(conflicting.unfold("Changed entries")).to_contain_text(THEIRS)
    assert conflicting.stored()[MASS_1] == kept


def test_a_slow_answer_does_not_bring_back_a_settled_conflict(conflicting):
    with conflicting.slow_save(ROOM, "21.6"):
        button(conflicting.page, "Take theirs").click()
    conflicting.expect_saved()
    expect(conflicting.notes(MASS_1)).to_be_empty()


def test_text_that_arrives_during_a_composition_is_not_overwritten(sheet):
    other = sheet.in_new_tab()
    other["place"].fill("车间")
    other.enter(ROOM, "21.5")
    keyboard = sheet.compose("place", "xianchang")
    sheet.catch_up()
    expect(sheet[ROOM]).to_have_value("21.5")
    keyboard.send("Input.insertText", {"text": "现场"})
    expect(sheet.notes("place")).to_contain_text("has entered “车间” here")


@pytest.mark.parametrize("arrives_first", [False, True], ids=["with the click", "just before the click"])
def test_a_change_made_elsewhere_is_pointed_out_before_it_is_submitted(filled, arrives_first):
    filled.in_new_tab().enter(MASS_1, THEIRS)
    if arrives_first:
        filled.catch_up()
        expect(filled[MASS_1]).to_have_value(THEIRS)
    filled.submit()
    expect(filled.trouble).to_contain_text("This sheet was changed elsewhere.")
    expect(filled[MASS_1]).to_have_value(THEIRS)
    filled.submit()
    filled.expect_submitted()


def test_a_reading_brings_back_the_point_that_another_tab_removed(sheet):
    other = sheet.in_new_tab()
    button(other.thermometer, "Remove the point").first.click()
    expect(other[point(1, "nominal")]).to_have_count(0)
    other.expect_saved()
    sheet.enter(point(1, "standard.0"), "0.02")
    expect(sheet.in_new_tab()[point(1, "standard.0")]).to_have_value("0.02")


def test_typing_into_a_run_submitted_elsewhere_is_refused_and_asked_about_on_its_return(
    filled, visit, visitors
):
    visitors.expect_failed_saves(409)
    other = filled.in_new_tab()
    other.submit()
    other.expect_submitted()
    filled[WATER_1].fill("20.7")
    filled.expect_unsaved("no longer a draft, so it cannot be changed. These entries were not saved: “20.7”")

    review = visit("reviewer", filled.url)
    review.get_by_label("Reason for returning it").fill("Check the water.")
    button(review, "Return to the technician").click()
    expect(filled.notes(WATER_1)).to_contain_text("has entered “20.5” here")
    expect(filled[WATER_1]).to_have_value("20.7")
    assert filled.stored()[WATER_1] == "20.5"
