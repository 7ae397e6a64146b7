"""From a new instrument to frozen results.

The figures were worked out apart from the product, from the formulas in docs/calculations.md.
"""

import pytest
from django.urls import reverse

from calibration.models import Run
from calibration.procedures.evaluation import evaluate
from calibration.sheets.drafts import start_run
from calibration.sheets.layout import Layout
from lims.instruments.models import Instrument
from lims.site.demo.runs import ROOM
from lims.site.demo.samples import SAMPLES, rows
from tests.support.benches import FILL, reported
from tests.support.browsing import Page, visit

pytestmark = pytest.mark.slow

# For each sample: its kind's name, the reported figures' names, and those figures by quantity.
EXPECTED = {
    "flask": ("Plastic volumetric ware", "value error U k", {"volume": ["9.996 0.004 0.011 2"]}),
    "burette": (
        "Plastic volumetric ware",
        "value error U",
        {
            "volume": [
                *("5.0054 -0.0054 0.0087", "10.0163 -0.0163 0.0031", "15.014 -0.014 0.014"),
                *("20.018 -0.018 0.011", "25.066 -0.066 0.014"),
            ]
        },
    ),
    "pipette": ("Volumetric glassware", "value error U k p", {"volume": ["14.9970 0.0030 0.0067 2.09 0.95"]}),
    "thermometer": (
        "Liquid-in-glass thermometer",
        "error correction U k",
        {
            "temperature": [
                *("-0.23 0.23 0.18 2.01", "0.09 -0.09 0.18 2.01"),
                *("0.22 -0.22 0.18 2.01", "0.56 -0.56 0.18 2.01"),
            ]
        },
    ),
    "density_refractometer": (
        "Density-refractometer",
        "error U",
        {
            "density": ["0.000007 0.000090", "-0.000053 0.000093", "0.000087 0.000093"],
            "density_before_adjustment": ["0.000273 0.000090", "0.000247 0.000093", "0.000353 0.000093"],
            "refractive_index": ["-0.000013 0.000085", "0.000007 0.000085", "0.000047 0.000085"],
        },
    ),
}


def book_in(lab, kind, item):
    form = visit(lab, lab.technician, lab.customers[0].get_absolute_url()).follow("Add an instrument")
    return form.follow(kind).submit({f"item.{key}": text for key, text in item.items()}, serial_number="N-1")


@pytest.mark.parametrize("name", EXPECTED)
def test_a_new_instrument_is_taken_through_its_pages_to_frozen_results(lab, name):
    (kind, names, expected), sample = EXPECTED[name], SAMPLES[name]
    lab.add_thermometer_study()
    client = book_in(lab, kind, sample.item).client
    Page(client, client.post(reverse("start_run", args=[Instrument.objects.get().pk]), follow=True))
    run = Run.objects.get()
    typed = ROOM | sample.typed | {key: str(lab.bench[used].pk) for key, used in sample.standards.items()}
    changes = {key: {"text": text, "seen": [run.entries.get(key, "")]} for key, text in typed.items()}
    body = {"user": lab.technician.pk, "changes": changes}
    state = client.post(reverse("save_sheet", args=[run.pk]), body, "application/json").json()
    sent = client.post(reverse("submit_run", args=[run.pk]), {"version": state["version"]}, follow=True)
    page, content = Page(client, sent), Run.objects.get().frozen.content

    for quantity, lines in expected.items():
        assert reported(content, names, quantity) == lines
        (path,) = (grid.path for grid in Layout.of(Run.objects.get()).shown if grid.quantity.key == quantity)
        for row, line in enumerate(lines, 1):
            live = [state["figures"][f"{path}.{row}.reported.{name}"] for name in names.split()]
            assert " ".join(live) == line.replace("-", "−")
    assert evaluate(content["document"])["results"] == content["results"]
    assert content["changes"] == []
    readings = [text for key, text in sample.typed.items() if key.startswith("readings.")]
    cells = page.texts(".//*[@id='record']//td | .//*[@id='record']//span")
    words = {word for cell in cells for word in cell.replace("−", "-").split()}
    assert [reading for reading in readings if reading not in words] == []


# JJF(吉) 108-2022, table 10.
@pytest.mark.parametrize(
    ("kind", "nominal", "points", "is_timed"),
    [
        ("volumetric_flask", "250", "250", False),
        ("graduated_pipette", "0.5", "0.25 0.5", True),
        ("graduated_pipette", "2", "0.2 1 2", True),
        ("single_mark_pipette", "20", "20", True),
        ("dropper", "3", "1.5 3", False),
        ("burette", "10", "5 10", True),
        ("burette", "100", "20 40 60 80 100", True),
        ("cylinder", "25", "2.5 12.5 25", False),
        ("measuring_cup", "1000", "100 500 1000", False),
        ("beaker", "50", "5 25 50", False),
    ],
)
def test_each_kind_of_plastic_ware_opens_a_sheet_with_its_points(lab, kind, nominal, points, is_timed):
    item = {"kind": kind, "nominal": nominal, "material": "PFA"}
    instrument = Instrument(
        customer=lab.customers[0], procedure="plasticware", name="量器", serial_number="1"
    )
    instrument.item = item
    instrument.save()
    page = lab.page(start_run(lab.technician, instrument))
    entries = page.response.context["state"]["entries"]
    assert [entries[key] for key in sorted(entries) if key.endswith(".nominal")] == points.split()
    assert page.main.xpath(".//@data-grid") == ["readings.volume", *["readings.outflow_time"] * is_timed]
    assert bool(page.main.xpath(".//select[@name='standards.stopwatch']")) == is_timed
    assert len(page.texts(".//details//ol/li")) >= 4


@pytest.mark.parametrize(
    ("name", "item", "field"),
    [
        ("flask", {"nominal": "15"}, "tolerance"),
        ("flask", {"kind": "cylinder"}, "division"),
        ("pipette", {"kind": "beaker"}, "tolerance"),
        ("pipette", {"material": "PP"}, "material"),
        ("thermometer", {"range_high": "-20"}, "range_high"),
        ("density_refractometer", {"density_resolution": ""}, "density_resolution"),
    ],
)
def test_an_item_that_cannot_be_calculated_is_refused_beside_its_field(lab, name, item, field):
    assert list(book_in(lab, EXPECTED[name][0], SAMPLES[name].item | item).errors) == [f"item.{field}"]
    assert not Instrument.objects.exists()


def test_glassware_with_no_diameter_waits_for_a_meniscus_term(lab):
    run = lab.sample("pipette", neck_diameter="")
    assert "inner diameter" in lab.notes(run, "error")["readings.volume.1"]
    term = {"source": "meniscus", "form": "rectangular", "value": "4.496 μL", "dof": "12.5"}
    lab.configure("glassware", terms={"volume": [term]})
    assert reported(lab.freeze(run), "value U k") == ["14.9970 0.0067 2.09"]


def test_a_missing_diameter_is_pointed_out_before_any_reading(lab):
    def ways_out(run):
        return lab.page(run).texts("//section[@id='record']/p[@class='notice warning']/a")

    run = start_run(lab.technician, lab.sample("pipette", neck_diameter="").instrument)
    assert ways_out(run) == ["Enter the diameter", "Procedure's settings"]
    assert ways_out(lab.sample("pipette")) == []
    term = {"source": "meniscus", "form": "rectangular", "value": "4.496 μL"}
    lab.configure("glassware", terms={"volume": [term | {"low": "20", "high": "50"}]})
    assert ways_out(run)
    lab.configure("glassware", terms={"volume": [term]})
    assert ways_out(run) == []


def test_the_budget_says_when_s_comes_from_the_range_of_two_fills(lab):
    assert "(range of readings)" in lab.page(lab.sample("flask")).text


def test_identical_fills_have_no_repeatability_but_keep_the_other_terms(lab):
    content = lab.freeze(lab.sample("flask", {f"{FILL}.1.empty": "12.3050", f"{FILL}.1.full": "22.2696"}))
    assert reported(content, "value error U") == ["9.9933 0.0067 0.0019"]
    assert content["results"][0]["budget"][0]["u"] == 0


def test_seven_identical_readings_have_a_repeatability_of_zero(lab):
    same = rows("density_repeatability", " ".join(f"indicated.{n}" for n in range(7)), "1.2493 " * 7)
    run = lab.sample("density_refractometer", same)
    assert reported(lab.freeze(run), "value", "density_repeatability") == ["0"]
    assert ["1.24932", *["1.2493"] * 8, "0"] in lab.page(run).rows


def test_cipm_2007_needs_the_pressure_and_then_gives_the_airs_density(lab):
    room = {"air_density": "cipm2007", "environment.temperature": "20", "environment.humidity": "50"}
    run = lab.sample("flask", room)
    assert lab.notes(run, "error") == {"environment.pressure": "This is required."}
    assert not [key for key in lab.state(run)["figures"] if key.endswith((".U", ".V20"))]
    run = lab.type_in(run, {"environment.pressure": "101.325 kPa"})
    assert lab.freeze(run)["results"][0]["value"] == pytest.approx(9.99605573, abs=1e-8)
    assert "ρA = 0.00119931 g/cm³ (CIPM-2007)" in lab.page(run).text


def test_a_pressure_alone_leaves_the_conventional_air_density(lab):
    content = lab.freeze(lab.sample("flask", {"environment.pressure": "800"}))
    assert content["results"][0]["value"] == pytest.approx(9.99606175, abs=1e-8)
