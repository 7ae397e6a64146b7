"""An earlier version of a procedure gives what it gave, and a later one takes up the revisions."""

import json
import sqlite3
import tarfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from calibration.frozen.content import read_content
from calibration.procedures import frozen_procedure, procedure_at, procedures
from calibration.procedures.document import DocumentError
from calibration.procedures.evaluation import evaluate
from calibration.procedures.revisions import SHARED_AFTER_0_1_0, Revision
from calibration.procedures.versions import UnknownVersion, in_version, revised_since, with_shared_revisions
from lims.core.text import Text
from tests.calibration.procedures.test_mistakes import MISTAKES
from tests.sixth_procedure.test_sixth_procedure import sixth_procedure
from tests.support.documents.other_procedures import density_refractometer, glass_pipette, plastic_flask

TESTS = Path(__file__).parents[2]
# Only a run's sheet raises it, as it needs the register.
OF_THE_SHEET = "standard_falls_short"


def near(part):
    """The last bits of a float may differ between machines."""
    if isinstance(part, dict):
        return {key: near(inner) for key, inner in part.items()}
    if isinstance(part, list):
        return list(map(near, part))
    return pytest.approx(part, rel=1e-9, abs=1e-13) if isinstance(part, float) else part


def said(findings):
    return sorted(
        (each["code"], each["message"], each["message_zh"], each["departure"], each.get("omission"))
        for each in findings
        if each["code"] != OF_THE_SHEET
    )


def test_every_content_that_0_1_0_froze_is_calculated_again_as_it_stands(tmp_path):
    with tarfile.open(TESTS / "releases/0.1.0/laboratory.tar.xz") as archive:
        archive.extract("data/meniscus.sqlite3", tmp_path, filter="data")
    with closing(sqlite3.connect(tmp_path / "data/meniscus.sqlite3")) as database:
        contents = [
            read_content(text) for (text,) in database.execute("SELECT text FROM calibration_submission")
        ]
    assert {content["procedure"]["key"] for content in contents} == set(procedures())
    for content in contents:
        answer = evaluate(content["document"], frozen_procedure(content).version)
        assert answer["results"] == near(content["results"])
        assert said(answer["findings"]) == said(content["findings"])


@pytest.mark.parametrize("path", MISTAKES, ids=lambda path: path.name.split(".")[0])
def test_version_1_still_makes_each_mistake_as_0_1_0_made_it(path):
    """The file holds what that release answered."""
    name = path.name.replace(".expected", "")
    was = json.loads(path.with_name("in-0.1.0.json").read_text())[name]
    answer = evaluate(json.loads(path.with_name(name).read_text()), 1)
    assert [each["reported"].get("U") for each in answer["results"]] == was["U"]
    assert [each["code"] for each in answer["findings"]] == was["findings"]
    assert not any("tolerance_source" in each for each in answer["results"])


def test_version_1_omits_an_outflow_time_with_mere_advice_and_only_for_plastic():
    [finding] = evaluate(plastic_flask({"item.kind": "single_mark_pipette"}), 1)["findings"]
    assert (finding["code"], "omission" in finding) == ("outflow_omitted", False)
    assert evaluate(glass_pipette(), 1)["findings"] == []


def test_version_1_refuses_what_it_refused():
    key, series = (
        "readings.density_repeatability_before_adjustment",
        {"reference": "1", "indicated": ["1", "1"]},
    )
    pipette = {"item.kind": "graduated_pipette", "item.nominal": "25", "item.class": "A"}
    for document, field in (
        (density_refractometer({key: series}), key),
        (glass_pipette(pipette), "item.tolerance"),
    ):
        assert evaluate(document)["results"]
        with pytest.raises(DocumentError) as refusal:
            evaluate(document, 1)
        assert [fault.field for fault in refusal.value.faults] == [field]


@pytest.mark.parametrize("version", [0, -1, 3, "1", True, 1.0])
def test_an_unknown_version_is_refused_with_those_that_there_are(version):
    with pytest.raises(UnknownVersion, match=r"version: plasticware has no version .* are: 1, 2\."):
        evaluate(plastic_flask(), version)


def test_a_later_correction_needs_only_its_revision_and_a_number():
    today = procedure_at("thermometer")
    renamed = Revision(Text("Renamed", "更名"), before={"code": today.code})
    third = replace(today, version=3, code="JJG 130-2031", revisions={**today.revisions, 3: (renamed,)})
    versions = [in_version(third, number) for number in (1, 2, 3)]
    assert [(each.version, each.code[-4:]) for each in versions] == [(1, "2011"), (2, "2011"), (3, "2031")]
    assert [each.document.undone for each in versions] == [{*SHARED_AFTER_0_1_0, renamed}, {renamed}, set()]
    assert (revised_since(third, 2), with_shared_revisions(third)) == ([renamed], third)


def test_a_procedure_written_against_0_1_0_takes_up_the_shared_revisions_as_its_next_version():
    gauge = {
        "procedure": "pressure_gauge",
        "item": {"full_scale": "600", "division": "5"},
        "environment": {"temperature": "21", "humidity": "50"},
        "readings": {"pressure": [{"nominal": "600", "indicated": ["602", "603"], "cmc": {"constant": "4"}}]},
        "uncertainties": {"manometer": [{"half_width": "0.3"}]},
        "reporting": {"coverage": "k=3"},
    }
    with sixth_procedure():
        assert procedure_at("pressure_gauge").version == 2
        reported = [evaluate(gauge, version)["results"][0]["reported"]["U"] for version in (1, 2, None)]
    assert reported == ["4.0", "6.0", "6.0"]
