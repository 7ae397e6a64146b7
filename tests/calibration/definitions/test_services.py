"""Draft, approved, retired: what each step refuses, and what the trail says of it."""

import json

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction

from calibration.definitions.approval import obstacles
from calibration.definitions.bundled import bundled, bundled_keys
from calibration.definitions.differences import differences
from calibration.definitions.integrity import check_definitions
from calibration.definitions.services import (
    approve_definition,
    discard_definition,
    retire_definition,
    save_definition,
    start_definition,
)
from calibration.models import ProcedureDefinition
from calibration.procedures import procedures
from lims.audit.display import read_entries
from lims.audit.models import AuditEntry
from lims.audit.protection import drop_triggers
from lims.laboratory.models import Laboratory
from tests.support.documents.defined import figure
from tests.support.documents.versions import doubled, example, in_use, ruler, ruler_draft
from tests.support.laboratory import NO_FONT_HAS

pytestmark = pytest.mark.usefixtures("english")


def refusal(call, *args):
    with pytest.raises(ValidationError) as refused:
        call(*args)
    return {field: errors[0].code for field, errors in refused.value.update_error_dict({}).items()}


def nested(depth):
    return json.loads("[" * depth + "]" * depth)


def test_a_draft_may_have_faults_but_no_unsound_key_or_size(lab):
    for defined, examples, field in [
        ([], [], "definition"),
        ({}, [], "definition.key"),
        (ruler(key="直尺"), [], "definition.key"),
        (ruler(key="Pyknometer"), [], "definition.key"),
        (ruler(note="x" * 500_000), [], "definition"),
        (ruler(note=nested(30)), [], "definition"),
        (ruler(note="\ud800"), [], "definition"),
        (ruler(note=float("nan")), [], "definition"),
        (ruler(), [example()] * 11, "examples"),
        (ruler(), ["text"], "examples"),
        (ruler(), [example(name="x" * 500_000)], "examples"),
    ]:
        assert list(refusal(start_definition, lab.technician, defined, examples)) == [field]
    assert start_definition(lab.technician, {"key": "half", "tables": 3}).title.en == "half"
    assert "half" not in procedures()
    with pytest.raises(PermissionDenied):
        start_definition(lab.reviewer, ruler())


def test_a_key_has_one_draft_and_only_a_first_draft_changes_its_key(lab):
    first, other = start_definition(lab.technician, ruler()), start_definition(lab.manager, ruler(key="tape"))
    for key in ("ruler", "RULER"):
        assert refusal(start_definition, lab.manager, ruler(key=key)) == {"definition.key": "duplicate"}
        assert refusal(save_definition, lab.manager, other, ruler(key=key), []) == {
            "definition.key": "duplicate"
        }
    assert save_definition(lab.technician, first, ruler(key="rule"), []).key == "rule"
    in_use(lab)
    second = start_definition(lab.technician, ruler())
    assert (second.number, refusal(save_definition, lab.technician, second, ruler(key="free"), [])) == (
        2,
        {"definition.key": "invalid"},
    )


def test_a_discarded_draft_frees_its_number(lab):
    draft = start_definition(lab.manager, ruler())
    with pytest.raises(PermissionDenied):
        discard_definition(lab.technician, draft)
    discard_definition(lab.manager, draft)
    assert refusal(save_definition, lab.manager, draft, ruler(), []) == {"__all__": "not_draft"}
    assert in_use(lab).number == 1
    assert ProcedureDefinition.objects.count() == 1


def test_nothing_is_saved_or_approved_but_what_was_seen(lab):
    draft = start_definition(lab.technician, ruler(), [example()])
    seen = ProcedureDefinition.objects.get()
    save_definition(lab.technician, draft, ruler(note="New"), [example()])
    assert refusal(save_definition, lab.manager, seen, ruler(), []) == {"__all__": "stale"}
    assert refusal(approve_definition, lab.manager, seen) == {"__all__": "stale"}
    assert refusal(discard_definition, lab.manager, seen) == {"__all__": "stale"}
    approve_definition(lab.signatory, draft)
    assert refusal(approve_definition, lab.manager, draft) == {"__all__": "not_draft"}


def with_part(name, part):
    defined = ruler()
    defined["tables"][0].setdefault(name, []).append(part)
    return defined


def test_approval_needs_a_sound_definition_and_examples_that_are_met_and_cover_it(lab):
    role = {"key": "block", "label": "Block", "kind": "gauge_blocks", "unit": "mm", "used_at": "nominal"}
    unreported = ruler()
    del unreported["tables"][0]["figures"][0]["report"]
    draft = start_definition(lab.technician, ruler())
    for defined, examples, fields in [
        (ruler("shown -"), [example()], ["definition.tables.0.figures.0.formula"]),
        (ruler(), [], ["examples"]),
        (ruler(title=NO_FONT_HAS), [example()], ["definition"]),
        (ruler(), [example(source=" ")], ["examples.0.source"]),
        (ruler(), [example("0.21")], ["examples.0.expected"]),
        (ruler(), [example(), example(U="0.11")], ["examples.1.expected"]),
        (ruler(), [example(), example(expected=[])], ["examples.1.expected"]),
        (ruler(), [example(U="")], ["examples"]),
        (ruler(), [example(value="")], ["examples"]),
        (ruler(), [example(item=())], ["examples.0.document.item.division"]),
        (
            with_part("figures", figure("twice", "2 * shown", report="value", places=1)),
            [example()],
            ["examples"],
        ),
        (with_part("standards", role), [example()], ["definition.tables.0.standards.0.kind"]),
        (
            with_part("standards", role | {"kind": "balance"}),
            [example()],
            ["definition.tables.0.standards.0.unit"],
        ),
        (unreported, [], ["definition.tables"]),
    ]:
        save_definition(lab.technician, draft, defined, examples)
        assert list(refusal(approve_definition, lab.manager, draft)) == fields
    assert "ruler" not in procedures()
    save_definition(lab.technician, draft, ruler(), [example(U=""), example(value="")])
    assert approve_definition(lab.manager, draft).state == "approved"


@pytest.mark.parametrize("key", bundled_keys())
def test_a_bundled_example_lacks_nothing_but_kinds_of_standard(db, key):
    file = bundled(key)
    draft = ProcedureDefinition(
        key=key, number=1, text=json.dumps(file["definition"]), examples_text=json.dumps(file["examples"])
    )
    assert [each for each in obstacles(draft) if not each.field.endswith(".kind")] == []


def test_whoever_changed_a_draft_may_not_approve_it_unless_the_laboratory_allows_that(lab):
    draft = start_definition(lab.technician, ruler(), [example()])
    with pytest.raises(PermissionDenied):
        approve_definition(lab.technician, draft)
    save_definition(lab.manager, draft, ruler(), [example()])
    assert list(draft.authors.all()) == [lab.technician]
    save_definition(lab.manager, draft, ruler(), [example(name="Mine")])
    assert refusal(approve_definition, lab.manager, draft) == {"__all__": "refused"}
    lab.edit(Laboratory.current(), author_may_approve=True)
    assert approve_definition(lab.manager, draft).approved_by == lab.manager


def test_a_key_keeps_its_unit_once_figures_are_stored_under_it(lab):
    in_use(lab)
    ruler_draft(lab)
    defined = ruler()
    defined["item"][0]["unit"] = defined["tables"][0]["cells"][0]["unit"] = defined["tables"][0]["unit"] = (
        "cm"
    )
    assert list(
        refusal(approve_definition, lab.manager, start_definition(lab.technician, defined, [example()]))
    ) == [
        "definition.item.0.key",
        "definition.tables.0.key",
        "definition.tables.0.cells.0.key",
        "definition.tables.0.figures.0.key",
        "definition.tables.0.figures.0.formula",
    ]


@pytest.mark.postgres
def test_the_database_refuses_to_change_an_approved_version(lab):
    first, second = in_use(lab), doubled(lab)
    first.refresh_from_db()
    assert (first.state, second.state, procedures()["ruler"].version) == ("retired", "approved", 2)
    for version, change in [
        (second, {"text": "{}"}),
        (second, {"examples_text": "[]"}),
        (second, {"state": "draft"}),
        (second, {"approved_by": lab.reviewer}),
        (first, {"state": "approved"}),
        (first, {"retired_at": None}),
    ]:
        with pytest.raises(IntegrityError, match="once approved"), transaction.atomic():
            ProcedureDefinition.objects.filter(pk=version.pk).update(**change)
    with pytest.raises(IntegrityError, match="cannot be deleted"), transaction.atomic():
        first.delete()


def test_a_change_behind_the_triggers_back_is_found(lab):
    first, second = in_use(lab), doubled(lab)
    start_definition(lab.technician, ruler())
    assert list(check_definitions()) == []
    drop_triggers()
    ProcedureDefinition.objects.filter(pk=first.pk).update(state="approved")
    ProcedureDefinition.objects.filter(pk=second.pk).update(text=first.text)
    assert list(check_definitions()) == [
        "Definition ruler 1 is not in the state that the audit trail gives.",
        "Definition ruler 2 is not what was approved.",
    ]


def test_the_trail_says_what_changed_in_few_words(lab):
    draft = start_definition(lab.technician, ruler(), [example()])
    lookups = {f"t{n}": [[row, row] for row in range(200)] for n in range(50)}
    save_definition(lab.technician, draft, ruler(lookups=lookups), [example()])
    large = AuditEntry.objects.about(draft).latest("pk")
    assert (len(json.dumps(large.changes)) < 8000, large.details) == (True, {"further_differences": 30})
    save_definition(lab.technician, draft, ruler(), [example()])
    save_definition(lab.technician, draft, ruler("nominal - shown"), [example("-0.20")])
    retire_definition(lab.manager, approve_definition(lab.manager, draft), "Sold")
    *_earlier, changed, approved, retired = read_entries(AuditEntry.objects.about(draft).order_by("pk"))
    assert (changed.subject, changed.changes, changed.details) == (
        "Ruler, version 1",
        [("Table scale › Figure error › Formula", "shown - nominal", "nominal - shown")],
        [("Worked examples changed", "Yes")],
    )
    assert (approved.action, approved.entry.details["sha256"]) == ("Approved", draft.sha256)
    assert (retired.action, retired.entry.reason) == ("Retired", "Sold")


def test_differences_go_by_key_and_notice_a_new_order():
    old, new = ruler(item=("a", "b")), ruler(item=("a", "new", "b"))
    assert {each.place for each in differences(old, new)} == {
        f"item/new/{key}" for key in ("key", "label", "unit")
    }
    old["item"].reverse()
    (moved,) = differences(old, ruler(item=("a", "b")))
    assert (moved.label, moved.before, moved.after) == ("Item field › their order", "b, a", "a, b")
