"""docs/adding-a-procedure.md, carried out: one package and three templates, and no other edit."""

import sys
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.test import override_settings
from django.urls import reverse

import calibration.procedures
from calibration.procedures import procedures
from calibration.sheets.drafts import start_run
from certificates.dcc import units, write_dcc
from lims.instruments import kinds as instrument_kinds
from lims.instruments.models import Instrument
from lims.site.demo.runs import ROOM
from lims.site.demo.samples import rows
from lims.standards import kinds as standard_kinds
from tests.support.browsing import table, visit
from tests.support.dccs import lines, texts
from tests.support.laboratory import day
from tests.support.own_documents.proposals import confirm
from tests.support.pdfs import lacking, seal_status, text_of

HERE = Path(__file__).parent


@contextmanager
def sixth_procedure():
    """As if its two folders had been copied into the product, and the product restarted."""
    (engine,) = settings.TEMPLATES
    with (
        patch.object(
            calibration.procedures, "__path__", [*calibration.procedures.__path__, str(HERE / "procedures")]
        ),
        override_settings(TEMPLATES=[engine | {"DIRS": [*engine["DIRS"], HERE / "templates"]}]),
        patch.dict(instrument_kinds.KINDS),
        patch.dict(standard_kinds.KINDS),
    ):
        try:
            procedures.cache_clear()
            apps.get_app_config("calibration").ready()
            yield
        finally:
            procedures.cache_clear()
            sys.modules.pop("calibration.procedures.pressure_gauge", None)
            vars(calibration.procedures).pop("pressure_gauge", None)


def register_a_manometer(lab):
    form = visit(lab, lab.manager, reverse("add_standard"))
    assert "Manometer kPa" in form.text
    page = form.save(kind="manometer", number="P-1", name="数字压力计", range_low="0", range_high="600 kPa")
    term = {"name": "示值", "form": "expanded", "value": "0.6", "k": "2"}
    dates = {"valid_from": str(day(-9)), "valid_until": str(day(9))}
    terms = table("terms", "name low high form value k dof", term)
    page.follow("Add a certificate").save(terms | dates, issuer="院", number="YL-1", accuracy="0.1 级")


def test_a_sixth_procedure_goes_from_a_new_instrument_to_a_sealed_pdf_with_no_migration(lab):
    with sixth_procedure():
        call_command("makemigrations", check=True, dry_run=True, verbosity=0)
        register_a_manometer(lab)
        for user in (lab.technician, lab.reviewer, lab.signatory):
            visit(lab, lab.manager, reverse("authorisations_of", args=[user.pk])).save(
                procedures="pressure_gauge"
            )
        form = visit(lab, lab.manager, reverse("procedures")).follow("Pressure gauge").follow("Edit")
        scope = {"low": "0", "high": "400", "relative": "0.5"}
        confirm(form.submit(table("scope.pressure", "low high constant relative", scope), reason="扩项"))

        form = visit(lab, lab.technician, reverse("add_instrument"), customer=lab.customers[0].pk)
        item = {"item.full_scale": "400", "item.division": "5"}
        form.follow("Pressure gauge").save(item, serial_number="Y-1")
        run = start_run(lab.technician, Instrument.objects.get())
        readings = rows("pressure", "nominal indicated.0 indicated.1", "400 401 402", "100 99 99")
        run = lab.type_in(run, ROOM | readings)
        sheet = visit(lab, lab.technician, run.get_absolute_url())
        assert sheet.main.xpath(".//*[@data-grid='readings.pressure']//input/@name") == [
            *("ROW.nominal", "ROW.indicated.0", "ROW.indicated.1")
        ]
        # At 100 kPa, U = 2 √(0.3² + 1²/3) = 1.301 kPa. At 400 kPa it is 1.81, and the CMC 2.0.
        assert sheet.response.context["state"]["figures"]["readings.pressure.2.reported.U"] == "1.4"

        certificate = lab.issue(run)
        results = "400 1.5 2.0 100 -1.0 1.4"
        described = ["压力表", "TOY 6-2026", "P-1", "(0～600) kPa", "DEMO-L0000"]
        assert lacking(text_of(certificate.pdf.read()), results, *described) == []
        assert lacking(text_of(certificate.record.read()), results, "400 401 402 401.5") == []
        assert seal_status(certificate.pdf.read()).bottom_line
        dcc = certificate.dcc.read()
        assert lines(dcc, "pressure", "nominal error U") == ["400 1.5 2.0", "100 -1.0 1.4"]
        assert set(texts(dcc, "//result//si:unit")) == {r"\kilo\pascal"}
        with patch.dict(units._UNITS), patch.object(units, "_composed", return_value=None):
            del units._UNITS["kPa"]
            assert write_dcc(certificate) == dcc.replace(rb"\kilo\pascal", b"|kPa")
        (listed,) = lab.api(lab.customer_a).get("/api/v1/certificates/").json()["results"]
        assert listed["results"][1]["reported"] == {"error": "-1.0", "U": "1.4", "k": "2"}

    assert "pressure_gauge" not in {*procedures(), *instrument_kinds.KINDS}
    assert "manometer" not in standard_kinds.KINDS
