"""A density-refractometer's repeatability is certified on the side of the adjustment where it was read."""

from dataclasses import replace

import pytest
from django.core.exceptions import ValidationError
from django.template.loader import render_to_string
from django.utils.html import strip_tags

from calibration.frozen.display import content_context
from calibration.procedures.conditions import conditions_of
from lims.site.demo.samples import FURTHER_SAMPLES, SAMPLES
from tests.support.benches import reported

SAMPLE = SAMPLES["density_refractometer"]
YES = {"adjusted": "yes"}


def after(entries):
    return {key: text for key, text in entries.items() if "_after_" in key}


@pytest.fixture
def as_found(lab):
    """All has been read once, and the instrument is still as it came."""
    typed = {key: text for key, text in SAMPLE.typed.items() if key not in after(SAMPLE.typed)}
    sample = replace(SAMPLE, typed=typed | {"adjusted": "no"})
    return sample.enter(lab.technician, sample.add(lab.technician, lab.customers[0], "1"), lab.bench)


def type_a(content, quantity):
    return next(result for result in content["results"] if result["quantity"] == quantity)["budget"][0]


def printed(content, part):
    html = render_to_string(f"procedures/density_refractometer/{part}.html", content_context(content))
    return " ".join(strip_tags(html).split())


def test_a_repeatability_read_before_the_adjustment_is_never_given_as_after_it(lab, as_found):
    run = lab.type_in(lab.type_in(as_found, YES), after(SAMPLE.typed))
    with pytest.raises(ValidationError):
        lab.freeze(run)
    content = lab.freeze(lab.type_in(run, {"deviation": "调整后未再测重复性。"}))
    assert "density_repeatability" not in content["document"]["readings"]
    # Five of 1.2493 and two of 1.2492 have s = 0.000049. The first point's three after it have 0.000058.
    assert reported(content, "value", "density_repeatability_before_adjustment") == ["0.000049"]
    terms = [type_a(content, quantity) for quantity in ("density_before_adjustment", "density")]
    assert [(term["given"], term["dof"]) for term in terms] == [
        *(("s = 0.0000488, n = 3", 6), ("s = 0.0000577, n = 3", 2))
    ]
    assert [finding["message"] for finding in content["findings"] if finding["departure"]] == [
        f"Measured only before the adjustment: {name}, repeatability."
        for name in ("Density", "Refractive index")
    ]
    final, _heading, first = printed(content, "result").partition("Repeatability before adjustment")
    assert ("s = 0.000049" in final, "Density: repeatability s = 0.000049" in first) == (False, True)
    assert "Density, repeatability, before adjustment" in printed(content, "record")
    assert "repeatability, after adjustment" not in printed(content, "record")


def test_each_side_of_the_adjustment_has_its_own_repeatability_in_budgets_and_conditions(lab):
    sample = FURTHER_SAMPLES["adjusted_twice_read"]
    run = sample.enter(lab.technician, sample.add(lab.technician, lab.customers[0], "1"), lab.bench)
    content = lab.freeze(run)
    # After it, six of 1.2493 and one of 1.2492.
    given = [type_a(content, quantity)["given"] for quantity in ("density_before_adjustment", "density")]
    assert given == ["s = 0.0000488, n = 3", "s = 0.0000378, n = 3"]
    assert "stand in" not in printed(content, "record")
    for quantity, status in (("", "afterAdjustment"), ("_before_adjustment", "beforeAdjustment")):
        [point] = content_context(content)["points"][f"density_repeatability{quantity}"]
        conditions = {each.key: each for each in conditions_of(content, point["readings"], point["result"])}
        assert (conditions["adjustment"].status, conditions["readingCount"].value) == (status, "7")


def test_a_whole_sheet_sent_at_once_has_its_repeatability_after_the_adjustment(lab):
    content = lab.freeze(lab.sample("density_refractometer"))
    assert reported(content, "value", "density_repeatability") == ["0.000049"]
    assert type_a(content, "density_before_adjustment")["given"] == "s = 0.0000488, n = 3"
    assert "the seven readings after it stand in" in printed(content, "record")


def test_so_has_one_that_is_sent_again_whole_over_the_first_readings(lab, as_found):
    assert lab.type_in(as_found, SAMPLE.typed).entries["adjusted"] == "yes"


def test_readings_that_reach_the_server_only_with_the_choice_are_from_before_it(lab):
    typed = {key: text for key, text in SAMPLE.typed.items() if key not in after(SAMPLE.typed)}
    sample = replace(SAMPLE, typed=typed)
    run = sample.enter(lab.technician, sample.add(lab.technician, lab.customers[0], "1"), lab.bench)
    assert run.entries["adjusted"] == "both"


def test_the_technician_may_say_otherwise_and_a_slip_of_the_mouse_changes_nothing(lab, as_found):
    def choose(*choices):
        run = as_found
        for choice in choices:
            run.refresh_from_db()
            run = lab.type_in(run, {"adjusted": choice})
        return run.entries["adjusted"]

    assert (choose("yes"), choose("yes")) == ("both", "yes")
    as_found.refresh_from_db()
    lab.type_in(as_found, after(SAMPLE.typed))
    assert choose("no", "yes") == "yes"
    as_found.refresh_from_db()
    lab.type_in(as_found, after(FURTHER_SAMPLES["adjusted_twice_read"].typed))
    assert choose("both", "no", "yes") == "both"
