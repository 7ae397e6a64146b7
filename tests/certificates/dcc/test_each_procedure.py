"""Each procedure's DCC, against PTB's schema, the sealed PDF that holds it, and independent figures."""

import json
import shutil
import subprocess
from io import BytesIO
from types import SimpleNamespace

import pytest
from lxml import etree
from pypdf import PdfReader

from calibration.frozen.display import content_context
from calibration.procedures.evaluation import evaluate
from certificates.dcc.measurements import measurement_results
from certificates.documents.pdfs import print_document
from tests.support.benches import Benches, rolled_back
from tests.support.dccs import SHARED, figures, find, lines, points, schema_errors, texts
from tests.support.pdfs import blank_document, blank_documents, lacking, seal_status, text_of

pytestmark = [pytest.mark.django_db, pytest.mark.slow]

VOLUME, SIGNED = "nominal value error U", "reference value error U"
# For each sample, its quantities with the columns of their table in the PDF.
COLUMNS = {
    "pyknometer": {"volume": VOLUME, "temperature": "nominal correction U"},
    "burette": {"volume": VOLUME, "outflow_time": "figure"},
    "pipette": {"volume": f"{VOLUME} k p dof", "outflow_time": "figure"},
    "thermometer": {"temperature": "error correction U k p dof"},
    "density_refractometer": {
        f"{quantity}{part}": columns
        for quantity in ("density", "refractive_index")
        for part, columns in (("", SIGNED), ("_repeatability", "figure"), ("_before_adjustment", SIGNED))
    },
}
each_sample = pytest.mark.parametrize("name", COLUMNS)


@pytest.fixture(scope="module")
def issued(django_db_setup, django_db_blocker):
    """Only the certificates are set in pages, and one record."""

    def printed(kind, submission, certificate, dcc):
        is_read = kind == "certificate" or submission.content["procedure"]["key"] == "pyknometer"
        return (print_document if is_read else blank_document)(kind, submission, certificate, dcc)

    with rolled_back(django_db_blocker), blank_documents() as printer:
        printer.side_effect, lab = printed, Benches()
        lab.add_thermometer_study()
        typed = {"density_refractometer": {"conformity.rule": "guard_band"}}
        items = {"burette": {"tolerance": "0.05"}}
        drafts = {
            name: lab.sample(name, typed.get(name), **items.get(name, {})) for name in list(COLUMNS)[1:]
        }
        certificates = {name: lab.issue(run) for name, run in (drafts | {"pyknometer": lab.draft()}).items()}
        return {
            name: SimpleNamespace(
                number=c.number, content=c.content, dcc=c.dcc.read(), pdf=c.pdf.read(), record=c.record.read()
            )
            for name, c in certificates.items()
        }


@each_sample
def test_it_is_valid(issued, name):
    assert schema_errors(issued[name].dcc) == []


def test_the_schema_check_can_fail(issued):
    (error,) = schema_errors(issued["pipette"].dcc.replace(b">2.09<", b">0.5<"))[:1]
    assert "coverageFactor" in error


@each_sample
def test_every_point_has_the_digits_of_its_row_in_the_pdf(issued, name):
    dcc, text = issued[name].dcc, text_of(issued[name].pdf)
    assert sorted(find(dcc, "//result/@refType")) == sorted(f"meniscus_{key}" for key in COLUMNS[name])
    rows = [row for quantity, columns in COLUMNS[name].items() for row in lines(dcc, quantity, columns)]
    assert len(rows) == len(issued[name].content["results"])
    assert lacking(text, *rows) == []
    assert not find(dcc, "//si:expandedUnc")


@each_sample
def test_its_names_numbers_and_dates_are_in_the_pdf(issued, name):
    paths = [
        "//coreData/*[contains(local-name(), 'Date')] | //uniqueIdentifier | //norm[. != 'ILAC G8']",
        "//customer//content | //contact//content | //person//content | //item/name/content | //model",
        "//identification/value | //measuringEquipment/name/content | //referralID | //referral/content",
        "//measuringEquipmentQuantity//si:value | //measuringEquipmentQuantity/noQuantity/content",
        "//influenceCondition//si:value",
    ]
    for path in paths:
        assert (stated := texts(issued[name].dcc, path))
        assert lacking(text_of(issued[name].pdf), *stated) == []


@pytest.mark.parametrize(
    ("name", "quantity", "columns", "expected"),
    [
        # JJF(津) 3039-2025, appendices D and E. With so many degrees of freedom, k = 2 is about 95 %.
        ("pyknometer", "volume", f"{VOLUME} k p", ["100 100.33 -0.33 0.22 2 0.95"]),
        (
            "pyknometer",
            "temperature",
            "nominal correction U",
            ["0 -0.10 0.08", "20 -0.16 0.08", "40 0.16 0.08"],
        ),
        ("pipette", "volume", f"{VOLUME} k p", ["15 14.9970 0.0030 0.0067 2.09 0.95"]),
        ("thermometer", "temperature", "nominal error", ["-20 -0.23", "0 0.09", "40 0.22", "100 0.56"]),
        ("density_refractometer", "density", "error", ["0.000007", "-0.000053", "0.000087"]),
        ("density_refractometer", "density_before_adjustment", "error", ["0.000273", "0.000247", "0.000353"]),
        # Five of the seven readings are one step above the others: s = 0.0001 √(10/42).
        ("density_refractometer", "density_repeatability", "figure", ["0.000049"]),
    ],
)
def test_it_holds_the_figures_worked_out_apart(issued, name, quantity, columns, expected):
    assert lines(issued[name].dcc, quantity, columns) == expected


def test_it_holds_the_expected_figures_of_the_sources_examples(issued):
    if not (cases := sorted(SHARED.glob("cases/*.expected.json"))):
        pytest.skip("The examples are not in ../shared/cases.")
    frames = {each.content["procedure"]["key"]: each.content for each in issued.values()}
    for case in cases:
        document = json.loads(case.with_name(case.name.replace(".expected", "")).read_text())
        content = frames[document["procedure"]] | {"document": document, **evaluate(document)}
        written = [figures(point) for point in find(measurement_results(content_context(content)), "//list")]
        for found, expected in zip(written, json.loads(case.read_text())["results"], strict=True):
            found.setdefault("value", found.get("figure"))
            if reported := expected.get("reported"):
                assert {key: found[key] for key in reported} == reported, case.name
            else:
                # A repeatability or an outflow time, which has two digits or more.
                assert float(found["value"]) == pytest.approx(expected["value"], rel=0.02), case.name


@pytest.mark.parametrize(
    ("name", "quantity", "unit", "uncertain"),
    [
        ("burette", "volume", r"\milli\litre", ["value"]),
        ("burette", "outflow_time", r"\second", None),
        ("pyknometer", "temperature", r"\degreecelsius", ["error", "correction"]),
        ("density_refractometer", "density", r"\gram\centi\metre\tothe{-3}", ["error"]),
        ("density_refractometer", "refractive_index", r"\one", ["error"]),
    ],
)
def test_each_figure_has_its_unit_and_u_stands_with_the_measurand(issued, name, quantity, unit, uncertain):
    point = points(issued[name].dcc, quantity)[0]
    assert set(texts(point, "./quantity//si:unit")) == {unit}
    assert figures(point).get("uncertain") == uncertain


def test_the_room_and_the_supply_are_given_with_their_units(issued):
    room = "//measurementResult/influenceConditions//si:real/*"
    assert texts(issued["density_refractometer"].dcc, room) == [
        *("21.5", r"\degreecelsius", "50", r"\percent", "221", r"\volt", "50.0", r"\hertz")
    ]


def test_an_outflow_time_is_not_given_the_items_volume_as_its_nominal_value(issued):
    (point,) = points(issued["burette"].dcc, "outflow_time")
    assert figures(point) == {"figure": "48.2"}
    (limits,) = texts(point, ".//quantity[@refType='meniscus_referenceRange']/noQuantity/content")
    assert lacking(text_of(issued["burette"].pdf), f"Reference range: {limits}") == []


def test_each_verdict_and_tolerance_is_the_pdfs(issued):
    words, seen = {"pass": "符合 Conforms", "fail": "不符合 Does not conform"}, set()
    for name, quantity in (
        ("burette", "volume"),
        ("thermometer", "temperature"),
        ("density_refractometer", "density"),
    ):
        dcc = issued[name].dcc
        for point, row in zip(
            points(dcc, quantity), lines(dcc, quantity, COLUMNS[name][quantity]), strict=True
        ):
            (judged,) = find(point, "./quantity[@refType='basic_measurementError']//metaData")
            (verdict,), (lower, upper) = texts(judged, "./conformity"), texts(judged, ".//si:value")
            assert lower == f"-{upper}"
            assert lacking(text_of(issued[name].pdf), f"{row} ±{upper} {words[verdict]}") == []
            seen |= {verdict, *texts(judged, "./convention")}
    assert seen == {"pass", "fail", "simple", "guard_band"}


def test_nothing_is_judged_unless_the_customer_asked(issued):
    assert not find(issued["pyknometer"].dcc, "//conformity | //*[contains(@refType, 'tolerance')]")


def test_a_repeatability_has_only_an_upper_limit_and_no_guard_band(issued):
    (point,) = points(issued["density_refractometer"].dcc, "density_repeatability")
    assert find(point, ".//metaData//quantity/@refType") == ["basic_toleranceLimitUpper"]
    assert texts(point, ".//convention | .//*[@refType='meniscus_readingCount']/si:real/si:value") == [
        "simple",
        "7",
    ]


def test_results_say_whether_they_are_from_before_or_after_the_adjustment(issued):
    dcc = issued["density_refractometer"].dcc
    for quantity, status in (
        ("density", "afterAdjustment"),
        ("density_before_adjustment", "beforeAdjustment"),
    ):
        assert [texts(point, ".//status") for point in points(dcc, quantity)] == [[status]] * 3


def test_only_a_point_corrected_for_its_stem_gives_the_stems_temperature(issued):
    stem = ".//quantity[@refType='meniscus_stemTemperature']//si:value"
    assert [texts(p, stem) for p in points(issued["thermometer"].dcc, "temperature")] == [[], [], [], ["100"]]


@each_sample
def test_the_sealed_pdf_has_the_very_dcc_attached_once(issued, name):
    each = issued[name]
    reader = PdfReader(BytesIO(each.pdf))
    assert dict(reader.attachments) == {f"{each.number}.xml": [each.dcc]}
    (listed,) = (entry.get_object() for entry in reader.root_object["/AF"])
    assert listed["/AFRelationship"] == "/Alternative"
    assert listed["/EF"]["/F"]["/Subtype"].endswith("/xml")
    assert listed["/EF"]["/F"].get_data() == each.dcc
    assert seal_status(each.pdf).bottom_line


@pytest.mark.parametrize("kind", ["pdf", "record"])
def test_a_sealed_document_keeps_what_pdf_a_3_asks_for(issued, kind):
    pdf = getattr(issued["pyknometer"], kind)
    reader = PdfReader(BytesIO(pdf), strict=True)
    xmp = etree.fromstring(reader.root_object["/Metadata"].get_data())

    def stated(name):
        return xmp.xpath(
            f"//@*[local-name()='{name}'] | //*[local-name()='{name}']//text()[normalize-space()]"
        )

    assert (pdf[:8], stated("part"), stated("conformance")) == (b"%PDF-1.7", ["3"], ["B"])
    assert (stated("title"), stated("creator")) == ([reader.metadata.title], ["演示计量校准实验室"])
    assert stated("Producer") == [reader.metadata.producer]
    assert reader.root_object.get("/Version", "/1.7") == "/1.7"
    assert list(reader.root_object["/Extensions"]) == ["/ESIC"]
    (intent,) = reader.root_object["/OutputIntents"]
    assert intent["/S"] == "/GTS_PDFA1"
    assert intent["/DestOutputProfile"].get_data()[36:40] == b"acsp"
    assert len(reader.trailer["/ID"]) == 2
    assert b"/Interpolate true" not in pdf
    (seal,) = (each.get_object() for each in reader.pages[0]["/Annots"])
    # It must be printed, and not hidden.
    assert seal["/F"] & 0b100111 == 0b100
    assert ("/AF" in reader.root_object) == (kind == "pdf")


@pytest.mark.skipif(not shutil.which("verapdf"), reason="Install veraPDF to validate PDF/A.")
def test_verapdf_finds_that_each_is_pdf_a_3b(issued, tmp_path):
    pdfs = {name: each.pdf for name, each in issued.items()} | {"record": issued["pyknometer"].record}
    for name, pdf in pdfs.items():
        (tmp_path / f"{name}.pdf").write_bytes(pdf)
    command = ["verapdf", "--flavour", "3b", "--format", "text", "--verbose", tmp_path]
    report = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    assert sorted(report.splitlines()) == sorted(f"PASS {tmp_path}/{name}.pdf 3b" for name in pdfs)
