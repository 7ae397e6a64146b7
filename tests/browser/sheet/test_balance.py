"""Balances, through a simulated port. The lines are those of the makers' manuals."""

import random
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.browser import button
from tests.support.sheet_page import MASS_1, MASS_2, VOLUME, WATER_1, WATER_2

LINES = {
    "mettler": {
        "S S     100.00 g": "100.00 g",
        "S S  -12.5 mg": "-12.5 mg",
        "S D     100.00 g": "unstable",
        "S +": "overload",
        "S -": "underload",
        "S I": "busy",
        **dict.fromkeys(["ES", "ET", "EL"], "balanceError"),
        "S S      5.000 ct": "notAMass",
        **dict.fromkeys(["0.00 g", "S S 1O0.00 g", "S S 100,00 g", "S S 100.00"], "unreadable"),
    },
    "sartorius": {
        "+   1255.7 g  ": "1255.7 g",
        "G#    +   1255.7 g  ": "1255.7 g",
        "N     -   0.0012 kg ": "-0.0012 kg",
        "+  123.5[6]g  ": "123.56 g",
        **dict.fromkeys(["+   1255.7    ", "N     +   1255.7    ", "+  123.5[6]   "], "unstable"),
        **dict.fromkeys(["      H       ", "Stat     High       "], "overload"),
        **dict.fromkeys(["      L       ", "Stat     Low        "], "underload"),
        **dict.fromkeys(["      C       ", "Stat       --       "], "busy"),
        "   Err 054    ": "balanceError",
        "+      253 pcs": "notAMass",
        **dict.fromkeys(["T1    +   1255.7 g  ", "55.7 g  ", "+  12 55.7 g  "], "unreadable"),
    },
    "and": {
        "ST,+00123.45  g": "123.45 g",
        "ST,+000.0000  g": "0.0000 g",
        "ST,-001234.5 mg": "-1234.5 mg",
        "US,+00123.45  g": "unstable",
        "OL,+9999999E+19": "overload",
        "OL,-9999999E+19": "underload",
        "QT,+00000123 PC": "notAMass",
        "EC,E11": "balanceError",
        "ST,+9999999E+19": "unreadable",
    },
    "ohaus": {
        "        0.00 g     ": "0.00 g",
        "      -1.250 kg   N": "-1.250 kg",
        "       95.00 g    ?": "unstable",
        "ES": "balanceError",
        **dict.fromkeys(["5.00 g     ", "       95.00 g     T"], "unreadable"),
    },
}
READ = """async (lines) => {
  const { readLine } = await import("/static/sheet/weights.js");
  return lines.map(([make, line]) => Object.values(readLine(make, line))[0]);
}"""


@pytest.fixture
def weigh(sheet):
    """Connects an A&D, and gives a way to press the key in a cell."""
    page = sheet.page
    page.add_init_script(path=Path(__file__).with_name("simulated_port.js"))
    page.reload()
    button(page, "Connect a balance").click()
    page.get_by_label("Make").select_option("and")
    button(page, "Choose the port").click()
    expect(page.get_by_role("dialog")).to_be_hidden()

    def weigh(key, answer):
        page.evaluate("(answer) => balance.answers.push(answer)", answer)
        sheet[key].press("F8")

    return weigh


def test_each_makes_lines_are_read_or_refused_and_a_damaged_one_is_never_a_weight(visit):
    page = visit("technician", "/")
    cases = [(make, line, meaning) for make, lines in LINES.items() for line, meaning in lines.items()]
    assert page.evaluate(READ, cases) == [meaning for *_line, meaning in cases]
    seeded, stable = random.Random(6), [case for case in cases if case[2].endswith("g")]
    damaged = [
        (make, line[:at] + "\ufffd" + line[at:])
        for make, line, _ in stable * 20
        for at in [seeded.randrange(len(line))]
    ]
    assert set(page.evaluate(READ, damaged)) <= {"unreadable", "notAMass"}


def test_one_key_takes_a_weight_and_the_record_marks_it(sheet, weigh):
    page = sheet.page
    sheet.fill_example()
    for line, reason in (("US,+00099.10  g", "not stable yet"), ("OL,+9999999E+19", "overloaded")):
        weigh(MASS_1, f"{line}\r\n")
        expect(sheet.trouble).to_contain_text(reason)
        expect(sheet[MASS_1]).to_be_focused()
        expect(sheet[MASS_1]).to_have_value("100.0288")
    weigh(MASS_1, "ST,+101028.8 mg\r\n")
    expect(sheet[WATER_2]).to_be_focused()
    expect(sheet[MASS_1]).to_have_value("101.0288")
    assert page.evaluate("[balance.opened, balance.asked[0]]") == [
        [{"baudRate": 2400, "dataBits": 7, "parity": "even", "stopBits": 1}],
        "Q\r\n",
    ]

    page.reload()
    expect(button(page, "Balance: F8 reads")).to_be_visible()
    # A line that was under way before the key is of the load before.
    page.evaluate("balance.send('ST,+0005')")
    weigh(MASS_2, "0.0000  g\r\nST,+0.1010360 kg\r\n")
    expect(sheet[MASS_2]).to_have_value("101.0360")
    sheet.enter(MASS_2, "101.0365")
    expect(sheet.figure(VOLUME)).to_have_text("101.33")
    expect(page.locator("td.captured input")).to_have_attribute("name", MASS_1)
    sheet.submit()
    expect(page.locator("#record td", has_text="†")).to_have_text(["101.0288†"])
    expect(page.locator("#record")).to_contain_text("† Captured from the balance")


def test_a_silent_balance_and_the_wrong_cell_change_nothing(sheet, weigh):
    weigh(MASS_1, "")
    expect(sheet.trouble).to_contain_text("did not answer")
    weigh(WATER_1, "ST,+00020.50  g\r\n")
    expect(sheet.trouble).to_contain_text("Put the cursor in a weighing's cell")
    assert (sheet[MASS_1].input_value(), sheet[WATER_1].input_value()) == ("", "")


def test_a_balance_that_types_works_in_the_same_cells(sheet):
    keys = sheet.page.context.new_cdp_session(sheet.page)

    def send(line, at):
        """With CR LF, as two Enters 5 ms apart, however slow this machine is."""
        sheet.page.keyboard.type(line)
        for timestamp in (at, at + 0.005):
            keys.send("Input.dispatchKeyEvent", {"type": "keyDown", "key": "Enter", "timestamp": timestamp})

    now = sheet.page.evaluate("Date.now() / 1000")
    sheet[MASS_1].focus()
    send("US,+00099.10  g", now)
    expect(sheet.trouble).to_contain_text("not stable yet")
    send("ST,+100.0288  g", now + 1)
    expect(sheet[WATER_2]).to_be_focused()
    sheet.type("20.5")
    send("+ 100036.5 mg", now + 2)
    expect(sheet[MASS_1]).to_have_value("100.0288")
    expect(sheet[MASS_2]).to_have_value("100.0365")
    expect(sheet.page.locator("td.captured")).to_have_count(0)


def test_an_enter_after_text_that_came_without_keys_is_not_taken_for_the_same_line_end(sheet):
    keys = sheet.page.context.new_cdp_session(sheet.page)
    now = sheet.page.evaluate("Date.now() / 1000")
    sheet[MASS_1].focus()
    for text, timestamp in (("100.0288", now), ("20.5", now + 0.005)):
        sheet.page.keyboard.insert_text(text)
        keys.send("Input.dispatchKeyEvent", {"type": "keyDown", "key": "Enter", "timestamp": timestamp})
    expect(sheet[WATER_2]).to_have_value("20.5")
    expect(sheet[MASS_2]).to_be_focused()
