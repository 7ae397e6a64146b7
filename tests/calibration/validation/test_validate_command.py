"""`lims validate`."""

import os
import subprocess
import sys

import pytest

from lims.site.cli import main
from tests.support.pdfs import blank_print, lacking, pages_of

pytestmark = pytest.mark.slow

# The command in a process of its own, on one procedure whose glass expands too much.
DISTURBED = """
from decimal import Decimal
from calibration.procedures import procedures
from calibration.procedures.glassware import limits
from calibration.validation import checks
from lims.site.cli import main

limits.EXPANSION_COEFFICIENTS["soda_lime"] = Decimal("0.00005")
checks.built_in = lambda: {"glassware": procedures()["glassware"]}
main()
"""


def status_of(monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", ["lims", "validate", *map(str, arguments)])
    with pytest.raises(SystemExit) as left:
        main()
    return left.value.code


def test_a_pass_gives_status_0_and_a_line_for_each_example(only, monkeypatch, capsys):
    only("thermometer")
    assert status_of(monkeypatch) == 0
    lines = capsys.readouterr().out.splitlines()
    assert "  ok    The same, with the bath as certified: 2 of 2 (erratum 8)" in lines
    assert lines[-1] == "PASSED: 10 of 10 figures agree."


def test_a_report_that_cannot_be_written_gives_status_2(only, monkeypatch, capsys, tmp_path):
    only("thermometer")
    monkeypatch.setattr("calibration.validation.report.print_pdf", lambda *document: blank_print())
    assert status_of(monkeypatch, "--pdf", tmp_path / "missing" / "report.pdf") == 2
    assert "report.pdf cannot be written" in capsys.readouterr().err


def test_a_disturbed_constant_fails_the_command_and_its_pdf_and_no_data_folder_is_made(tmp_path):
    home = {"HOME": tmp_path, "XDG_DATA_HOME": tmp_path / "share", "LIMS_DATA_DIR": tmp_path / "data"}
    run = subprocess.run(
        [sys.executable, "-c", DISTURBED, "validate", "--pdf", "report.pdf", "--by", "王芳"],
        cwd=tmp_path,
        env=os.environ | home | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 1, run.stderr
    assert "Water temperature: computed 4.081e-4 mL, expected 4.7e-4" in run.stdout
    assert "(printed 6.9e-4, erratum 9)" in run.stdout
    # The system's font library may keep a hidden cache in the home folder.
    assert [path.name for path in tmp_path.glob("[!.]*")] == ["report.pdf"]
    first, second = pages_of((tmp_path / "report.pdf").read_bytes())
    assert lacking(first, "结论：不通过", "Verdict: failed", "王芳") == []
    assert lacking(second, "4.081×10-4 ±5×10-6 9 不通过") == []
