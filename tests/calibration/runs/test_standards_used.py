"""What the new procedures take from the register: corrections, reference materials and the stopwatch."""

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from calibration.workflow import approve_run, submit_run
from lims.standards.models import Standard
from tests.support.benches import FILL, reported
from tests.support.browsing import REQUIRED, table, visit
from tests.support.laboratory import day

MATERIAL = "readings.density_after_adjustment.1.material"
LOT = {
    "issuer": "中国计量科学研究院",
    "number": "GBW13910",
    "valid_from": str(day(-5)),
    "valid_until": str(day(300)),
    "lot": "2601",
    "certified_value": "748.70 kg/m³",
    "temperature_coefficient": "−7.3×10⁻⁴",
    **table(
        "terms",
        "name low high form value k dof",
        {"name": "定值", "form": "expanded", "value": "0.03 kg/m³", "k": "2"},
    ),
}


def corrections(*pairs):
    return [dict(zip(("at", "correction"), pair.split(), strict=True)) for pair in pairs]


def certificate_form(lab, standard):
    return visit(lab, lab.manager, standard.get_absolute_url()).follow("Add a certificate")


def test_the_balance_is_corrected_at_the_empty_and_at_the_full_weighing(lab):
    # +0.0100 g when empty and +0.0400 g when full, so 0.0300 g more water: 9.99606 + 0.03009 mL.
    listed = corrections("0 0.0100", "15 0.0100", "20 0.0400", "100 0.0400")
    lab.edit_certificate("fine_balance", corrections=listed)
    run = lab.sample("flask")
    assert reported(lab.freeze(run), "value") == ["10.026"]
    assert "12.3050 22.2696 9.9946with correction 0.0300" in lab.page(run).cells


@pytest.mark.parametrize(
    ("listed", "weighing"), [(("15 0", "30 0"), "12.3050"), (("0 0", "20 0"), "22.2696")]
)
def test_a_weighing_beyond_the_balances_corrections_gives_no_result(lab, listed, weighing):
    lab.edit_certificate("fine_balance", corrections=corrections(*listed))
    run = lab.sample("flask")
    assert f"no correction at {weighing} g" in lab.notes(run, "error")["standards.balance"]
    assert "readings.volume.1.reported.value" not in lab.state(run)["figures"]


def test_the_balance_must_hold_the_full_vessel_not_just_the_water(lab):
    heavy = {f"{FILL}.0.empty": "515.0000", f"{FILL}.0.full": "524.9646"}
    assert "524.9646 g is outside" in lab.notes(lab.sample("flask", heavy), "error")["standards.balance"]


def test_the_standard_thermometers_correction_is_interpolated_below_zero_too(lab):
    points = lab.freeze(lab.sample("thermometer"))["document"]["readings"]["temperature"]
    assert [point["standard_correction"] for point in points] == ["0.0233", "0.01", "-0.01", "-0.04"]


def test_the_standard_thermometers_correction_is_never_extrapolated(lab):
    lab.edit_certificate("wide_thermometer", corrections=corrections("0 0.01", "100 -0.04"))
    run = lab.sample("thermometer")
    figures = lab.state(run)["figures"]
    assert [f"readings.temperature.{row}.reported.U" in figures for row in "12"] == [False, True]
    with pytest.raises(ValidationError, match="no correction at -20 °C"):
        lab.freeze(run)


def test_a_reference_material_is_registered_without_a_range_and_gives_a_run_its_value(lab):
    form = visit(lab, lab.manager, reverse("add_standard"))
    assert set(form.submit(kind="stopwatch", number="S", name="秒表").errors) == {"range_low", "range_high"}
    form.save(kind="density_material", number="RM-1", name="正十二烷")
    material = Standard.objects.get(number="RM-1")
    facts = certificate_form(lab, material).save(LOT).facts
    assert (facts["Lot"], facts["Certified value at 20 °C"]) == ("2601", "0.74870")
    assert facts["Uncertainty or class"] == "U = 0.00003 g/cm³ (k = 2)"
    run = lab.sample("density_refractometer", {MATERIAL: str(material.pk)})
    assert "RM-1 正十二烷 · lot 2601" in lab.page(run).texts(".//select[@name='ROW.material']//option")
    content = lab.freeze(run)
    assert reported(content, "error U", "density")[0] == "0.000067 0.000090"
    (row,) = (row for row in lab.page(run).rows if "RM-1" in "".join(row[1:2]))
    assert (row[1], row[2], row[-1]) == ("RM-1Lot 2601", "0.74870 g/cm³", str(day(300)))


@pytest.mark.parametrize(
    ("name", "field", "typed", "reason"),
    [
        ("density.1", "lot", "", REQUIRED[0]),
        ("density.1", "certified_value", "748.70", "at most 25 g/cm³"),
        ("density.1", "temperature_coefficient", "-0.73", "at least -0.1"),
        ("refractive_index.1", "certified_value", "0.74876", "at least 1"),
    ],
)
def test_a_materials_figure_that_cannot_be_right_is_named(lab, name, field, typed, reason):
    sound = LOT | {"certified_value": "1.4", "terms.value": ["0.00003"]}
    errors = certificate_form(lab, lab.bench[name]).submit(sound | {field: typed}).errors
    assert list(errors) == [field]
    assert reason in errors[field][0]


def test_a_new_lot_starts_without_the_last_ones_figures_and_may_share_its_certificate_number(lab):
    certificate_form(lab, lab.bench["density.1"]).save(LOT)
    form = certificate_form(lab, lab.bench["density.1"])
    assert [form.values[name] for name in ("lot", "certified_value", "terms.value")] == [[""], [""], [""] * 3]
    assert list(form.submit(LOT).errors) == ["number"]
    assert "2602" in form.save(LOT | {"lot": "2602"}).text


def test_an_expired_material_is_refused_in_each_row_that_uses_it(lab):
    lab.edit_certificate("density.1", valid_until=day(-1))
    errors = lab.notes(lab.sample("density_refractometer"), "error")
    assert set(errors) == {MATERIAL, "readings.density.1.material"}
    assert errors[MATERIAL] == f"DEMO-D01 has no certificate that is valid on {day()}."


@pytest.mark.parametrize("name", ["refractive_index.1", "balance"])
def test_a_standard_of_another_kind_is_no_density_material(lab, name):
    run = lab.sample("density_refractometer", {MATERIAL: str(lab.bench[name].pk)})
    assert lab.notes(run, "error") == {MATERIAL: "Choose one from the list."}
    assert "readings.density_after_adjustment.1.reported.error" not in lab.state(run)["figures"]


def test_readings_with_no_material_are_asked_for_one(lab):
    picks = dict.fromkeys([MATERIAL, "readings.density_repeatability.1.material"], "")
    run = lab.sample("density_refractometer", picks)
    assert (set(lab.notes(run, "missing")), lab.notes(run, "error")) == (set(picks), {})


@pytest.mark.parametrize("change", [{"certified_value": "0.74877"}, {"lot": "other"}])
def test_a_material_changed_after_submission_stops_the_review_and_not_the_figures(lab, change):
    run = submit_run(lab.technician, lab.sample("density_refractometer"))
    lab.edit_certificate("density.1", **change)
    assert "DEMO-D01Lot DEMO-001 0.74876 g/cm³" in lab.page(run).cells
    with pytest.raises(ValidationError, match=r"Certificate of DEMO-D01: .* → (0\.74877|other)") as refusal:
        approve_run(lab.reviewer, run, run.frozen.sha256)
    assert len(refusal.value.messages) == 1


def test_the_stopwatch_is_needed_and_listed_only_where_a_time_was_taken(lab):
    def numbers(content):
        return [standard["number"] for standard in content["standards"]]

    assert numbers(lab.freeze(lab.sample("pipette"))) == ["DEMO-B02", "DEMO-T01", "DEMO-S01"]
    lab.edit(lab.bench["stopwatch"], in_service=False)
    run = lab.sample("pipette")
    assert lab.notes(run, "error") == {"standards.stopwatch": "DEMO-S01 is out of service."}
    untimed = lab.type_in(run, {"readings.outflow_time.1.seconds.0": ""})
    assert numbers(lab.freeze(untimed)) == ["DEMO-B02", "DEMO-T01"]
