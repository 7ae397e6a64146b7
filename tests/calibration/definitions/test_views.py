"""The pages of definitions, and their part of the validation report."""

import pytest
from django.urls import reverse

from calibration.definitions.bundled import bundled, bundled_keys
from calibration.definitions.effects import effects
from calibration.definitions.reading import checked_definitions
from calibration.definitions.services import save_definition, start_definition
from calibration.models import ProcedureDefinition
from calibration.validation.outcome import validate
from calibration.workflow import submit_run
from lims.audit.protection import drop_triggers
from lims.site.first_steps import first_steps
from tests.support.documents.versions import doubled, example, in_use, ruler, ruler_draft

pytestmark = pytest.mark.usefixtures("english")


def press(client, name, version, **sent):
    return client.post(reverse(name, args=[version.pk]), {"version": version.version} | sent, follow=True)


def test_a_draft_is_approved_revised_and_retired_from_its_page(lab):
    draft, manager = start_definition(lab.technician, ruler(), [example("0.3")]), lab.client(lab.manager)
    shown = manager.get(draft.get_absolute_url()).text
    assert ("does not give every figure" in shown, "Approve for use" in shown) == (True, False)
    seen = ProcedureDefinition.objects.get()
    save_definition(lab.technician, draft, ruler(), [example()])
    assert "was changed after you opened it" in press(manager, "approve_definition", seen).text
    shown = press(manager, "approve_definition", draft).text
    assert "Authorise someone for it as: Technician · Reviewer · Signatory" in shown
    second = press(manager, "revise_definition", draft).context["version"]
    assert press(manager, "revise_definition", draft).context["version"] == second
    assert "another manager or signatory must approve" in manager.get(second.get_absolute_url()).text
    (row,) = manager.get(reverse("definitions")).context["rows"]
    assert (row["approved"], row["draft"]) == (draft, second)
    assert "The draft was discarded." in press(manager, "discard_definition", second).text
    assert manager.get(second.get_absolute_url()).status_code == 404
    assert "This procedure is retired" in press(manager, "retire_definition", draft, reason="Sold").text
    assert "Retired" in manager.get(reverse("procedures")).text


def test_a_new_version_shows_its_differences_and_the_runs_that_it_would_have_changed(lab):
    in_use(lab)
    run = submit_run(lab.technician, ruler_draft(lab))
    draft = start_definition(lab.technician, ruler("2 * (shown - nominal)"), [example("0.40")])
    shown = lab.client(lab.reviewer).get(draft.get_absolute_url())
    assert "Table scale › Figure error › Formula" in shown.text
    (effect,) = shown.context["effects"]
    assert (effect.run, effect.moved) == (
        run,
        [("Error · 10 mm", "0.20 mm · U = 0.10 mm (k = 2)", "0.40 mm · U = 0.10 mm (k = 2)")],
    )

    def effect_of(defined):
        (effect,) = effects(lab.manager, save_definition(lab.technician, draft, defined, []))
        return effect

    assert (effect_of(ruler(note="Reworded")).moved, effect_of(ruler(note="Reworded")).why_not) == ([], "")
    assert effect_of(ruler(item=("step",))).why_not == "Step: This is required."
    assert [each.label for each in effect_of(ruler(room={"temperature": [22, 24]})).moved] == ["Departures"]
    defined = ruler("shown - nominal - correction(tape)")
    role = {"key": "tape", "label": "Tape", "kind": "tape", "unit": "mm", "used_at": "nominal"}
    defined["tables"][0]["standards"] = [role]
    assert "figures from “Tape” that the run does not hold" in effect_of(defined).why_not


def test_any_draft_has_a_page_and_its_words_stay_text(lab):
    client, tag = lab.client(lab.manager), "<script>x</script>"
    marked = ruler(title=tag, note=tag)
    marked["tables"][0]["figures"][0]["label"] = tag
    files = [bundled(key) for key in bundled_keys()] + [
        {"definition": marked, "examples": [example(name=tag, source=tag), {"document": 3}, {}]},
        {"definition": {"key": "broken", "title": [tag], "tables": [tag, {"key": []}]}, "examples": [{}]},
    ]
    for file in files:
        draft = start_definition(lab.technician, file["definition"], file["examples"])
        answer = client.get(draft.get_absolute_url())
        assert (answer.status_code, tag in answer.text) == (200, False)
    assert tag not in client.get(reverse("definitions")).text


def test_the_validation_runs_each_definition_in_use_on_its_examples(lab):
    in_use(lab)
    version = doubled(lab)
    shown = lab.client(lab.manager).get(reverse("validation"))
    validation = shown.context["validation"]
    assert ([each.version for each in validation.definitions], validation.passed) == ([version], True)
    assert ("By hand" in shown.text, version.sha256 in shown.text) == (True, True)
    drop_triggers()
    ProcedureDefinition.objects.update(examples_text=version.examples_text.replace("0.40", "0.41"))
    validation = validate("", checked_definitions())
    assert (validation.passed, validation.failed_count) == (False, 1)


def test_a_procedure_that_needs_no_standard_does_not_trouble_the_first_steps(lab):
    in_use(lab)
    assert [step.text for step in first_steps(lab.manager) if not (step.is_done or step.is_optional)] == [
        "Add an instrument"
    ]
