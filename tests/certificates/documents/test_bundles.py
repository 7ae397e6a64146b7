"""Downloading the certificates that are ticked, or found, as one ZIP."""

from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import pytest
from django.core.files.storage import default_storage
from django.urls import reverse

from lims.audit.models import AuditEntry
from tests.support.browsing import Page

pytestmark = [pytest.mark.usefixtures("printer"), pytest.mark.slow]


def post(lab, user, data, query=""):
    return lab.client(user).post(reverse("certificates_zip") + query, data, follow=True)


def files(response):
    archive = ZipFile(BytesIO(response.getvalue()))
    return {name: archive.read(name) for name in archive.namelist()}


def as_files(*certificates):
    return {f"{c.number}_{c.run.instrument.serial_number}.pdf": c.pdf.read() for c in certificates}


def refusal(response):
    return Page(None, response).errors[""][0]


def downloads():
    return list(AuditEntry.objects.filter(action="downloaded").values_list("actor", "subject_id"))


def test_the_ticked_are_sent_as_stored_and_each_is_audited(lab):
    first, _second, third = lab.issued(), lab.issued(), lab.issued()
    assert files(post(lab, lab.customer_a, {"ticked": [first.pk, third.pk, first.pk]})) == as_files(
        first, third
    )
    assert sorted(downloads()) == [(lab.customer_a.pk, first.pk), (lab.customer_a.pk, third.pk)]


def test_all_means_the_issued_ones_that_the_user_may_see_and_the_search_finds(lab):
    first, second, _unissued = lab.issued(), lab.issued(), lab.signed()
    other = lab.issued(instrument=lab.instrument(lab.customers[1]))
    for user, query, found in (
        (lab.customer_a, "", [first, second]),
        (lab.customer_a, "?q=SN-2&page=3", [second]),
        (lab.customer_b, f"?customer={first.customer_id}", [other]),
        (lab.reviewer, "", [first, second, other]),
        (lab.reviewer, "?q=客户乙", [other]),
    ):
        assert files(post(lab, user, {"all": ""}, query)) == as_files(*found)
    for query in (f"?q={other.number}", "?since=never"):
        assert "No issued certificate" in refusal(post(lab, lab.customer_a, {"all": ""}, query))


def test_one_that_is_anothers_unissued_or_unknown_refuses_the_lot_in_the_same_words(lab):
    own, unissued = lab.issued(), lab.signed()
    other = lab.issued(instrument=lab.instrument(lab.customers[1]))
    for bad in (other.pk, unissued.pk, 999999, "9" * 30, "x", ""):
        assert "not available" in refusal(post(lab, lab.customer_a, {"ticked": [own.pk, bad]}))
    assert downloads() == []


def test_too_few_or_too_many_lead_back_to_the_search(lab, monkeypatch):
    monkeypatch.setattr("certificates.documents.bundles.MAX_CERTIFICATES", 1)
    ids = [lab.issued().pk, lab.issued().pk]
    for data, message in (({}, "at least one"), ({"all": ""}, "at most 1 "), ({"ticked": ids}, "at most 1 ")):
        response = post(lab, lab.customer_a, data, "?q=SN")
        assert message in refusal(response)
        assert response.redirect_chain == [("/portal/?q=SN", 302)]


def test_one_damaged_file_refuses_the_lot(lab):
    _sound, damaged = lab.issued(), lab.issued()
    Path(default_storage.path(damaged.pdf.path)).write_bytes(b"%PDF forged")
    assert post(lab, lab.customer_a, {"all": ""}).status_code == 500
    assert downloads() == []
