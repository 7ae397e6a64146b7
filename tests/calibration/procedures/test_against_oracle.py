"""Random documents of every procedure: against a second calculation, and with fields spoilt."""

import json
import math
import random
import re

import pytest

from calibration.procedures.document import DocumentError
from calibration.procedures.evaluation import evaluate
from tests.support.documents import oracle
from tests.support.documents.seeded import PROCEDURES, random_document

DEPARTURES = {"room_temperature", "humidity", "water_room_difference", "repeat_difference"}
DEPARTURES |= {"bath_offset", "bath_drift"}
JUNK = [None, True, "", "x", [], {}, [[]], {"x": 1}, 0, -1, "1e-24", "1e23", math.nan, "0.1" + "0" * 22 + "1"]


def compare(procedure, seed, version):
    document = random_document(procedure, seed)
    answer, (results, departures) = evaluate(document, version), oracle.expected(document, version)
    assert {finding["code"] for finding in answer["findings"]} & DEPARTURES == departures, seed
    for found, (quantity, figures) in zip(answer["results"], results, strict=True):
        assert (found["quantity"], found["reported"]) == (quantity, figures.pop("reported")), seed
        if "verdict" in figures:
            assert found["conformity"]["verdict"] == figures.pop("verdict"), seed
        if "dof" in figures:
            inverse = 1 / (found["dof"] or math.inf)
            assert inverse == pytest.approx(1 / float(figures.pop("dof")), rel=1e-7, abs=1e-12), seed
        for key, figure in figures.items():
            dust = 2e-12 if key == "error" else 0
            assert found[key] == pytest.approx(float(figure), rel=1e-8, abs=dust), (seed, key)
    assert not re.search(r"-0\.?0*[\",}]", json.dumps(answer, allow_nan=False)), seed


@pytest.mark.parametrize(("version", "count"), [(1, 25), (2, 60)])
@pytest.mark.parametrize("procedure", PROCEDURES)
def test_every_figure_digit_departure_and_verdict_agrees_with_the_second_calculation(
    procedure, version, count
):
    for seed in range(count):
        compare(procedure, seed, version)


@pytest.mark.parametrize(("dof", "tabled"), [(1, 12.706), (2, 4.303), (9, 2.262), (50, 2.009), (1000, 1.962)])
def test_the_second_calculation_has_students_t_as_printed_in_tables(dof, tabled):
    assert oracle.student(0.95, dof) == pytest.approx(tabled, abs=5e-4)


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_json_numbers_give_the_figures_that_strings_do(procedure):
    for seed in range(5):
        document = random_document(procedure, seed)
        as_numbers = json.loads(re.sub(r'"(-?[0-9][0-9.e+-]*)"', r"\1", json.dumps(document)))
        assert as_numbers != document
        one, other = ([r["reported"] for r in evaluate(d)["results"]] for d in (document, as_numbers))
        assert one == other


def places(part, path=()):
    for key, value in part.items() if isinstance(part, dict) else enumerate(part):
        yield part, key, ".".join(map(str, (*path, key)))
        if isinstance(value, dict | list):
            yield from places(value, (*path, key))


def spoil(procedure, seed):
    """Whether the spoilt document was refused. Anything but a refusal or an answer is raised."""
    dice, document = random.Random(seed), random_document(procedure, seed)
    part, key, _path = dice.choice(list(places(document)))
    if dice.random() < 0.2:
        del part[key]
    else:
        part[key] = dice.choice(JUNK)
    try:
        json.dumps(evaluate(document), allow_nan=False)
    except DocumentError as error:
        faults = error.faults
    else:
        return False
    assert faults
    assert all(fault.field and fault.text.en for fault in faults), seed
    return True


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_a_spoilt_document_is_evaluated_or_refused_by_field_and_never_crashes(procedure):
    assert sum(spoil(procedure, seed) for seed in range(60)) > 30


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_a_word_in_place_of_any_value_is_refused_at_that_very_field(procedure):
    document = random_document(procedure, 1)
    for part, key, path in list(places(document)):
        value, part[key] = part[key], "x"
        with pytest.raises(DocumentError) as refusal:
            evaluate(document)
        assert [fault.field for fault in refusal.value.faults] == [path]
        part[key] = value
