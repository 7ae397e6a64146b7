"""Getting readings into the sheet: the order of the keys, pasting, and adding and removing points."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import button, paste, typed_rows
from tests.support.sheet_page import (
    COMPARISONS,
    FILLS,
    HUMIDITY,
    MASS_1,
    MASS_2,
    ROOM,
    VOLUME,
    WATER_1,
    WATER_2,
    point,
)

# 7.3.2.3: the standard, the item, the item again, the standard again.
READINGS = ("standard.0", "indicated.0", "indicated.1", "standard.1")
CELLS = [WATER_1, MASS_1, WATER_2, MASS_2, *(point(row, cell) for row in (1, 2, 3) for cell in READINGS)]


def stops(sheet, key, count):
    """The fields that the cursor visits."""
    names = []
    for _ in range(count):
        sheet.page.keyboard.press(key)
        names.append(sheet.page.evaluate("document.activeElement.name"))
    return names


def points(sheet):
    return [row[0] for row in typed_rows(sheet.thermometer)]


def remove_point(sheet, index):
    button(sheet.thermometer, "Remove the point").nth(index).click()


def test_enter_and_tab_follow_the_order_of_measuring_and_shift_goes_back(sheet):
    expect(sheet[ROOM]).to_be_focused()
    order = [ROOM, HUMIDITY, "appearance", *CELLS]
    assert stops(sheet, "Enter", len(order) - 1) == order[1:]
    assert stops(sheet, "Shift+Enter", len(order)) == [*order[-2::-1], ROOM]

    sheet[WATER_1].focus()
    assert stops(sheet, "Tab", len(CELLS) - 1) == CELLS[1:]
    # Going back reaches the point itself, which going forward passes over.
    assert stops(sheet, "Shift+Tab", 4)[-2:] == [point(3, "standard.0"), point(3, "nominal")]
    assert stops(sheet, "ArrowUp", 3) == [point(2, "nominal"), point(1, "nominal"), point(1, "nominal")]


def test_a_pasted_block_fills_the_grid_without_its_title_row_or_empty_last_rows(sheet):
    paste(sheet[WATER_1], ["水温 / ℃", "质量 / g"], *FILLS, ["", ""])
    assert typed_rows(sheet.volume) == FILLS
    expect(sheet.figure(VOLUME)).to_have_text("100.33")
    expect(sheet[MASS_2]).to_be_focused()


def test_a_row_that_is_taken_for_titles_is_named(sheet):
    paste(sheet[WATER_1], ["#N/A", "#N/A"], FILLS[1])
    expect(sheet.trouble).to_contain_text("left out: #N/A, #N/A")


def test_one_pasted_cell_goes_into_one_field(sheet):
    paste(sheet[MASS_1], ["100.0288"])
    sheet.expect_saved()
    assert sheet.stored()[MASS_1] == "100.0288"


def test_a_longer_block_adds_points(sheet):
    block = [["20", *COMPARISONS[1]], ["30", "30.01", "30.10", "30.10", "30.01"], ["40", *COMPARISONS[2]]]
    paste(sheet[point(2, "nominal")], *block)
    sheet.expect_saved()
    assert typed_rows(sheet.in_new_tab().thermometer) == [["0", "", "", "", ""], *block]


def test_a_block_with_too_many_rows_changes_nothing(sheet):
    sheet.enter(WATER_1, "20.4")
    paste(sheet[WATER_1], *FILLS, FILLS[0])
    expect(sheet.trouble).to_have_text("Nothing was pasted: the block has 3 rows, and there is room for 2.")
    assert typed_rows(sheet.volume) == [["20.4", ""], ["", ""]]


def test_columns_beyond_the_cells_are_left_out_and_counted(sheet):
    paste(sheet[WATER_1], *([*fill, "1.00297", "100.33"] for fill in FILLS))
    expect(sheet.trouble).to_contain_text("last 2 column(s) were left out")
    assert typed_rows(sheet.volume) == FILLS


def test_an_added_point_takes_the_cursor_and_is_calculated(sheet):
    sheet.fill_example()
    button(sheet.page, "Add a point").click()
    sheet.type("20", *COMPARISONS[1])
    expect(sheet.thermometer.locator('[data-figure$="reported.U"]')).to_have_text(["0.08"] * 4)
    assert points(sheet.in_new_tab()) == ["0", "20", "40", "20"]


def test_an_empty_point_is_removed_without_a_question(sheet):
    remove_point(sheet, 1)
    expect(sheet[point(2, "nominal")]).to_have_count(0)
    sheet.expect_saved()
    assert points(sheet.in_new_tab()) == ["0", "40"]


def test_a_double_click_removes_one_point(sheet):
    button(sheet.thermometer, "Remove the point").first.dblclick(delay=150)
    sheet.expect_saved()
    assert points(sheet.in_new_tab()) == ["20", "40"]


def test_a_point_with_readings_is_removed_only_on_request_and_stays_in_the_changes(sheet):
    paste(sheet[point(2, "standard.0")], COMPARISONS[1])
    for answer, left in (("dismiss", 3), ("accept", 2)):
        sheet.page.once("dialog", lambda dialog, answer=answer: getattr(dialog, answer)())
        with sheet.page.expect_event("dialog"):
            remove_point(sheet, 1)
        expect(button(sheet.thermometer, "Remove the point")).to_have_count(left)
    expect(sheet.unfold("Changed entries")).to_contain_text("20 / 20.04 / 20.15 / 20.20 / 20.06")


@pytest.mark.parametrize("typed_elsewhere", [False, True])
def test_a_point_whose_reading_is_unsent_or_unseen_is_not_removed_silently(sheet, typed_elsewhere):
    if typed_elsewhere:
        sheet.in_new_tab().enter(point(2, "standard.0"), "20.04")
    else:
        sheet[point(2, "standard.0")].fill("20.04")
    sheet.page.once("dialog", lambda dialog: dialog.dismiss())
    with sheet.page.expect_event("dialog"):
        remove_point(sheet, 1)
    expect(sheet[point(2, "standard.0")]).to_have_value("20.04")
