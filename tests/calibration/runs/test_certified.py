"""What a certificate claims, and that a figure reads the same on the page, in the PDFs and in the API."""

from decimal import Decimal
from types import SimpleNamespace

import lxml.html
import pytest
from django.template.loader import render_to_string

from calibration.frozen.display import content_context
from certificates.documents.pdfs import print_document
from lims.site.demo.samples import rows
from tests.support.benches import rolled_back
from tests.support.pdfs import lacking, pages_of, picture_count, squeezed, text_of

pytestmark = [pytest.mark.django_db, pytest.mark.slow]

# Each error is an exact tie at U's last place: the error, then it and the correction half to even.
TIES = (
    ("0.125", "0.12", "-0.12"),
    ("0.135", "0.14", "-0.14"),
    ("-0.125", "-0.12", "0.12"),
    ("-0.135", "-0.14", "0.14"),
    ("-0.005", "0.00", "0.00"),
)
STEM = ("length", "reference_temperature", "stem_temperature")
EIGHTY = [(point, *TIES[point % len(TIES)]) for point in range(-30, 50)]


def shown_everywhere(lab, draft, *kinds):
    live, certificate = lab.state(draft)["figures"], lab.sign(draft)
    return SimpleNamespace(
        live=live,
        page=lab.page(draft),
        api=lab.api(lab.manager).get(f"/api/v1/certificates/{certificate.pk}/").json(),
        **{kind: print_document(kind, certificate.submission, certificate).pdf for kind in kinds},
    )


@pytest.fixture(scope="module")
def thermometer(benches, django_db_blocker):
    """Eighty points of identical readings, of which the last is outside the scope."""
    cells = "nominal standard.0 standard.1 indicated.0 indicated.1"
    typed = rows("temperature", cells, *(f"{t} " * 3 + f"{t + Decimal(e)} " * 2 for t, e, *_ in EIGHTY))
    typed |= {f"readings.temperature.4.emergent_stem.{cell}": "" for cell in STEM}
    with rolled_back(django_db_blocker):
        lab = benches.copy()
        lab.add_thermometer_study()
        lab.configure("thermometer", scope={"temperature": [{"low": "-30", "high": "48", "constant": "0.1"}]})
        exact = [{"at": at, "correction": "0.00"} for at in ("-30", "300")]
        lab.edit_certificate("wide_thermometer", corrections=exact)
        draft = lab.sample("thermometer", typed | {"conformity.rule": ""}, range_low="-30")
        return shown_everywhere(lab, draft, "certificate", "record")


@pytest.fixture(scope="module")
def burette(benches, django_db_blocker):
    """Inside the scope, to its very ends. At 25 mL, |error| + U is 0.079775 mL."""
    with rolled_back(django_db_blocker):
        lab = benches.copy()
        lab.configure("plasticware", scope={"volume": [{"low": "5", "high": "25", "constant": "0.001"}]})
        draft = lab.sample("burette", tolerance="0.0797", expansion_coefficient="1.17e-4")
        return shown_everywhere(lab, draft, "certificate")


def wording(lab, draft):
    """The certificate's text, without the cost of setting it in pages."""
    context = content_context(lab.freeze(draft)) | {"printing": True}
    html = render_to_string("certificates/print/certificate.html", context)
    return squeezed(lxml.html.fromstring(html).text_content())


def test_eighty_rows_read_the_same_while_typing_in_review_and_in_the_api(thermometer):
    expected = [[str(point), correction, "0.18"] for point, _tie, _error, correction in EIGHTY]
    live = [
        [squeezed(thermometer.live[f"readings.temperature.{row}.reported.{n}"]) for n in ("correction", "U")]
        for row in range(1, 81)
    ]
    assert live == [line[1:] for line in expected]
    review = [[squeezed(cell) for cell in row] for row in thermometer.page.rows if len(row) == 12]
    assert [[row[0], *row[9:11]] for row in review] == expected
    results = thermometer.api["results"]
    assert [[r["nominal"], r["reported"]["correction"], r["reported"]["U"]] for r in results] == expected


def certificate_row(point, tie, error, correction):
    return f"{point} {error} {correction} 0.18 2.01 0.95 49.1"


def record_row(point, tie, error, correction):
    read = point + Decimal(tie)
    readings, means = f"{point} {read} {read} {point}", f"{point}.000 {read}"
    return f"{point} {readings} {means} 0.000 {-Decimal(tie)} {correction} 0.18 2.01"


@pytest.mark.parametrize(
    ("kind", "row", "head"),
    [("certificate", certificate_row, "示值修正值 / °C"), ("record", record_row, "报告值")],
    ids=["certificate", "record"],
)
def test_eighty_rows_are_printed_whole_and_in_order_under_a_head_on_each_page(thermometer, kind, row, head):
    lines = [squeezed(row(*each)) for each in EIGHTY]
    counts = []
    for page in pages_of(getattr(thermometer, kind)):
        under_head, rest = page.partition(squeezed(head))[2], lines[sum(counts) :]
        counts.append(sum("".join(rest[: n + 1]) in under_head for n in range(len(rest))))
    assert max(counts) < sum(counts) == 80


def test_one_point_outside_the_scope_leaves_out_the_accreditation_number_and_mark(thermometer, burette):
    def claims(shown):
        return "DEMO-L0000" in text_of(shown.certificate), shown.api["accredited"]

    assert (claims(burette), claims(thermometer)) == ((True, True), (False, False))
    # The logo, the seal and the mark.
    assert (picture_count(burette.certificate), picture_count(thermometer.certificate)) == (3, 2)


def test_there_is_no_verdict_unless_one_was_asked_for(thermometer):
    words = ["判定", "Conforms", "conformity", "允差"]
    assert lacking(text_of(thermometer.certificate), *words) == words
    assert {result["conformity"] for result in thermometer.api["results"]} == {None}


def test_a_verdict_is_printed_with_its_rule_and_tolerance(burette):
    lines = ["5 5.0054 -0.0054 0.0087 ±0.0797 符合", "25 25.066 -0.066 0.014 ±0.0797 不符合"]
    assert lacking(text_of(burette.certificate), *lines, "ILAC G8", "保护带为 U", "48.2 s") == []
    # Only at 10 mL do the two fills agree, and so leave more than ten degrees of freedom.
    assert lacking(text_of(burette.certificate), "包含概率约为 95 %：容量 10 mL。其余") == []
    assert "25.066 −0.066 0.014 Does not conform" in burette.page.cells
    last = burette.api["results"][4]
    assert last["reported"] == {"value": "25.066", "error": "-0.066", "U": "0.014", "k": "2"}
    assert last["conformity"] == {"rule": "guard_band", "tolerance": "0.0797", "verdict": "fail"}


# As reported, |error| + U is 0.080 mL and the error 0.066 mL; unrounded, 0.079775 and 0.066309.
@pytest.mark.parametrize(
    ("rule", "tolerance", "verdict"),
    [("guard_band", "0.0798", "符合"), ("simple", "0.0797", "符合"), ("simple", "0.066", "不符合")],
)
def test_conformity_is_decided_on_unrounded_figures(lab, rule, tolerance, verdict):
    text = wording(lab, lab.sample("burette", {"conformity.rule": rule}, tolerance=tolerance))
    assert lacking(text, f"25.066 -0.066 0.014 ±{tolerance} {verdict}") == []
    assert ("简单接受" in text) == (rule == "simple")


def test_a_thermometer_with_no_tolerance_cannot_be_judged(lab):
    lab.add_thermometer_study()
    run = lab.sample("thermometer", tolerance="")
    assert list(lab.notes(run, "error")) == ["conformity.rule"]
    assert lab.state(run)["figures"]["readings.temperature.2.reported.correction"] == "−0.09"
    assert "判定" not in wording(lab, lab.type_in(run, {"conformity.rule": ""}))


def test_only_a_makers_expansion_coefficient_is_stated(lab, burette):
    assert lacking(text_of(burette.certificate), "体胀系数采用制造厂给出的值", "= 0.000117 /°C") == []
    assert "制造厂给出" not in wording(lab, lab.sample("burette"))


def test_a_probability_is_claimed_only_where_k_came_from_one(lab):
    assert lacking(wording(lab, lab.sample("pipette")), "14.9970 0.0030 0.0067 2.09 0.95 20.7") == []
    assert "0.95" not in wording(lab, lab.sample("pipette", {"fills": "2", "slips_checked": "只取前两次"}))


def test_a_density_refractometers_certificate_has_its_lots_and_the_results_before_adjustment(lab):
    before = ["密度示值误差（调整前）", "0.74876 0.749033 0.000273 0.000090"]
    after = ["0.74876 0.748767 0.000007 0.000090", "s = 0.000049 g/cm³", "批号 DEMO-003"]
    assert lacking(wording(lab, lab.sample("density_refractometer")), *before, *after) == []


def test_a_volume_certificate_says_whether_the_item_contains_or_delivers(lab):
    assert lacking(wording(lab, lab.sample("flask")), "量入式", "10 mL") == []
    assert lacking(wording(lab, lab.sample("burette")), "量出式") == []
