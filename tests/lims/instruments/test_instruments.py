import pytest
from django.core.exceptions import ValidationError

from lims.audit.models import AuditEntry
from lims.instruments.models import Instrument
from lims.instruments.services import save_instrument
from tests.support.api import Api
from tests.support.browsing import REQUIRED, visit

NEW = {"serial_number": "A-01", "item.nominal": "100", "item.division": "0.2"}
TWIN = {"serial_number": ["This customer already has this instrument."]}


@pytest.fixture
def form(lab):
    customer = visit(lab, lab.technician, lab.customers[0].get_absolute_url())
    return customer.follow("Add an instrument").follow("Pyknometer with thermometer")


def test_an_instrument_is_booked_in_from_its_customers_page_with_figures_as_people_type_them(lab, form):
    typed = {
        "serial_number": "Ａ－０１",
        "item.nominal": "１００ ml",
        "item.division": "0。20℃",
        "item.tolerance": "±3.0",
        "item.expansion_coefficient": "2.5×10⁻⁵",
    }
    facts = form.save(typed).facts
    instrument = Instrument.objects.get()
    assert (instrument.customer, instrument.serial_number) == (lab.customers[0], "A-01")
    assert instrument.item == {
        "nominal": "100",
        "division": "0.20",
        "tolerance": "3.0",
        "expansion_coefficient": "0.000025",
    }
    assert (facts["Nominal volume"], facts["Volume tolerance"]) == ("100 mL", "±3.0 mL")


@pytest.mark.parametrize(
    ("field", "typed", "reason"),
    [
        ("item.nominal", "", "This field is required."),
        ("item.nominal", "\u200b", "This field is required."),
        ("item.nominal", "1,234", "could be 1.234 or 1234"),
        ("item.nominal", "100 g", "Expected a number in mL"),
        ("item.nominal", "-100", "is not possible"),
        ("item.nominal", "NaN", "is not a number"),
        ("item.division", "1" * 61, "at most 60 characters"),
        ("item.tolerance", "0", "is not possible"),
        ("serial_number", "号" * 201, "at most 200 characters"),
    ],
    ids=lambda value: ascii(value[:24]),
)
def test_a_figure_that_cannot_be_taken_is_an_error_beside_its_field(form, field, typed, reason):
    page = form.submit(NEW | {field: typed})
    assert list(page.errors) == [field]
    (message,) = page.errors[field]
    assert reason in message
    assert page.values[field] == [typed]
    assert not Instrument.objects.exists()


def test_a_size_that_the_specification_does_not_list_needs_its_tolerance(form):
    page = form.submit(NEW | {"item.nominal": "250"})
    assert page.errors == {"item.tolerance": ["The specification lists no tolerance for 250 mL: state one."]}
    assert page.save({"item.tolerance": "5"}).facts["Nominal volume"] == "250 mL"


def test_the_customer_must_be_one_from_the_list(lab):
    for customer in ("0", "9" * 30, "甲", "\0"):
        page = visit(lab, lab.technician, "/instruments/add/", procedure="pyknometer", customer=customer)
        assert page.submit(NEW).errors == {"customer": REQUIRED}
        assert list(page.submit(NEW, customer=customer).errors) == ["customer"]


@pytest.mark.parametrize("change", [{}, {"serial_number": "ａ－01"}, {"item.nominal": "100.0 mL"}])
def test_an_instrument_cannot_be_booked_in_twice_however_it_is_spelt(form, change):
    form.save(NEW)
    assert form.submit(NEW | change).errors == TWIN


def test_a_serial_number_may_recur_in_another_size_or_with_another_customer(lab, form):
    form.save(NEW)
    form.save(NEW | {"item.nominal": "50"})
    form.save(NEW, customer=lab.customers[1].pk)
    assert Instrument.objects.filter(serial_number="A-01").count() == 3


def test_a_like_instrument_needs_only_its_own_number(form):
    copy = form.save(NEW, maker="天玻", asset_number="ZC-7", notes="有划痕").follow("Add a like instrument")
    assert copy.submit().errors == {"serial_number": REQUIRED}
    copy.save(serial_number="A-02")
    second, first = Instrument.objects.all()
    assert (second.customer, second.maker, second.item) == (first.customer, "天玻", first.item)
    assert (first.serial_number, second.asset_number, second.notes) == ("A-01", "", "")


def test_an_unknown_procedure_leads_to_the_choice_of_kinds(lab):
    page = visit(lab, lab.technician, "/instruments/add/", procedure="teapot")
    assert "What kind of instrument is it?" in page.text
    assert "item.nominal" in page.follow("Pyknometer with thermometer").values
    assert "item.density_resolution" in page.follow("Density-refractometer").values


def test_an_instrument_keeps_its_procedure_and_needs_a_known_one(lab):
    instrument = lab.instrument()
    instrument.procedure = "teapot"
    with pytest.raises(ValidationError, match="keeps its procedure"):
        save_instrument(lab.technician, instrument)
    instrument.pk = None
    with pytest.raises(ValidationError, match="no such procedure"):
        save_instrument(lab.technician, instrument)


def test_instruments_are_found_by_their_number_and_their_customer(lab):
    lab.instrument()
    lab.instrument(lab.customers[1])

    def serials(**query):
        return [name.split()[-1] for name in visit(lab, lab.reviewer, "/instruments/", **query).listed]

    assert serials() == serials(procedure="pyknometer") == ["SN-2", "SN-1"]
    assert serials(q="ｓｎ－１") == serials(customer=lab.customers[0].pk) == ["SN-1"]
    assert serials(q="客户乙 sn") == serials(q="Testing Centre") == ["SN-2"]


@pytest.mark.parametrize(
    ("typed", "described"),
    [
        ({"name": "塑料量器", "name_en": "Plastic volumetric ware"}, ("量筒", "Measuring cylinder", "50 mL")),
        ({"name": "具塞量筒", "model": "G-50"}, ("具塞量筒", "", "G-50")),
    ],
)
def test_a_new_item_is_named_and_sized_from_its_data_unless_someone_typed_that(lab, typed, described):
    item = {"kind": "cylinder", "nominal": "50 mL", "material": "PP"}
    new = Instrument(
        customer=lab.customers[0], procedure="plasticware", serial_number="1", item=item, **typed
    )
    save_instrument(lab.technician, new)
    assert (new.name, new.name_en, new.model) == described


def test_editing_from_a_sheet_returns_to_it_and_never_to_another_site(lab):
    run = lab.draft()
    form = visit(lab, lab.technician, run.get_absolute_url()).follow("Edit")
    assert form.submit({"maker": "天玻"}).path == run.get_absolute_url()
    form = visit(lab, lab.technician, f"/instruments/{run.instrument_id}/edit/?next=//elsewhere.invalid/")
    assert form.submit({"maker": "京玻"}).path == run.instrument.get_absolute_url()


@pytest.fixture
def owned(lab):
    item = {"nominal": "100", "division": "0.2", "tolerance": "2"}
    return lab.edit(lab.instrument(), asset_number="ZC-7", interval_months=6, item=item)


def test_a_new_owner_gets_neither_the_old_owners_number_nor_their_interval(lab, owned):
    form = visit(lab, lab.technician, owned.get_absolute_url()).follow("Edit")
    page = form.save(customer=lab.customers[1].pk)
    said = page.response.content.decode()
    assert "The former owner&#x27;s own number, ZC-7, was removed." in said
    assert "The former owner chose an interval of 6 months. It is now 12" in said
    assert "Volume tolerance is still ±2 mL." in said
    assert AuditEntry.objects.about(owned).last().changes == {
        "customer": [lab.customers[0].pk, lab.customers[1].pk],
        "asset_number": ["ZC-7", ""],
        "interval_months": [6, 12],
    }
    frozen = lab.submitted(instrument=Instrument.objects.get()).frozen
    assert "ZC-7" not in frozen.text


@pytest.mark.parametrize(
    ("sent", "kept"),
    [
        ({}, ("", 12)),
        ({"asset_number": " ＺＣ－７", "interval_months": 6}, ("", 12)),
        ({"asset_number": "B-1", "interval_months": 24}, ("B-1", 24)),
    ],
)
def test_only_what_is_given_anew_passes_to_a_new_owner(lab, owned, sent, kept):
    api = Api(lab.api(lab.technician))
    shown = api.patch(f"instruments/{owned.pk}/", customer=lab.customers[1].pk, **sent)
    assert (shown["asset_number"], shown["interval_months"]) == kept


def test_an_owner_who_stays_keeps_their_number_and_interval(lab, owned):
    page = visit(lab, lab.technician, owned.get_absolute_url()).follow("Edit").save(maker="天玻")
    owned.refresh_from_db()
    assert (owned.asset_number, owned.interval_months) == ("ZC-7", 6)
    assert "former owner" not in page.response.content.decode()
