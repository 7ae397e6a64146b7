"""`lims evaluate`, run as the installed command."""

import json
import os
import subprocess
import sysconfig
from pathlib import Path

import pytest

from tests.support.documents.other_procedures import (
    density_refractometer,
    glass_pipette,
    plastic_flask,
    thermometer,
)
from tests.support.documents.pyknometer import FILL, worked_example

pytestmark = pytest.mark.slow

LIMS = Path(sysconfig.get_path("scripts")) / "lims"


def as_text(changes=None):
    return json.dumps(worked_example(changes), ensure_ascii=False)


@pytest.fixture
def evaluate(tmp_path):
    """Write each file, None meaning a missing one, and evaluate them all with the folder as home."""

    def run(files, stdout=subprocess.PIPE, flags=()):
        for name, content in files.items():
            if content is not None:
                (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        home = {"HOME": tmp_path, "XDG_DATA_HOME": tmp_path / "share", "LIMS_DATA_DIR": tmp_path / "data"}
        return subprocess.run(
            [LIMS, "evaluate", *flags, *files],
            cwd=tmp_path,
            env=os.environ | home,
            stdout=stdout,
            stderr=subprocess.PIPE,
            text=True,
        )

    return run


def answers(run):
    return [json.loads(line) for line in run.stdout.splitlines()]


def test_a_good_file_gives_one_line_of_json_and_makes_no_database_or_data_folder(evaluate, tmp_path):
    run = evaluate({"good.json": as_text()})
    assert (run.returncode, run.stderr) == (0, "")
    [answer] = answers(run)
    assert answer["results"][0]["reported"] == {"value": "100.33", "error": "-0.33", "U": "0.22", "k": "2"}
    assert answer["findings"] == []
    assert [path.name for path in tmp_path.iterdir()] == ["good.json"]


def test_one_call_takes_documents_of_different_procedures(evaluate):
    examples = (plastic_flask, glass_pipette, thermometer, density_refractometer)
    run = evaluate({f"{example.__name__}.json": json.dumps(example()) for example in examples})
    assert (run.returncode, run.stderr) == (0, "")
    errors = [answer["results"][0]["reported"]["error"] for answer in answers(run)]
    assert errors == ["0.004", "0.0030", "0.30", "0.000033"]


def test_findings_leave_the_status_zero_and_lines_follow_the_order_of_the_files(evaluate):
    run = evaluate({"z.json": as_text({"environment.humidity": "90"}), "a.json": as_text()})
    assert run.returncode == 0
    assert [[found["code"] for found in answer["findings"]] for answer in answers(run)] == [["humidity"], []]


def test_a_bad_file_gives_status_2_names_its_field_and_does_not_stop_the_next(evaluate):
    run = evaluate({"bad.json": as_text({f"{FILL}.mass": "heavy"}), "good.json": as_text()})
    assert run.returncode == 2
    [complaint] = run.stderr.splitlines()
    assert complaint.startswith(f"bad.json: {FILL}.mass: ")
    assert len(answers(run)) == 1


def test_files_saved_by_windows_editors_are_read_with_their_chinese_intact(evaluate):
    text = as_text({"uncertainties.balance.0.name": "天平重复性", f"{FILL}.water_temperature": "20.5℃"})
    files = {f"{encoding}.json": text.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "gbk")}
    files |= {f"{encoding}.json": f"\ufeff{text}".encode(encoding) for encoding in ("utf-16-le", "utf-16-be")}
    run = evaluate(files)
    assert (run.returncode, run.stderr) == (0, "")
    assert [answer["results"][0]["budget"][1]["name"] for answer in answers(run)] == ["天平重复性"] * 5


def test_a_json_number_keeps_its_trailing_zero(evaluate):
    [answer] = answers(evaluate({"numbers.json": as_text().replace('"20.5"', "20.50")}))
    assert answer["results"][0]["working"]["fills"][0]["t"] == "20.50"


def test_each_unusable_file_gets_one_line_that_says_why(evaluate):
    cases = {
        "missing.json": (None, "cannot be read"),
        "empty.json": ("", "is not JSON"),
        "cut.json": (as_text()[:-20], "is not JSON"),
        "photo.json": (b"\xff\xd8\xff\xe0\xff\xff", "is not text"),
        "list.json": ("[]", "document: This must be an object"),
        "twice.json": ('{"item": {}, "item": {}}', "item: This key is given twice"),
        "nan.json": (as_text().replace('"100.0288"', "NaN"), f"{FILL}.mass: "),
        "deep.json": ("[" * 100_000, "is nested too deeply"),
        "large.json": (as_text() + " " * 5 * 2**20, "is larger than 5 MB"),
    }
    run = evaluate({name: content for name, (content, _) in cases.items()})
    assert (run.returncode, run.stdout) == (2, "")
    for line, (name, (_, reason)) in zip(run.stderr.splitlines(), cases.items(), strict=True):
        assert line.startswith(f"{name}: {reason}")


def test_a_reader_that_stops_early_is_not_blamed_on_the_files(evaluate):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as nobody_listens:
        run = evaluate({"a.json": as_text(), "b.json": as_text()}, stdout=nobody_listens)
    assert (run.returncode, run.stderr) == (1, "")


def test_naming_no_file_prints_the_usage(evaluate):
    run = evaluate({})
    assert run.returncode == 2
    assert run.stderr.startswith("usage: lims evaluate")


def test_an_earlier_version_may_be_asked_for_and_an_unknown_one_is_refused(evaluate):
    files = {
        "wide.json": as_text({"readings.volume.0.cmc": {"constant": "0.4"}, "reporting.coverage": "k=3"})
    }
    [answer] = answers(evaluate(files, flags=["--version", "1"]))
    assert answer["results"][0]["reported"]["U"] == "0.40"
    run = evaluate(files, flags=["--version", "9"])
    assert (run.returncode, run.stdout) == (2, "")
    assert run.stderr == "wide.json: version: pyknometer has no version 9. Its versions are: 1, 2.\n"
