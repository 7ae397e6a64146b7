"""The editor as a browser drives it: each request has the fields that the last page showed."""

import json

import lxml.html
import pytest
from django.urls import reverse

from calibration.definitions.bundled import bundled, bundled_keys
from calibration.definitions.editor.files import read_file
from calibration.definitions.editor.page import EditorPage
from calibration.definitions.editor.reading import definition_of
from calibration.definitions.editor.trial_reading import examples_of
from calibration.definitions.editor.typed import Typed
from calibration.definitions.services import approve_definition, start_definition
from calibration.models import ProcedureDefinition
from calibration.procedures.evaluation import evaluate
from tests.support.browsing import MARKUP, STALE, upload, visit
from tests.support.documents.defined import CASES, case

ERROR = "tables.0.figures.2"
ROW = "examples.0.tables.0.rows.0"


class Tab:
    def __init__(self, lab, draft):
        self.client, self.draft, self.version = lab.client(lab.technician), draft, draft.version
        self.page = lxml.html.fromstring(self.client.get(reverse("edit_definition", args=[draft.pk])).text)

    @property
    def fields(self):
        return {field.name: field.value or "" for field in self.page.get_element_by_id("editor").inputs}

    def post(self, typed=None, action="", store=True):
        assert set(typed or {}) <= set(self.fields)
        sent = {
            "fields": self.fields | (typed or {}),
            "action": action,
            "store": store,
            "version": self.version,
        }
        return self.client.post(reverse("save_definition", args=[self.draft.pk]), sent, "application/json")

    def send(self, *args, **options):
        answer = self.post(*args, **options).json()
        self.page = lxml.html.fromstring(f'<main><form id="editor">{answer["html"]}</form></main>')
        self.version = answer.get("version", self.version)
        self.draft.refresh_from_db()
        return answer

    def text(self, name):
        return " ".join(self.page.get_element_by_id(name).text_content().split())


@pytest.fixture
def gauge(lab):
    """The bundled pressure gauge, with a kind of standard that every laboratory has."""
    content = bundled("pressure_gauge")
    content["definition"]["tables"][0]["standards"][0].update(kind="thermometer", unit="K")
    return start_definition(lab.technician, **content)


@pytest.fixture
def tab(lab, gauge):
    return Tab(lab, gauge)


@pytest.mark.django_db
@pytest.mark.parametrize("key", bundled_keys())
def test_the_forms_give_back_a_bundled_definition_and_its_example(key):
    content = bundled(key)
    page = EditorPage(**content)
    typed = Typed.of(page.as_sent())
    assert definition_of(typed, key) == content["definition"]
    assert examples_of(typed) == content["examples"]
    assert [(trial.is_compared, trial.missed, trial.faults) for trial in page.trials] == [(True, 0, [])]


@pytest.mark.django_db
@pytest.mark.parametrize("name", CASES)
def test_an_imported_document_gives_its_results_in_the_trial_and_after_a_save(name):
    def figures(results):
        return [(each["quantity"], each["reported"], each.get("conformity")) for each in results]

    page = EditorPage(*read_file(json.dumps(document := case(name)).encode()))
    lines = [line for table in page.trials[0].tables for row in table.rows for line in row.lines]
    assert figures(line.result for line in lines if line.result) == figures(evaluate(document)["results"])
    typed, key = Typed.of(page.as_sent()), document["procedure"]
    saved = examples_of(typed)[0]["document"] | {"procedure": key, "definition": definition_of(typed, key)}
    assert evaluate(saved) == evaluate(document)


def test_the_page_has_every_field_of_the_draft(tab):
    before = tab.draft.text, tab.draft.examples_text, tab.draft.version
    tab.send()
    assert (tab.draft.text, tab.draft.examples_text, tab.draft.version) == before
    assert "Every expected figure is met" in tab.text("examples.0")


def test_a_fault_is_stored_and_marked_even_while_another_field_is_empty(tab):
    tab.send({f"{ERROR}.formula": "=shown － actaul", "item.0.key": "", "title.zh": MARKUP})
    assert tab.draft.definition["tables"][0]["figures"][2]["formula"] == "=shown － actaul"
    assert tab.page.get_element_by_id(f"c-{ERROR}.formula").findtext(".//mark") == "actaul"
    assert "Do you mean “actual”?" in tab.text(f"e-{ERROR}.formula")
    assert tab.text("e-item.0.key") == "To be filled in."
    assert tab.fields["title.zh"] == MARKUP
    assert not tab.page.xpath("//script")


def test_a_fault_names_fields_as_the_editor_does(tab):
    term = "tables.0.figures.1.terms.0"
    tab.send({f"{term}.dof": "5", f"{term}.reliability": "0.1"})
    assert tab.text(f"e-{term}.reliability") == "Give this or degrees of freedom, not both."


def test_a_standard_needs_a_known_kind_and_a_unit_that_converts(tab):
    role = "tables.0.standards.0"
    tab.send({f"{role}.kind": "balance"})
    assert tab.text(f"e-{role}.unit") == "This kind is in g, which does not convert to it."
    tab.send({f"{role}.kind": "piston"})
    assert tab.text(f"e-{role}.kind") == "The laboratory has no kind of standard “piston”."
    assert tab.fields[f"{role}.kind"] == "piston"


def test_a_formula_is_offered_only_the_names_above_it(tab):
    def offers(name):
        return {text for text, _ in json.loads(tab.page.get_element_by_id(f"f-{name}").get("data-offers"))}

    own = {name for name in offers("tables.0.figures.1.formula") if not name.startswith("room.")}
    assert own == {
        "full_scale",
        "division",
        "class",
        "nominal",
        "up",
        "down",
        "actual",
        "correction(manometer)",
    }
    assert "hysteresis" in offers(f"{ERROR}.at_most")


def test_readings_stay_with_their_cell_when_it_is_renamed_moved_or_shares_a_key(tab):
    tab.send({"tables.0.cells.0.key": "down"})
    tab.send({"tables.0.cells.0.key": "rising"})
    tab.send(action="down:tables.0.cells.0")
    assert [cell["key"] for cell in tab.draft.definition["tables"][0]["cells"]] == ["down", "rising"]
    point = tab.draft.examples[0]["document"]["readings"]["indication"][0]
    assert point == {
        "nominal": "0.8",
        "down": "0.82",
        "rising": "0.81",
        "corrections": {"manometer": "0.0002"},
    }


def test_a_half_typed_count_loses_no_reading(tab):
    tab.send({"tables.0.cells.0.count": "3"})
    tab.send({f"{ROW}.cells.0.1": "0.83", f"{ROW}.cells.0.2": "0.84"})
    tab.send({"tables.0.cells.0.count": ""})
    assert [tab.fields[f"{ROW}.cells.0.{n}"] for n in range(3)] == ["0.81", "0.83", "0.84"]


def test_choices_lookups_and_a_larger_of_can_be_built(tab):
    term = "tables.0.figures.1.terms.0"
    tab.send({"item.2.sort": "choice", f"{term}.form": "larger_of"}, "add:lookups")
    tab.send(
        {
            "item.2.choices.0.key": "1.6",
            "item.2.choices.0.label.zh": "1.6 级",
            "lookups.0.key": "limits",
            "lookups.0.rows.0.0": "2",
            "lookups.0.rows.0.1": "0.03",
            f"{term}.larger_of.1.value": "0.1",
            f"{ERROR}.tolerance": 'if(class = "1.6", lookup(limits, nominal), 0)',
            "tables.0.figures.3.at_most": "0.03",
        }
    )
    assert tab.text("progress") == "The definition has no faults."
    definition = tab.draft.definition
    assert definition["lookups"] == {"limits": [["2", "0.03"]]}
    rivals = definition["tables"][0]["figures"][1]["terms"][0]["larger_of"]
    assert rivals == [{"half_width": "division / 5"}, {"half_width": "0.1"}]
    # 2 × √(0.1² + 0.005² + 0.0008²) / √3 = 0.1156
    assert "0.12 (k = 2)" in tab.text(f"results-{ROW}")


def test_a_term_keeps_its_form_when_it_becomes_one_of_several(tab):
    tab.send({"tables.0.figures.0.terms.0.form": "larger_of"})
    (term,) = tab.draft.definition["tables"][0]["figures"][0]["terms"]
    assert term == {"larger_of": [{"source": "manometer"}, {"half_width": ""}]}


def test_a_row_is_worked_out_while_another_is_wrong(tab):
    tab.send({"examples.0.tables.0.rows.1.cells.0.0": "1.6.3"}, store=False)
    assert "Error / MPa 0.015 0.013 (k = 2) Conforms" in tab.text(f"results-{ROW}")
    assert tab.text("e-examples.0.tables.0.rows.1.cells.0.0")
    assert "Not compared yet" in tab.text("examples.0")
    assert tab.draft.examples == bundled("pressure_gauge")["examples"]


def test_an_expected_figure_is_compared_and_never_filled_in(tab):
    tab.send({f"{ROW}.expected.2.U": "0.014", f"{ROW}.expected.2.value": ""})
    assert "Figures not met: 1" in tab.text("examples.0")
    assert tab.draft.examples[0]["expected"][0] == {
        "quantity": "error",
        "nominal": "0.8",
        "U": "0.014",
        "verdict": "pass",
    }


def test_a_point_that_is_listed_twice_keeps_its_own_expected_figures(tab):
    emptied = {f"{ROW}.expected.2.{key}": "" for key in ("value", "U", "verdict")}
    tab.send(emptied | {"examples.0.tables.0.rows.1.nominal": "0.80 MPa"})
    assert tab.fields[f"{ROW}.expected.2.value"] == ""
    assert tab.fields["examples.0.tables.0.rows.1.expected.2.value"] == "0.030"


def test_an_expected_result_that_no_row_gives_is_kept_and_shown(lab):
    content = bundled("pressure_gauge")
    content["examples"][0]["expected"].append(stray := {"quantity": "error", "nominal": "9", "value": "1"})
    tab = Tab(lab, start_definition(lab.technician, **content))
    tab.send({"title.en": "Gauge"})
    assert tab.draft.examples[0]["expected"][-1] == stray
    assert "No row gives this expected result: error · 9 · 1" in tab.text("examples.0")


def test_a_second_tab_overwrites_nothing_and_can_keep_its_own_as_a_file(lab, tab):
    other = Tab(lab, ProcedureDefinition.objects.get())
    tab.send({"title.en": "First"})
    assert [other.send({"title.en": "Second"})["refusal"]] == STALE
    assert other.draft.definition["title"]["en"] == "First"
    assert other.post(action="download").json()["definition"]["title"]["en"] == "Second"


def test_a_save_that_comes_twice_is_no_conflict(tab):
    first = tab.post({"title.en": "Once"}).json()
    assert tab.post({"title.en": "Once"}).json()["version"] == first["version"]


def test_an_approved_version_is_not_edited_but_starts_the_next_once(lab):
    draft = start_definition(lab.technician, **bundled("digital_thermometer"))
    tab = Tab(lab, draft)
    approve_definition(lab.manager, draft)
    assert "no longer a draft" in tab.send({"title.en": "Late"})["refusal"]
    page = visit(lab, lab.technician, reverse("edit_definition", args=[draft.pk]))
    assert page.press("Start a new version").path == page.press("Start a new version").path
    newest, first = ProcedureDefinition.objects.all()
    assert (newest.number, newest.state, newest.text) == (2, "draft", first.text)


def test_a_new_definition_needs_a_key_of_its_own(lab, gauge):
    page = visit(lab, lab.technician, reverse("new_definition"), copy=gauge.pk)
    for key in ("Pressure_Gauge", "pyknometer", "压力表"):
        assert list(page.submit(key=key).errors) == ["key"]
    page.save(key="ｃｏｐｙ")
    copy = ProcedureDefinition.objects.get(key="copy")
    assert (copy.definition, copy.examples) == (gauge.definition | {"key": "copy"}, gauge.examples)


def imported(lab, content, **typed):
    return visit(lab, lab.technician, reverse("import_definition")).submit(file=upload(content), **typed)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "gbk", "utf-16"])
def test_an_export_comes_back_as_a_draft_however_it_was_saved(lab, gauge, encoding):
    text = lab.client(lab.reviewer).get(reverse("export_definition", args=[gauge.pk])).text
    assert imported(lab, text.encode(encoding), key="again").errors == {}
    again = ProcedureDefinition.objects.get(key="again", state="draft")
    assert (again.definition, again.examples) == (gauge.definition | {"key": "again"}, gauge.examples)


def test_a_measurement_document_brings_its_readings_and_expects_nothing(lab):
    content = bundled("pressure_gauge")
    readings = content["examples"][0]["document"]
    document = readings | {"procedure": "pressure_gauge", "definition": content["definition"]}
    imported(lab, json.dumps(document).replace('"0.0002"', "0.00020").encode())
    (example,) = ProcedureDefinition.objects.get().examples
    assert example["expected"] == []
    assert example["document"]["readings"]["indication"][0]["corrections"] == {"manometer": "0.00020"}


def test_what_no_form_can_hold_is_named_before_it_is_lost(lab):
    page = imported(
        lab, json.dumps(bundled("pressure_gauge")["definition"]).replace("tolerance", "tol").encode()
    )
    assert "fit no form" in page.text
    assert f"{ERROR}.tol: This key is unknown." in page.text


@pytest.mark.parametrize(
    "content", [b"PK\x03\x04\xff", b"[1]", b'{"a": 1, "a": 2}', b"[" * 9999, b'{"definition": 1}']
)
def test_another_file_is_refused(lab, content):
    assert list(imported(lab, content).errors) == ["file"]


def _spoilt(data):
    """The data with each of its parts in turn replaced by things of another sort."""
    yield from (None, "x", [[]], {"x": {}})
    for key in data if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ():
        for part in _spoilt(data[key]):
            yield data | {key: part} if isinstance(data, dict) else [*data[:key], part, *data[key + 1 :]]


@pytest.mark.django_db
@pytest.mark.slow
@pytest.mark.exhaustive
def test_the_editor_opens_any_draft_that_the_api_can_store():
    for content in _spoilt(bundled("pressure_gauge")):
        if isinstance(content, dict) and isinstance(content.get("examples"), list):
            page = EditorPage(**content)
            page.left_out("gauge")
            assert definition_of(Typed.of(page.as_sent()), "gauge")["key"] == "gauge"
