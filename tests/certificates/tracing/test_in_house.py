"""An in-house standard's figures come from the laboratory's own certificate.

The worked example's thermometer has the corrections −0.10, −0.16 and 0.16 °C, each with U = 0.08 °C.
"""

from decimal import Decimal

import pytest

from certificates.tracing.chain import link_in_house
from certificates.tracing.corrected_runs import affected_by_correction, decide_correction
from certificates.tracing.in_house import TERM, certified_points, differences_from, with_figures
from certificates.tracing.outstanding import open_corrections, undecided_runs
from lims.site.demo.register import error_limit
from lims.standards.models import Standard
from tests.support.api import Api
from tests.support.browsing import visit
from tests.support.laboratory import day
from tests.support.tracing import corrections, issued, thermometer

CERTIFIED = corrections(("0", "-0.10"), ("20", "-0.16"), ("40", "0.16"))
U = {"name": "修正值", "form": "expanded", "value": "0.08", "k": "2"}


def test_what_counts_as_a_difference(lab):
    own = issued(lab)
    used_as = thermometer(lab, "H1", own).present_certificate
    for rows, terms, count in [
        (CERTIFIED, [U], 0),
        (CERTIFIED, [U, error_limit("漂移", "0.05")], 0),
        (CERTIFIED[:2], [{"name": "校准", "form": "standard", "value": "0.04"}], 0),
        # Used uncorrected, under a limit that its errors keep to.
        ([], [error_limit("示值误差", "0.2")], 0),
        ([], [error_limit("示值误差", "0.1")], 3),
        ([], [U], 3),
        (CERTIFIED, [U | {"value": "0.008"}], 1),
        (CERTIFIED, [U | {"value": "0.8"}], 1),
        # The straight line from 0 °C to 40 °C misses the point between.
        (CERTIFIED[::2], [U], 1),
        (CERTIFIED + corrections(("50", "0.16")), [U], 1),
    ]:
        used_as.corrections, used_as.terms = rows, terms
        assert len(differences_from(used_as, own)) == count, (rows, terms)


def test_between_two_points_the_larger_uncertainty_is_filled_in(db):
    results = [
        {"nominal": at, "unit": "°C", "measurand": "error", "reported": {"error": "0.1", "U": u, "k": "2"}}
        for at, u in (("0", "0.05"), ("50", "0.05"), ("100", "0.08"), ("200", "0.08"))
    ]
    typed = {"terms": [error_limit("估读", "0.01")], "corrections": []}
    filled = with_figures(typed, certified_points(results, Standard(kind="thermometer")), "°C")
    assert [(t["name"], t.get("low"), t.get("high"), t["value"]) for t in filled["terms"]] == [
        *((TERM, "0", "50", "0.05"), (TERM, "50", "200", "0.08"), ("估读", None, None, "0.01"))
    ]
    assert (filled["accuracy"], filled["corrections"][0]["correction"]) == ("U = 0.08 °C (k = 2)", "-0.1")


def test_the_form_objects_at_linking_and_at_a_later_edit_and_offers_the_figures(lab):
    own, standard = issued(lab, -3), thermometer(lab, "H1")
    page = visit(lab, lab.manager, standard.get_absolute_url()).follow("In-house source")
    assert "Take the number" not in page.text
    page = page.submit(number=own.number)
    assert f"At 0 °C, the correction is 0 °C here, but -0.10 °C on certificate {own.number}." in page.text
    assert not hasattr(standard.present_certificate, "in_house")
    page.save(fill="on")
    used_as = standard.present_certificate
    assert (used_as.number, used_as.valid_from, used_as.corrections) == (own.number, day(-3), CERTIFIED)

    page = visit(lab, lab.manager, f"/standards/certificates/{used_as.pk}/edit/")
    refused = page.submit({"corrections.correction": ["0.10", "-0.16", "0.16", ""]})
    assert refused.errors[""] == [
        f"At 0 °C, the correction is 0.10 °C here, but -0.10 °C on certificate {own.number}."
    ]
    page.save(valid_until=str(day(30)))


def test_a_new_certificate_is_filled_from_our_own(lab):
    own, standard = issued(lab, -3), thermometer(lab, "H1")
    page = visit(lab, lab.manager, standard.get_absolute_url()).follow("Add a certificate")
    page = page.follow("Fill it in from our own certificate")
    assert page.submit(number=own.number, valid_until=str(day(-4))).errors["valid_until"]
    assert "such as its reading" in page.submit(number=own.number.lower(), valid_until=str(day(300))).text
    used_as = standard.present_certificate
    assert (used_as.in_house.certificate, used_as.corrections, used_as.accuracy, used_as.issuer) == (
        *(own, CERTIFIED, "U = 0.08 °C (k = 2)", "演示计量校准实验室"),
    )
    api, sent = Api(lab.api(lab.manager)), {"number": own.number, "valid_until": str(day(9))}
    balance, other = (
        f"standards/{each.pk}/in-house-certificate/"
        for each in (lab.standards["balance"], thermometer(lab, "H2"))
    )
    assert list(api.refused("POST", balance, sent)[1]) == ["number"]
    assert api.post(other, **sent)["corrections"] == CERTIFIED


def test_the_api_links_as_it_did_and_warns(lab):
    own, api = issued(lab), Api(lab.api(lab.manager))
    path = f"standard-certificates/{thermometer(lab, 'H1').present_certificate.pk}/"
    linked = api.post(f"{path}in-house/", number=own.number)
    # Three corrections, the number and the first day.
    assert (linked["in_house"]["id"], len(linked["warnings"])) == (own.pk, 5)
    filled = api.post(f"{path}in-house/", number=own.number, fill=True)
    assert (filled["corrections"], filled["warnings"]) == (CERTIFIED, [])
    changed = api.patch(path, version=filled["version"], corrections=CERTIFIED[::2])
    assert ["At 20 °C" in warning for warning in changed["warnings"]] == [True]


def test_a_link_that_was_never_compared_shows_and_flags_the_signed_runs(lab, monkeypatch):
    own, standard = issued(lab), thermometer(lab, "H1")
    lab.edit(standard.present_certificate, number=own.number, valid_from=day(), issuer="本实验室")
    # Release 0.1.0 signed this.
    with monkeypatch.context() as patched:
        patched.setattr("calibration.guards.FURTHER_SIGNING_GUARDS", [])
        used = issued(lab, standard_thermometer=standard)
    link_in_house(lab.manager, standard.present_certificate, own.number)
    for address in ("/", standard.get_absolute_url()):
        assert "At 0 °C, the correction is 0 °C here" in visit(lab, lab.manager, address).text
    (found,) = (each.correction for each in open_corrections(lab.manager))
    (affected,) = affected_by_correction(lab.manager, found)
    assert [shift.by for shift in affected.shifts] == pytest.approx(
        list(map(Decimal, ("0.10", "0.16", "-0.16")))
    )
    decide_correction(lab.manager, found.fact, found.sha256, [used.run_id], "amend", "修改")
    # Taking the right figures over is no new correction.
    link_in_house(lab.manager, standard.present_certificate, own.number, fill=True)
    assert undecided_runs(lab.manager) == set()
    assert "disagree" not in visit(lab, lab.manager, "/").text
