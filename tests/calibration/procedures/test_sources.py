"""Which stated uncertainties reach a point's budget."""

import pytest

from tests.support.documents.pyknometer import ABSENT, BATH_POINT, FILL, VOLUME, faults_of, result_of, rows

SMALL = [{"standard": "0.001"}]


def terms(source, changes):
    return [(row["u"], row["origin"]) for row in rows(result_of("volume", changes), source)]


def test_the_documents_list_replaces_the_default():
    assert terms("water_density", {"uncertainties.water_density": SMALL}) == [(0.001, "stated")]


def test_the_points_list_replaces_the_documents():
    assert terms("balance", {f"{VOLUME}.uncertainties.balance": SMALL}) == [(0.001, "stated")]


def test_an_empty_list_drops_a_default():
    assert terms("water_density", {"uncertainties.water_density": []}) == []


@pytest.mark.parametrize(
    ("source", "sensitivity"), [("meniscus", 1), ("other", 1), ("water_gradient", -0.001)]
)
def test_a_source_without_a_default_counts_only_where_it_is_stated(source, sensitivity):
    assert terms(source, {}) == []
    stated = [{"standard": "0.2", "name": "瓶塞"}]
    [row] = rows(result_of("volume", {f"{VOLUME}.uncertainties.{source}": stated}), source)
    assert (row["u"], row["name"]) == (0.2, "瓶塞")
    assert row["sensitivity"] == pytest.approx(sensitivity, rel=0.01)


@pytest.mark.parametrize("nothing", [ABSENT, []], ids=["absent", "empty"])
@pytest.mark.parametrize(
    ("source", "point"),
    [
        ("balance", VOLUME),
        ("water_thermometer", VOLUME),
        ("standard_thermometer", BATH_POINT),
        ("bath", BATH_POINT),
    ],
)
def test_the_uncertainty_of_each_standard_is_required(source, point, nothing):
    assert list(faults_of({f"uncertainties.{source}": nothing})) == [f"{point}.uncertainties.{source}"]


@pytest.mark.parametrize("source", ["repeatability", "other"])
def test_a_source_that_could_belong_to_either_quantity_must_stand_in_the_point(source):
    assert "in the point" in faults_of({f"uncertainties.{source}": SMALL})[f"uncertainties.{source}"]


@pytest.mark.parametrize("path", ["uncertainties.ballance", f"{VOLUME}.uncertainties.bath"])
def test_an_unknown_source_is_refused_with_a_list_of_the_known_ones(path):
    assert " balance," in faults_of({path: SMALL})[path]


def test_a_point_has_at_most_one_study():
    path = f"{VOLUME}.uncertainties.repeatability"
    assert "at most one" in faults_of({path: SMALL * 2})[path]


def test_one_reading_and_no_study_is_refused():
    assert "One reading" in faults_of({FILL: ABSENT})[f"{VOLUME}.uncertainties.repeatability"]


def test_a_budget_of_nothing_but_zeros_is_refused():
    sources = ("repeatability", "standard_thermometer", "bath", "reading")
    zeros = {source: [{"standard": "0"}] for source in sources}
    path = f"{BATH_POINT}.uncertainties"
    assert "zero" in faults_of({path: zeros})[path]
