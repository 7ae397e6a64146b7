"""The plots of an instrument's errors over the years."""

import pytest
from django.urls import reverse

from certificates.error_history import history_of
from lims.site.demo.samples import SAMPLES
from tests.support.benches import Benches
from tests.support.browsing import visit
from tests.support.laboratory import calibrated, day

pytestmark = pytest.mark.usefixtures("printer")


@pytest.fixture
def benches(db, english):
    return Benches()


def portal_page(lab, user, instrument):
    return visit(lab, user, reverse("portal_instrument", args=[instrument.pk]))


def test_both_pages_plot_the_worked_example_in_the_figures_of_its_certificate(lab):
    certificate = lab.issued()
    instrument = certificate.run.instrument
    staff = visit(lab, lab.reviewer, instrument.get_absolute_url())
    for page in (staff, portal_page(lab, lab.customer_a, instrument)):
        assert page.texts(".//figcaption") == ["100 mL", "0 °C", "20 °C", "40 °C"]
        assert page.texts(".//circle") == [
            f"{day()}: {figures}"
            for figures in ("-0.33 ± 0.22", "0.10 ± 0.08", "0.16 ± 0.08", "-0.16 ± 0.08")
        ]
        assert len(page.main.find_class("error-bar")) == 4
        assert len(page.main.find_class("limit")) == 8
        assert page.rows[-1][:4] == [str(day()), "−0.16", "0.16", "0.08"]
        assert page.rows[-1][-1] == certificate.number


def test_a_customer_sees_only_what_was_issued_to_them(lab):
    instrument = lab.issued(calibrated(-30)).run.instrument
    lab.edit(instrument, customer=lab.customers[1])
    assert portal_page(lab, lab.customer_b, instrument).texts(".//circle") == []
    own = lab.issued(calibrated(-20), instrument)
    lab.signed(calibrated(-10), instrument)
    page = portal_page(lab, lab.customer_b, instrument)
    assert {dot[:10] for dot in page.texts(".//circle")} == {str(day(-20))}
    assert page.response.context["history"]["certificates"] == [own]
    staff = visit(lab, lab.manager, instrument.get_absolute_url())
    assert {dot[:10] for dot in staff.texts(".//circle")} == {str(day(-30)), str(day(-20))}


def test_a_burette_has_a_plot_for_each_point_on_one_scale_and_none_for_its_outflow(benches):
    instrument = benches.issue(benches.sample("burette")).run.instrument
    (volume,) = history_of(benches.manager, instrument)["quantities"]
    assert [chart["title"] for chart in volume["charts"]] == [f"{n} mL" for n in (5, 10, 15, 20, 25)]
    assert all(chart["levels"] == volume["charts"][0]["levels"] for chart in volume["charts"])


def test_another_lot_of_a_liquid_and_the_errors_before_adjustment_join_their_point(benches):
    instrument = benches.issue(benches.sample("density_refractometer", calibrated(-9))).run.instrument
    benches.edit_certificate("density.1", certified_value="0.74881")
    benches.issue(SAMPLES["density_refractometer"].enter(benches.technician, instrument, benches.bench))
    density, index = history_of(benches.customer_a, instrument)["quantities"]
    assert [chart["title"] for chart in density["charts"]] == [
        *("0.74876 … 0.74881 g/cm³", "1.24932 g/cm³", "1.48318 g/cm³")
    ]
    assert len(index["charts"]) == 3
    dots = [series for series in density["charts"][0]["series"] if not series["of"].is_limit]
    assert [(series["of"].is_aside, len(series["points"])) for series in dots] == [(True, 2), (False, 2)]


def test_what_a_limit_leaves_out_is_said(lab, monkeypatch):
    monkeypatch.setattr("certificates.error_history.MAX_CERTIFICATES", 1)
    monkeypatch.setattr("certificates.error_history.MAX_POINTS", 2)
    instrument = lab.issued().run.instrument
    lab.issued(calibrated(-5), instrument)
    page = portal_page(lab, lab.customer_a, instrument)
    assert [dot[:10] for dot in page.texts(".//circle")] == [str(day())] * 3
    assert "The latest 1 of 2 certificates" in page.text
    assert "only the certificates show: 1." in page.text
