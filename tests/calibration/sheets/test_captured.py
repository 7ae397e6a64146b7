import pytest
from django.core.exceptions import ValidationError

from calibration.amendments import start_amendment
from calibration.sheets.drafts import Change, save_entries
from lims.audit.models import AuditEntry
from tests.support.laboratory import MASS, WATER
from tests.support.pdfs import lacking, text_of

LINE = "S S   100028.8 mg"


def capture(lab, run, key=MASS, line=LINE, seen=("100.0288",)):
    return save_entries(lab.technician, run, {key: Change("100028.8 mg", seen, line)})


def test_the_record_marks_a_captured_weighing_and_its_line_is_kept(lab):
    run, _conflicts = capture(lab, lab.draft())
    assert AuditEntry.objects.about(run).last().details == {"captured": {MASS: LINE}}
    certificate = lab.issue(run)
    assert certificate.content["captured"] == [
        {"quantity": "volume", "point": 0, "cell": "fills.0.mass", "line": LINE}
    ]
    record = text_of(certificate.record.read())
    assert lacking(record, "100.0288†", "† Captured from the balance", "100.0365†") == ["100.0365†"]
    assert start_amendment(lab.technician, certificate.run).captured == {MASS: LINE}


def test_typing_over_it_ends_the_mark_and_a_conflict_sets_none(lab):
    run, _conflicts = capture(lab, lab.draft())
    assert lab.type_in(run, {MASS: "100.0289"}).captured == {}
    run, conflicts = capture(lab, run)
    assert (run.captured, conflicts) == ({}, [MASS])


@pytest.mark.parametrize(("key", "line"), [(WATER, LINE), (MASS, "S" * 101), (MASS, "S S\0")])
def test_only_a_weighing_takes_a_line_and_only_a_plain_one(lab, key, line):
    with pytest.raises(ValidationError, match="cannot be taken from a balance"):
        capture(lab, lab.draft(), key, line)
