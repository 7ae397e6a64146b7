"""When an instrument is due, and the pages that say so."""

from calendar import monthrange
from datetime import date, timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.core.exceptions import PermissionDenied
from django.urls import reverse
from hypothesis import given, settings
from hypothesis import strategies as st

from calibration.models import Run
from certificates.due import _latest_start, due_by, due_on, note_last_calibration
from certificates.models import LastCalibration
from certificates.signing import withdraw_certificate
from lims.audit.models import AuditEntry
from lims.instruments.models import Instrument
from lims.instruments.services import choose_interval
from tests.support.browsing import visit
from tests.support.laboratory import PASSWORD, calibrated, day
from tests.support.tampering import tamper

pytestmark = [pytest.mark.usefixtures("printer"), pytest.mark.slow]


def calibrated_on(lab, when, months=12):
    certificate = lab.issued()
    tamper(Run.objects.filter(pk=certificate.run_id), calibrated_on=when)
    note_last_calibration(certificate)
    return lab.edit(certificate.run.instrument, interval_months=months)


def due_then(when):
    return list(due_by(Instrument.objects.all(), when))


@pytest.mark.parametrize(
    ("start", "months", "end"),
    [
        ("2026-08-31", 6, "2027-02-28"),
        ("2027-08-31", 6, "2028-02-29"),
        ("2027-08-29", 6, "2028-02-28"),
        ("2026-08-28", 6, "2027-02-27"),
        ("2026-03-31", 1, "2026-04-30"),
        ("2026-04-30", 1, "2026-05-29"),
        ("2028-02-29", 12, "2029-02-28"),
        ("2026-03-01", 12, "2027-02-28"),
        ("2026-01-01", 12, "2026-12-31"),
    ],
)
def test_an_interval_ends_the_day_before_the_same_number_or_with_the_month(start, months, end):
    assert str(Instrument(interval_months=months).due_after(date.fromisoformat(start))) == end


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(
    st.integers(2000, 2100),
    st.integers(1, 12),
    st.sampled_from([1, 2, 15, 28, 29, 30, 31]),
    st.integers(1, 240),
)
def test_any_interval_ends_as_a_walk_through_the_calendar_does(year, month, number, months):
    start = date(year, month, min(number, monthrange(year, month)[1]))
    years, index = divmod(month - 1 + months, 12)
    # The same day number in a later month, whether or not the calendar has it.
    anniversary, end = (year + years, index + 1, start.day), start + timedelta(28 * months - 1)
    while (end + timedelta(1)).timetuple()[:3] < anniversary:
        end += timedelta(1)
    assert Instrument(interval_months=months).due_after(start) == end
    assert _latest_start(months, end - timedelta(1)) < start <= _latest_start(months, end)


@pytest.mark.parametrize("months", [1, 6, 12, 13])
def test_the_filters_bound_agrees_with_the_instrument_on_every_day_of_four_years(months):
    instrument = Instrument(interval_months=months)
    for when in (date(2027, 1, 1) + timedelta(n) for n in range(1461)):
        start = _latest_start(months, when)
        assert instrument.due_after(start) <= when < instrument.due_after(start + timedelta(1))


def test_each_interval_is_filtered_to_the_day_at_the_end_of_a_month(lab):
    monthly, yearly = calibrated_on(lab, date(2025, 1, 31), 1), calibrated_on(lab, date(2024, 2, 28))
    assert (due_on(monthly), due_on(yearly)) == (date(2025, 2, 28), date(2025, 2, 27))
    assert [due_then(date(2025, 2, n)) for n in (26, 27, 28)] == [[], [yearly], [yearly, monthly]]


def test_only_an_issued_certificate_of_the_present_owner_makes_a_due_date(lab):
    unissued, sold = lab.signed().run.instrument, lab.issued().run.instrument
    lab.edit(sold, customer=lab.customers[1])
    assert (due_on(unissued), due_on(sold), due_then(day(9999))) == (None, None, [])


def test_the_latest_calibration_that_still_stands_makes_the_due_date(lab):
    instrument = lab.instrument()
    later, earlier = (lab.issued(calibrated(-ago), instrument=instrument) for ago in (5, 40))
    lab.issued(calibrated(-1), instrument=lab.edit(instrument, customer=lab.customers[1]))
    lab.edit(instrument, customer=lab.customers[0])
    for withdrawn, ago in ((later, 5), (earlier, 40)):
        due = instrument.due_after(day(-ago))
        assert due_on(instrument) == due
        assert (due_then(due - timedelta(1)), due_then(day(9999))) == ([], [instrument])
        withdraw_certificate(lab.signatory, withdrawn, "有误", PASSWORD)
    assert (due_on(instrument), due_then(day(9999))) == (None, [])


def test_an_upgrade_finds_the_due_dates_of_earlier_certificates(lab):
    instrument = lab.instrument()
    last, *_older = (lab.issued(calibrated(-ago), instrument=instrument) for ago in (5, 20, 40))
    withdraw_certificate(lab.signatory, last, "有误", PASSWORD)
    LastCalibration.objects.all().delete()
    import_module("certificates.migrations.0007_last_calibrations").note(apps, None)
    assert due_on(instrument) == instrument.due_after(day(-20))


def test_a_printed_next_date_does_not_override_the_interval(lab):
    instrument = lab.issued(calibrated(-10) | {"next_due": str(day(5))}).run.instrument
    assert due_on(instrument) in {day(354), day(355)}
    assert (
        f"Printed next date {day(5)}"
        in visit(lab, lab.customer_a, f"/portal/instruments/{instrument.pk}/").text
    )


def test_both_lists_show_and_filter_what_is_due(lab):
    over, soon, later = (calibrated_on(lab, day(-ago)) for ago in (380, 350, 300))
    for user, route in ((lab.reviewer, "instruments"), (lab.customer_a, "portal_instruments")):
        for due, found in (("", [later, soon, over]), ("soon", [over, soon]), ("overdue", [over])):
            page = visit(lab, user, reverse(route), due=due)
            assert list(page.response.context["page"]) == found
        assert f"{over.due_after(day(-380))} Overdue" in page.text
    assert not visit(lab, lab.customer_b, reverse("portal_instruments"), due="soon").response.context["page"]


def test_the_owner_changes_the_interval_and_it_is_audited(lab):
    instrument = calibrated_on(lab, date(2025, 3, 10))
    page = visit(lab, lab.customer_a, reverse("portal_instrument", args=[instrument.pk]))
    for typed in ("0", "241", "1.5", "", "1.1年", "长期"):
        refused = page.submit(interval_months=typed)
        assert (list(refused.errors), refused.values["interval_months"]) == (["interval_months"], [typed])
    assert page.save(interval_months="半年").facts["Due date"] == "2025-09-09 Overdue"
    entry = AuditEntry.objects.about(instrument).last()
    assert (entry.actor, entry.changes) == (lab.customer_a, {"interval_months": [12, 6]})


def test_nobody_else_sees_the_instrument_or_changes_its_interval_in_the_portal(lab):
    instrument = lab.edit(lab.instrument(), notes="欠款未付")
    address = reverse("portal_instrument", args=[instrument.pk])
    assert "欠款" not in visit(lab, lab.customer_a, address).text
    other = lab.client(lab.customer_b)
    assert other.get(address).status_code == other.post(address, {"interval_months": 1}).status_code == 404
    assert lab.client(lab.reviewer).post(address, {"interval_months": 1}).url == instrument.get_absolute_url()
    for user in (lab.customer_b, lab.reviewer):
        with pytest.raises(PermissionDenied):
            choose_interval(user, instrument, 1)
    assert Instrument.objects.get().interval_months == 12
