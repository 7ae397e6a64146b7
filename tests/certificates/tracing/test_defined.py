"""Runs of defined procedures on standards of added kinds: their sheets, and their recall."""

from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from calibration.frozen.corrections import corrections_since
from calibration.sheets.fitness import offers
from calibration.sheets.live_figures import live_figures
from calibration.sheets.sheet import Sheet
from calibration.workflow import submit_run
from certificates.models import FrozenFact
from certificates.tracing.chain import add_in_house, link_in_house
from certificates.tracing.corrected_runs import affected_by_correction
from certificates.tracing.correction_wording import changes_of
from certificates.tracing.corrections import corrections
from certificates.tracing.impact import affected_by
from certificates.tracing.in_house import unsound_links, warnings_about
from lims.standards.checks import Doubt
from lims.standards.models import AddedKind
from tests.support import tracing
from tests.support.api import Api
from tests.support.browsing import visit
from tests.support.defined import approved, defined_draft
from tests.support.documents.added_kinds import PIECES, manometer, piece, weights, worked
from tests.support.documents.defined import definition, document, figure
from tests.support.laboratory import day
from tests.support.pdfs import blank_documents


def draft(lab, sample, typed=None, **standards):
    approved(lab, sample)
    return defined_draft(lab, sample, typed, **standards)


def balance_run(lab, loads, typed=None):
    box, sample = weights(lab), worked("electronic_balance")
    approved(lab, sample)
    points = [{"nominal": load, "shown": load} for load in loads]
    sample["readings"]["indication"] = points
    unused = {f"readings.indication.{row}": "" for row in range(len(loads) + 1, 6)}
    return box, defined_draft(lab, sample, unused | (typed or {}), weights=box)


def gauge_run(lab, unit="kPa"):
    standard = manometer(lab, unit)
    run = draft(lab, worked("pressure_gauge"), manometer=standard)
    unused = {key: "" for key in run.entries if key.count(".") == 2 and key[-2:] not in {".1", ".2"}}
    return standard, lab.type_in(run, unused)


def taken(run, role):
    """Each row's correction, and its first term's name and figure."""
    points = (row.point for row in Sheet(run).rows if role in row.point.get("corrections", {}))
    return [
        (point["corrections"][role], term["name"], term.get("expanded") or term.get("half_width"))
        for point in points
        for term in point["uncertainties"][role][:1]
    ]


def moves(affected):
    return [(s.result["quantity"], None if s.by is None else round(s.by, 8)) for s in affected.shifts]


def only_correction(lab):
    (correction,) = corrections(FrozenFact.objects.all())
    (affected,) = affected_by_correction(lab.manager, correction)
    return correction, affected


def test_a_standard_in_kpa_serves_a_role_in_mpa_within_its_range(lab):
    standard, run = gauge_run(lab)
    assert taken(run, "manometer") == [("0.0002", "允差", "0.00080"), ("0.0004", "允差", "0.00080")]
    sheet = Sheet(lab.type_in(run, {"readings.indication.2.nominal": "1.601"}))
    assert sheet.blockers["standards.manometer"].en == "1601 kPa is outside the range of P-01, (0～1600) kPa."
    role = sheet.layout.roles["standards.manometer"]
    for used_at, group in (("1.6", "Fit"), ("1.601", "Cannot be used")):
        ((name, _offers),) = offers(sheet.layout, role, [standard], day(), [Decimal(used_at)], ())
        assert name.en == group


def test_a_balance_in_g_gives_a_role_in_mg_the_term_of_its_range(lab):
    balance, limit = lab.standards["balance"], {"name": "示值误差", "form": "rectangular"}
    terms = [limit | {"high": "0.5", "value": "0.00005"}, limit | {"low": "0.5", "value": "0.00010"}]
    lab.edit(balance.present_certificate, terms=terms)
    rows = Sheet(draft(lab, worked("piston_pipette"), balance=balance)).rows[:2]
    assert [row.point["uncertainties"]["balance"][0]["half_width"] for row in rows] == ["0.05", "0.10"]


def test_a_standard_whose_unit_does_not_convert_is_refused_on_the_sheet(lab):
    _standard, run = gauge_run(lab)
    AddedKind.objects.update(unit="mm")
    assert "“mm”, which cannot be converted to “MPa”" in Sheet(run).blockers["standards.manometer"].en
    assert "Kept in mm" in lab.client(lab.technician).get(run.get_absolute_url()).text


def test_a_load_is_of_the_fewest_pieces_unless_others_are_named(lab):
    _box, run = balance_run(lab, ["0", "20", "150"])
    assert taken(run, "weights") == [
        ("0", "空载 no load", None),
        ("-0.00002", "20 g", "0.000025"),
        ("-0.00005", "100 g + 50 g", "0.00008"),
    ]
    assert (
        live_figures(Sheet(run))["pieces.weights"] == "Pieces taken: 空载 no load; 20 g; 150 g = 100 g + 50 g"
    )
    run = lab.type_in(run, {"pieces.weights": "20*；100 + 20 + 20* + 10"})
    assert not Sheet(run).blockers
    assert taken(run, "weights")[1:] == [
        ("0.00003", "20 g (*)", "0.000025"),
        ("-0.00005", "100 g + 20 g + 20 g (*) + 10 g", "0.000120"),
    ]
    sheet = Sheet(run := lab.type_in(run, {"pieces.weights": "100 + 20"}))
    assert "100 g + 20 g make 120 g, and no row" in sheet.findings[-1].text.en
    assert "slips_checked" in sheet.blockers
    sheet = Sheet(lab.type_in(run, {"pieces.weights": "", "readings.indication.2.nominal": "25"}))
    assert sheet.blockers["standards.weights"].en == "No pieces of W-01 add up to 25 g."


def test_a_corrected_piece_stops_a_waiting_run(lab):
    box, run = balance_run(lab, ["150"])
    run = submit_run(lab.technician, run)
    assert "100 g + 50 g" in visit(lab, lab.reviewer, run.get_absolute_url()).text
    assert not corrections_since(run)
    lab.edit(box.present_certificate, pieces=[*PIECES[:4], piece("100", "0.00007", "0.00005")])
    assert corrections_since(run)[0]["after"] == "+0.00007 g, U = 0.00005 g (k = 2)"


def test_a_signed_run_is_calculated_again_from_the_pieces_that_it_used(lab):
    box, run = balance_run(lab, ["0", "20", "150"], {"pieces.weights": "20(*)"})
    lab.sign(run)
    (affected,) = affected_by(lab.manager, box, Doubt(None), Decimal("0.0002"))
    assert moves(affected) == [("error", Decimal("0.0002"))] * 2
    # The rule would now make 150 g of one piece.
    pieces = [*PIECES[:2], piece("20", "0.00004", "0.000025", "*"), piece("50", "-0.00002", "0.00003")]
    lab.edit(box.present_certificate, pieces=[*pieces, PIECES[4], piece("150", "0.001", "0.001")])
    correction, affected = only_correction(lab)
    assert [by for _key, by in moves(affected)] == [0, Decimal("-0.00001"), Decimal("0.00004")]
    assert [label for label, _was, _now in changes_of(correction)[0].differences] == [
        "20 g (*)",
        "50 g",
        "150 g",
    ]
    lab.edit(box.present_certificate, pieces=pieces)
    assert [by for _key, by in moves(only_correction(lab)[1])] == [0, Decimal("-0.00001"), None]


def test_a_failed_check_moves_only_what_takes_the_correction_and_in_its_unit(lab):
    standard, run = gauge_run(lab)
    lab.sign(run)
    tracing.check(lab, standard, 0, "-5", "1", "800")
    address = f"/standards/{standard.pk}/impact/"
    results = Api(lab.api(lab.manager)).get(address[1:])["results"][0]["results"]
    # At 1.6 MPa the error of 0.0296 comes within 0.0256.
    assert [(r["shift"], r["crosses_tolerance"]) for r in results][2:] == [
        (results[0]["shift"], True),
        (None, False),
    ]
    assert Decimal(results[0]["shift"]) == Decimal("-0.005")
    page = visit(lab, lab.manager, f"/standards/{standard.pk}/").follow("Affected runs")
    assert "Not known" in page.text
    assert "1.6 MPa Hysteresis" in page.text
    lab.edit(standard.present_certificate, corrections=tracing.corrections(("0", "0"), ("1600", "2.4")))
    expected = [
        ("error", Decimal("-0.001")),
        ("hysteresis", 0),
        ("error", Decimal("-0.002")),
        ("hysteresis", 0),
    ]
    correction, affected = only_correction(lab)
    assert moves(affected) == expected
    assert "Hysteresis" in visit(lab, lab.manager, correction.fact.get_absolute_url()).text


def test_a_move_reaches_a_later_table_and_crosses_a_one_sided_limit(lab):
    role = {"key": "ref", "label": "标准", "kind": "thermometer", "unit": "K", "used_at": "t"}
    true = figure("true", "t + correction(ref)", "K", terms=[{"source": "ref"}], report="uncertainty")
    twice = figure("twice", "2 * true", "K", report="value", places=1)
    log = {"key": "log", "unit": "min", "standards": [role], "cells": [figure("t", unit="K")]}
    whole = [
        figure("highest", "max(log.true)", "K", report="value", places=2, at_most="310"),
        figure("read", "max(log.t)", "K", report="value", places=2),
        figure("constant", "1", report="value", places=0),
    ]
    tables = log | {"figures": [true, twice]}, {"key": "whole", "single": True, "figures": whole}
    stated = {"ref": [{"standard": "0.04"}]}
    sample = document(definition(*tables), {"log": [{"nominal": "5", "t": "309.9"}]}, uncertainties=stated)
    standard = tracing.thermometer(lab, "T-9")
    lab.sign(draft(lab, sample, ref=standard))
    (affected,) = affected_by(lab.manager, standard, Doubt(None), Decimal("-0.2"))
    by = Decimal("0.2")
    assert moves(affected) == [("true", by), ("twice", 2 * by), ("highest", by), ("read", None)]
    assert [shift.point for shift in affected.shifts if shift.crosses_tolerance] == [""]
    assert affected.over_u == Decimal("2.50")
    lab.edit(standard.present_certificate, corrections=tracing.corrections(("0", "0.2"), ("40", "0.2")))
    assert moves(only_correction(lab)[1]) == [("true", by), ("twice", 2 * by), ("highest", by), ("read", 0)]
    lab.edit(standard.present_certificate, corrections=tracing.corrections(("0", "0.2"), ("30", "0.2")))
    assert {by for _key, by in moves(only_correction(lab)[1])} == {None}


def test_a_defined_certificate_does_not_fill_a_standard_but_can_be_its_source(lab):
    _standard, run = gauge_run(lab)
    with blank_documents():
        source = lab.issue(run)
    standard = tracing.thermometer(lab, "T-9")
    with pytest.raises(ValidationError, match="does not say which figure is the error"):
        add_in_house(lab.manager, standard, source.number, day(300))
    typed = lab.edit(standard.present_certificate, number=source.number, valid_from=day())
    link_in_house(lab.manager, typed, source.number)
    assert "check them yourself" in warnings_about(typed)[0]
    assert not unsound_links()
