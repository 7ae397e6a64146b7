"""Due dates after a verification, and after a document that was made elsewhere."""

from datetime import date, timedelta
from unittest.mock import patch

import pytest
from django.urls import reverse
from django.utils import timezone

from certificates import tasks
from certificates.due import FURTHER_DOCUMENTS, Dated, as_noted, due_by, due_on, failed, note_documents
from lims.instruments.models import Instrument
from lims.mail.sending import send_owed
from tests.support.amendments import amended, withdrawn
from tests.support.api import Api
from tests.support.browsing import visit
from tests.support.laboratory import calibrated, day
from tests.support.own_documents.verifications import cracked, passing
from tests.support.spreadsheets import csv_rows, download

MARCH, MAY, JULY = (date(2025, month, 10) for month in (3, 5, 7))
LATE = date(2028, 3, 9)


def standing(instrument):
    """Its due date and its day of failure. The filters must agree with both, to the day."""
    due, failed_on, one = (
        due_on(instrument),
        as_noted(instrument).failed_on,
        Instrument.objects.filter(pk=instrument.pk),
    )
    assert due_by(one, due or day(9999)).exists() == bool(due)
    assert not (due and due_by(one, due - timedelta(1)).exists())
    assert failed(one).exists() == bool(failed_on)
    return due, failed_on


def note(instrument, documents):
    with patch("certificates.due.FURTHER_DOCUMENTS", [*FURTHER_DOCUMENTS, lambda *ids: documents]):
        note_documents(instrument.pk, instrument.customer_id)


def test_the_latest_document_decides_in_whatever_order_they_come(lab):
    instrument, passed, fail = lab.instrument(), Dated(MARCH, "verification", LATE), Dated(MAY, "notice")
    for documents, expected in [
        ([passed], (LATE, None)),
        ([Dated(MARCH)], (date(2026, 3, 9), None)),
        ([Dated(MARCH, "calibration", JULY)], (JULY, None)),
        ([fail], (None, MAY)),
        ([passed, fail], (date(2025, 5, 9), MAY)),
        ([passed, fail, Dated(JULY, "notice")], (date(2025, 5, 9), MAY)),
        ([Dated(date(2023, 1, 1)), fail], (date(2023, 12, 31), MAY)),
        ([passed, fail, Dated(JULY)], (date(2026, 7, 9), None)),
        ([fail, Dated(MAY, order=1)], (date(2025, 5, 9), MAY)),
        ([fail, Dated(MAY, "verification", LATE, order=1)], (LATE, None)),
        ([], (None, None)),
    ]:
        for listed in (documents, documents[::-1]):
            note(instrument, listed)
            assert standing(instrument) == expected, listed


def test_a_fail_ends_a_certificate_until_it_is_withdrawn_and_only_for_its_owner(lab):
    instrument = lab.edit(lab.instrument(), interval_months=1)
    notice = lab.issue(cracked(lab, calibrated(-5), instrument))
    assert standing(instrument) == (None, day(-5))
    certificate = lab.issue(passing(lab, calibrated(-20), instrument))
    assert standing(instrument) == (day(-6), day(-5))
    shown = Api(lab.api(lab.customer_a)).get(f"instruments/{instrument.pk}/")
    assert (shown["due_on"], shown["failed_on"]) == (str(day(-6)), str(day(-5)))
    for user, route in ((lab.reviewer, "instruments"), (lab.customer_a, "portal_instruments")):
        assert f"Failed verification {day(-5)}" in visit(lab, user, reverse(route), due="failed").text
        heads, row = csv_rows(download(lab.client(user), reverse(route), "csv"))
        assert dict(zip(heads, row, strict=True))["Failed verification on"] == str(day(-5))
    page = visit(lab, lab.customer_a, reverse("portal_instrument", args=[instrument.pk]))
    assert (page.facts["State"], "Due date" in page.facts) == (f"Failed verification {day(-5)}", False)

    assert standing(lab.edit(instrument, customer=lab.customers[1])) == (None, None)
    lab.edit(instrument, customer=lab.customers[0], interval_months=1)
    withdrawn(lab, notice)
    assert standing(instrument) == (certificate.valid_until, None)
    assert day(1074) <= certificate.valid_until <= day(1075)
    facts = visit(lab, lab.customer_a, reverse("portal_instrument", args=[instrument.pk])).facts
    assert (facts["Verified on"], facts["Valid until"]) == (
        str(day(-20)),
        f"{certificate.valid_until} Passed",
    )


def test_correcting_the_mornings_notice_leaves_the_afternoons_pass(lab):
    notice = lab.issue(cracked(lab))
    instrument = notice.run.instrument
    certificate = lab.issue(passing(lab, instrument=instrument))
    amended(lab, notice, {"appearance_note": "瓶口有裂纹"})
    assert standing(instrument) == (certificate.valid_until, None)


def test_a_due_date_that_moves_shows_to_programs_that_sync(lab):
    instrument, api = lab.instrument(), Api(lab.api(lab.manager))
    since = f"instruments/?updated_since={timezone.now():%Y-%m-%dT%H:%M:%S.%fZ}"
    note(instrument, [])
    assert api.get(since)["results"] == []
    note(instrument, [Dated(MARCH)])
    assert [each["due_on"] for each in api.get(since)["results"]] == ["2026-03-09"]


@pytest.mark.parametrize("with_calibration", [False, True])
def test_a_reminder_calls_only_an_interval_the_customers_choice(lab, server, with_calibration):
    verified, out, other = (lab.instrument() for _ in range(3))
    note(verified, [Dated(day(-100), "verification", day(10))])
    note(out, [Dated(day(-100), "verification", day(10)), Dated(day(0), "notice")])
    note(other, [Dated(day(-350))] if with_calibration else [])
    tasks.tell_due()
    send_owed()
    (text,) = server.texts_to("a@customer.example")
    assert "下列器具的检定证书即将到期" in text
    assert f"{verified.serial_number}：有效期至 {day(10)}" in text
    assert out.serial_number not in text
    assert (other.serial_number in text, "复校间隔" in text) == (with_calibration, with_calibration)
