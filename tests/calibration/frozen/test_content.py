"""The reader of frozen content. mypy trusts its types, so these tests hold them against real content."""

import json
import re
from pathlib import Path

import pytest

from calibration.amendments import start_amendment
from calibration.frozen import content as shapes
from calibration.frozen.content import Content, UnknownFormat, read_content, write_content
from calibration.models import Submission
from calibration.sheets.drafts import Change, save_entries
from lims.site.demo.samples import SAMPLES
from tests.support.benches import Benches
from tests.support.documents.shapes import leads_somewhere, misfits
from tests.support.laboratory import MASS
from tests.support.pdfs import blank_documents

TEMPLATES = Path(__file__).parents[3] / "templates"


def faults(content):
    return list(misfits(content, Content, open_ended=[shapes.Details]))


@pytest.mark.parametrize("sample", SAMPLES)
def test_what_each_procedure_freezes_has_the_readers_shape(db, sample):
    lab = Benches()
    assert faults(lab.freeze(lab.sample(sample))) == []


def test_so_has_an_amendment_with_a_weighing_from_a_balance_and_a_changed_entry(db):
    lab = Benches()
    weighed = {MASS: Change("100.0290", ["100.0288"], "S S   100.0290 g")}
    with blank_documents():
        original = lab.issue(save_entries(lab.technician, lab.draft(), weighed)[0])
    corrected = {"environment.humidity": "55", "amendment.reason": "抄录有误"}
    content = lab.freeze(lab.type_in(start_amendment(lab.technician, original.run), corrected))
    assert all(
        [content["captured"], content["changes"], content["studies"], content["amends"]["differences"]]
    )
    assert faults(content) == []

    del content["customer"]["address"]
    content["results"][0] |= {"U": "0.22", "colour": "red"}
    assert faults(content) == [
        *(".customer.address is missing", ".results.0.U is '0.22'", ".results.0.colour is not described")
    ]


def test_reading_changes_nothing_of_this_format(lab):
    submission = lab.submitted().frozen
    assert write_content(read_content(submission.text)) == submission.text


@pytest.mark.parametrize("stated", [0, shapes.FORMAT + 1, "1", None])
def test_content_of_an_unknown_format_is_refused_rather_than_misread(stated):
    with pytest.raises(UnknownFormat, match=f"up to format {shapes.FORMAT}, not {stated!r}"):
        Submission(text=json.dumps({"format": stated})).content  # noqa: B018


def test_templates_ask_only_for_what_the_content_has():
    """A template prints nothing for a key that is misspelt, and mypy does not read templates."""
    named = {"frozen": Content, "content": Content, "result": shapes.Result, "finding": shapes.Finding}
    asked = {
        found
        for path in TEMPLATES.rglob("*.html")
        if path.parent.name != "validation"
        for tag in re.findall(r"{[{%].*?[%}]}", path.read_text(encoding="utf-8"))
        for found in re.findall(rf"\b({'|'.join(named)})(?:\.content)?\.([\w.]+)", re.sub(r'".*?"', "", tag))
    }
    assert len(asked) > 60
    unknown = {f"{name}.{path}" for name, path in asked if not leads_somewhere(path, named[name])}
    # Options of the procedures whose templates ask for them, and the hash on a run's submission.
    assert unknown <= {"frozen.details.adjusted", "frozen.details.medium", "frozen.sha256"}
