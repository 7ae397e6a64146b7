"""Importing into a procedure that the laboratory has defined, and worded, itself."""

import pytest
from django.utils import translation

from calibration.definitions.services import retire_definition
from calibration.models import ProcedureDefinition
from calibration.sheets.sheet import Sheet
from lims.instruments.models import Instrument
from lims.instruments.services import save_instrument
from lims.site.imports.kinds import KINDS
from tests.support.defined import approved, entries_of
from tests.support.documents.defined_sheets import cell, of_size, weighed
from tests.support.imports import A, as_csv, imported, planned, refusals

NAMED = {"customer": A, "serial_number": "007"}


def add(lab, document):
    approved(lab, document)
    described = {"name": "器具", "serial_number": "007", "item": document.get("item", {})}
    return save_instrument(
        lab.technician, Instrument(customer=lab.customers[0], procedure="trial", **described)
    )


def headings(kind, language="en"):
    with translation.override(language):
        return {column.key: column.heading for column in KINDS[kind].template("trial")}


def file_of(kind, language, *rows):
    heads = headings(kind, language)
    return as_csv([heads.values(), *([row.get(key, "") for key in heads] for row in rows)])


def readings_of(instrument):
    entries = instrument.runs.get().entries
    return {key: text for key, text in entries.items() if key.startswith("readings") and key.count(".") > 2}


@pytest.mark.parametrize("language", ["zh-hans", "en"])
def test_one_row_fills_two_tables_that_share_a_key_and_a_label(lab, language):
    instrument = add(lab, document := weighed())
    typed = {key: text for key, text in entries_of(document).items() if key.startswith("readings.")}
    cells = {f"cell.{key[9:].replace('.1.', ':', 1)}": text for key, text in typed.items()}
    content = file_of("readings", language, NAMED | {"environment.temperature": "20"} | cells)
    assert imported(lab.technician, "readings", content) == ["created"]
    assert readings_of(instrument) == typed
    assert [result["reported"]["value"] for result in Sheet(instrument.runs.get()).results] == ["0.2", "1.00"]
    assert imported(lab.technician, "readings", content) == ["unchanged"]


def test_keys_serve_as_headings_and_a_headings_unit_is_converted(lab):
    instrument = add(lab, weighed())
    content = (
        "客户,出厂编号,nominal,t,doses.mass 1 / g,blank.mass 2\n" + f"{A},007,10,20.5,0.0102,1.5\n,,20,20.6"
    )
    imported(lab.technician, "readings", content)
    assert readings_of(instrument) == {
        "readings.blank.1.mass.1": "1.5",
        **{"readings.doses.1.nominal": "10", "readings.doses.1.t": "20.5", "readings.doses.1.mass.0": "10.2"},
        **{"readings.doses.2.nominal": "20", "readings.doses.2.t": "20.6"},
    }


@pytest.mark.parametrize("language", ["zh-hans", "en"])
def test_labels_that_repeat_or_are_the_usual_headings_keep_their_own_readings(lab, language):
    labels = ["Model", "编号", "Room temperature", "Δ+", "Δ−", "±", "Flow", "Flow (inlet)", "长" * 200, "c0"]
    cells = [cell(f"c{n}", "10⁻⁶", label=label) for n, label in enumerate(labels)]
    instrument = add(lab, of_size(1, 1, cells))
    row = NAMED | {"cell.main:nominal": "1"} | {f"cell.main:c{n}": str(n) for n in range(len(labels))}
    content = file_of("readings", language, row)
    assert planned(lab.technician, "readings", content).notes == []
    imported(lab.technician, "readings", content)
    expected = {f"readings.main.1.c{n}": str(n) for n in range(len(labels))}
    assert readings_of(instrument) == expected | {"readings.main.1.nominal": "1"}
    assert "environment.temperature" not in instrument.runs.get().entries


def test_a_reading_that_has_no_place_is_refused_or_named(lab):
    add(lab, weighed())
    (refusal,) = refusals(lab.technician, "readings", f"客户,出厂编号,t,第1次质量值\n{A},007,20,100\n")
    assert "Mass, fill 1: This instrument's sheet has no such field" in refusal
    (refusal,) = refusals(lab.technician, "readings", f"客户,出厂编号,t\n{A},007,20\n")
    assert refusal == "Row 2: Point: This must be filled in."
    # A file that was accepted before the definition was approved still is.
    content = f"客户,出厂编号,第1次质量值,doses.t\n{A},{lab.instrument().serial_number},100,20\n"
    plan = planned(lab.technician, "readings", content)
    assert (plan.refusals, [note[-8:] for note in plan.notes]) == ([], ["doses.t."])


def test_instruments_take_the_item_fields_of_the_version_that_is_approved_now(lab):
    approved(lab, document := weighed())
    row = NAMED | {"procedure": "试用", "item.limit": "2"}
    imported(lab.technician, "instruments", file_of("instruments", "zh-hans", row))
    assert Instrument.objects.get().item == {"limit": "2"}
    document["definition"]["item"].append({"key": "size", "label": "型号", "unit": "mL"})
    document["definition"]["tables"][1]["cells"][0]["label"] = "Bath"
    document["item"]["size"] = "5"
    approved(lab, document)
    assert headings("readings")["cell.doses:t"] == "Bath / °C"
    plan = planned(lab.technician, "instruments", f"客户,校准项目,出厂编号,允差\n{A},trial,008,2\n")
    assert plan.notes == ["For “试用”, add these columns: “Item: 型号 / mL” (a number)."]
    row |= {"serial_number": "008", "item.size": "5", "model": "P5"}
    imported(lab.technician, "instruments", file_of("instruments", "en", row))
    added = Instrument.objects.get(serial_number="008")
    assert (added.model, added.item) == ("P5", {"limit": "2", "size": "5"})


def test_a_retired_procedure_is_refused_in_the_preview(lab):
    add(lab, weighed())
    retire_definition(lab.manager, ProcedureDefinition.objects.get(), "不再开展")
    (refusal,) = refusals(lab.technician, "readings", f"客户,出厂编号,nominal,t\n{A},007,10,20\n")
    assert "retired" in refusal
