"""Each template, saved again in every way, gives the same data or a named cause."""

import csv
from datetime import date
from io import BytesIO

import pytest
from django.db import transaction
from openpyxl import load_workbook

from calibration.models import Run
from lims.audit.models import AuditEntry
from lims.customers.models import Customer
from lims.instruments.kinds import KINDS as PROCEDURES
from lims.instruments.models import Instrument
from lims.site.demo.runs import add_pyknometer
from lims.site.imports.columns import Headings
from lims.site.imports.kinds import KINDS
from lims.standards.models import Standard
from tests.support.imports import FILLED, WAYS, A, B, as_csv, filled_template, imported, refusals

pytestmark = pytest.mark.slow


def customers(lab):
    fields = ("name", "name_en", "address", "contact", "phone", "email", "declines_reminders", "notes")
    return list(Customer.objects.exclude(name__in=(A, B)).order_by("pk").values_list(*fields))


def instruments(lab):
    fields = ("customer__name", "name", "serial_number", "maker", "interval_months", "item")
    return list(Instrument.objects.order_by("pk").values_list(*fields))


def standards(lab):
    (standard,) = Standard.objects.exclude(number__startswith="DEMO")
    (held,) = standard.certificates.all()
    own = (standard.number, standard.kind, standard.name, standard.range_low, standard.range_high)
    return [own, (held.number, held.issuer, held.valid_from, held.valid_until), held.terms, held.corrections]


def readings(lab):
    entries = Run.objects.get().entries
    in_grids = {key: text for key, text in entries.items() if key.startswith("readings.") and text}
    is_chosen = entries["standards.balance"] == str(lab.standards["balance"].pk)
    return [entries["calibrated_on"], entries["environment.temperature"], is_chosen, in_grids]


STORED = {"customers": customers, "instruments": instruments, "standards": standards, "readings": readings}
EXPECTED = {
    "customers": [
        (
            *("津衡（天津）仪器厂", "Jinheng Co., Ltd.", "科研西路 4 号; 2 层", "王堃", "022-23009876"),
            *("a@example.cn", True, '甲\n"乙"'),
        ),
        ("𠮷祥化工", "", "南开区 8 号", "", "02287650001", "", False, ""),
    ],
    "instruments": [
        (A, "附温比重瓶", "007", "天玻", 24, {"nominal": "100", "division": "0.5", "tolerance": "0.30"}),
        (B, "附温比重瓶", "0012345678901234567", "", 12, {"nominal": "25", "division": "0.2"}),
    ],
    "standards": [
        ("0042", "thermometer", "标准水银温度计", "-30", "50"),
        ("0315", "市计量院", date(2026, 3, 5), date(2027, 3, 4)),
        [
            {"name": "修正值", "form": "expanded", "value": "0.040", "k": "2"},
            {"name": "估读", "form": "rectangular", "value": "0.01"},
        ],
        [{"at": "0", "correction": "-0.02"}, {"at": "20.0", "correction": "0.10"}],
    ],
    "readings": [
        *("2026-03-05", "21.0", True),
        {
            "readings.volume.1": "1",
            "readings.volume.1.fills.0.water_temperature": "20.5",
            "readings.volume.1.fills.0.mass": "100.0280",
            "readings.volume.1.fills.1.water_temperature": "20.5",
            "readings.volume.1.fills.1.mass": "100.0365",
            "readings.temperature.1": "1",
            "readings.temperature.1.nominal": "20",
            "readings.temperature.1.standard.0": "20.04",
            "readings.temperature.1.indicated.0": "20.10",
            "readings.temperature.1.indicated.1": "20.20",
            "readings.temperature.1.standard.1": "20.06",
        },
    ],
}


def importer(lab, kind):
    if kind == "readings":
        add_pyknometer(lab.technician, lab.customers[0], "007")
    return lab.manager if kind == "standards" else lab.technician


@pytest.mark.slow
@pytest.mark.parametrize("language", ["zh-hans", "en"])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.exhaustive
def test_a_template_gives_the_same_data_however_it_is_saved(lab, kind, language):
    actor, table = importer(lab, kind), filled_template(kind, language)
    for way, save in WAYS.items():
        with transaction.atomic():
            assert refusals(actor, kind, save(table)) == [], way
            imported(actor, kind, save(table))
            assert STORED[kind](lab) == EXPECTED[kind], way
            transaction.set_rollback(True)


@pytest.mark.parametrize("kind", KINDS)
def test_a_second_import_adds_nothing_however_the_file_is_saved(lab, kind):
    actor, table = importer(lab, kind), filled_template(kind, "zh-hans")
    assert imported(actor, kind, as_csv(table)) == ["created", "created"]
    entries = AuditEntry.objects.count()
    for way, save in WAYS.items():
        assert imported(actor, kind, save(table)) == ["unchanged", "unchanged"], way
    assert AuditEntry.objects.count() == entries


@pytest.mark.parametrize(
    ("kind", "key", "typed", "cause"),
    [
        ("customers", "phone", "1.38E+10", "Telephone: Excel has made “1.38E+10” a number"),
        (
            "instruments",
            "serial_number",
            "1.23457E+16",
            "Serial number: Excel has made “1.23457E+16” a number",
        ),
        ("instruments", "serial_number", "3月5日", "Serial number: Excel has made this a date"),
        ("instruments", "item.nominal", "1,000", "could be 1.000 mL or 1000 mL"),
        (
            "standards",
            "certificate.valid_from",
            "03/05/2026",
            "“03/05/2026” is not a date with the year first",
        ),
        ("standards", "term.value", "0,04", "Value: “0,04” has a comma. Do you mean 0.04?"),
        ("readings", "calibrated_on", "26-3-5", "“26-3-5” is not a date with the year first"),
        ("readings", "cell.fills.0.mass", "100,028", "could be 100.028 g or 100028 g"),
        ("readings", "cell.fills.0.mass", "#DIV/0!", "Mass, fill 1: The cell holds the error “#DIV/0!”"),
    ],
)
def test_what_could_be_read_in_two_ways_is_refused_with_its_row_and_cause(lab, kind, key, typed, cause):
    table = filled_template(kind, "en", [FILLED[kind][0] | {key: typed}])
    (refusal,) = refusals(importer(lab, kind), kind, as_csv(table, delimiter=";"))
    assert refusal.startswith("Row 2: ")
    assert cause in refusal


@pytest.mark.parametrize("language", ["zh-hans", "en"])
def test_every_templates_headings_are_read_as_their_own_columns(lab, language):
    client = lab.client(lab.add_user("both", "manager", "technician"))
    for key, kind in KINDS.items():
        known = Headings(kind.columns())
        for procedure in PROCEDURES if kind.by_procedure else ["pyknometer"]:
            query = {"kind": key, "procedure": procedure, "language": language}
            text, book = (client.get("/imports/template/", query | {"format": f}) for f in ("csv", "xlsx"))
            (headings,) = csv.reader([text.content.decode("utf-8-sig")])
            sheet = load_workbook(BytesIO(book.content)).active
            assert list(sheet.values) == [tuple(headings)]
            assert {column.number_format for column in sheet.column_dimensions.values()} == {"@"}
            assert [known.find(h).column.key for h in headings] == [c.key for c in kind.template(procedure)]
