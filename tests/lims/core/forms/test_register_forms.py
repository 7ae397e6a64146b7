"""What every form of the register does alike."""

import pytest

from calibration.models import RepeatabilityStudy
from lims.audit.models import AuditEntry
from tests.support.browsing import MARKUP, STALE, Page, visit

# Each form's address, and a line of free text on it.
FORMS = {
    "laboratory": (lambda lab: "/laboratory/edit/", "address"),
    "user": (lambda lab: f"/users/{lab.reviewer.pk}/edit/", "name"),
    "login": (lambda lab: f"/users/{lab.customer_a.pk}/edit/", "name"),
    "customer": (lambda lab: f"/customers/{lab.customers[0].pk}/edit/", "name"),
    "instrument": (lambda lab: f"/instruments/{lab.instrument().pk}/edit/", "maker"),
    "standard": (lambda lab: f"/standards/{lab.standards['bath'].pk}/edit/", "name_en"),
    "certificate": (
        lambda lab: f"/standards/certificates/{lab.standards['bath'].present_certificate.pk}/edit/",
        "accuracy",
    ),
    "study": (lambda lab: f"/studies/{RepeatabilityStudy.objects.get().pk}/edit/", "notes"),
}


@pytest.fixture(params=FORMS)
def kind(request):
    return request.param


@pytest.fixture
def form(lab, kind):
    return visit(lab, lab.manager, FORMS[kind][0](lab))


@pytest.fixture
def field(kind):
    return FORMS[kind][1]


def stored(form, field):
    return Page.open(form.client, form.path).values[field]


def test_saving_a_form_as_it_was_shown_changes_nothing(form):
    entries = AuditEntry.objects.count()
    assert "Saved." in form.save().text
    assert AuditEntry.objects.count() == entries


def test_a_form_opened_before_anothers_change_is_refused_and_keeps_what_was_typed(form, field):
    form.save({field: "first"})
    refused = form.submit({field: "second"})
    assert (refused.errors, refused.values[field]) == ({"": STALE}, ["second"])
    assert refused.submit().errors == {"": STALE}
    assert stored(form, field) == ["first"]


@pytest.mark.parametrize("kind", ["laboratory", "customer"])
def test_a_form_that_does_not_say_which_version_it_showed_is_refused(form, field):
    for version in (False, "", "x", "-1", "9" * 30):
        assert form.submit({field: "blind", "seen_version": version}).errors == {"": STALE}
    assert stored(form, field) != ["blind"]


def test_pasted_text_keeps_its_markup_as_text_and_loses_its_invisible_characters(form, field):
    page = form.save({field: f"\ufeff 天\0津\u202e\x1b（甲）{MARKUP}\u200b\u3000"})
    assert f"天津（甲）{MARKUP}" in page.text
    assert "<script>alert" not in page.response.text
    assert stored(form, field) == [f"天津（甲）{MARKUP}"]


def test_junk_in_every_field_at_once_is_saved_or_refused_with_one_reason_a_field(form):
    names = set(form.values) - {"csrfmiddlewaretoken", "seen_version"}
    for junk in ("\0", "𠮷" * 10001, "1e999"):
        page = form.submit(dict.fromkeys(names, junk))
        assert page.errors or (junk == "1e999" and "Saved." in page.text)
        for name, messages in page.errors.items():
            assert len(messages) == 1 or name in {"terms", "corrections"}, (name, messages)
