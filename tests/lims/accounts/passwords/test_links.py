"""Invitations, and forgotten passwords."""

import re
from datetime import timedelta
from unittest.mock import patch

import pytest
from django.contrib.auth import authenticate
from django.core import serializers
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone

from lims.accounts.models import PasswordLink, User
from lims.accounts.passwords.invitations import invite, request_reset, set_password_by_link
from lims.accounts.passwords.links import code_of, live_link
from lims.audit.models import AuditEntry
from lims.mail.models import Letter
from lims.mail.sending import send_owed
from tests.support.browsing import Page, visit
from tests.support.laboratory import PASSWORD, at_once

NEW = "clear water 21.5"
ADDRESS = "login@customer.example"


def path_in(text):
    return re.search(r"https://lims\.example\.cn(/password/set/\S+)", text)[1]


def ask(lab, typed):
    return visit(lab, None, "/login/").follow("Forgot your password?").submit(login=typed)


def stored():
    rows = [row for model in (Letter, PasswordLink, AuditEntry) for row in model.objects.all()]
    return serializers.serialize("json", rows)


def test_an_invited_person_chooses_a_password_through_a_link_that_works_once(lab, server, settings):
    settings.ALLOWED_HOSTS = ["other.test"]
    manager = lab.client(lab.manager)
    manager.defaults["HTTP_HOST"] = "other.test"
    form = Page.open(manager, lab.customers[0].get_absolute_url()).follow("Invite")
    assert list(form.submit(username="Customer-B", name="新用户").errors) == ["username"]
    shown = form.save(username="new", name="新用户", email=ADDRESS)
    assert not User.objects.get(username="new").has_usable_password()
    send_owed()
    path = path_in(server.texts_to(ADDRESS)[0])
    link = PasswordLink.objects.get()
    assert [live_link(each.split("/")[3]) for each in (path, path_in(shown.text))] == [link, link]
    assert path[-20:-1] not in stored() + Page.open(manager, "/laboratory/mail/").text

    settings.ALLOWED_HOSTS = ["testserver"]
    page = visit(lab, None, path)
    assert list(page.submit(new_password="12345678", repeated="12345678").errors) == ["new_password"]
    assert page.save(new_password=NEW, repeated=NEW).path == "/portal/"
    assert authenticate(username="new", password=NEW).customer == lab.customers[0]
    assert lab.client().post(path, {"new_password": PASSWORD, "repeated": PASSWORD}).status_code == 404


def test_only_a_manager_invites_and_only_a_customers_login(lab):
    with pytest.raises(PermissionDenied):
        invite(lab.technician, lab.customer_a)
    with pytest.raises(ValidationError, match="Only a customer's login"):
        invite(lab.manager, lab.signatory)


@pytest.mark.parametrize("change", [{"is_active": False}, {"email": "new@customer.example"}])
def test_a_link_ends_with_a_change_of_the_login_and_is_then_not_mailed(lab, server, change):
    code = code_of(invite(lab.manager, lab.edit(lab.customer_a, email=ADDRESS)))
    assert live_link(code)
    lab.edit(lab.customer_a, **change)
    send_owed()
    assert (live_link(code), server.received) == (None, [])


def test_a_new_invitation_ends_the_last_and_a_token_fits_only_its_own_link(lab):
    old, new = code_of(invite(lab.manager, lab.customer_a)), invite(lab.manager, lab.customer_a)
    for code in (old, f"{new.pk}-{old.partition('-')[2]}", f"{new.pk}-x", "9" * 30 + "-a-b", "-"):
        assert live_link(code) is None
    assert live_link(code_of(new)) == new


def test_a_reset_lasts_two_hours_and_an_invitation_a_week(lab, server):
    request_reset(lab.edit(lab.customer_a, email=ADDRESS).username, "source")
    codes = [code_of(PasswordLink.objects.get()), code_of(invite(lab.manager, lab.customer_b))]
    for hours, live in (
        (1.9, [True, True]),
        (2.1, [False, True]),
        (167, [False, True]),
        (169, [False, False]),
    ):
        with patch("django.utils.timezone.now", return_value=timezone.now() + timedelta(hours=hours)):
            assert [bool(live_link(code)) for code in codes] == live


@pytest.mark.django_db(transaction=True)
def test_of_two_who_send_one_link_at_once_one_is_refused(lab):
    code = code_of(invite(lab.manager, lab.customer_a))
    outcomes = at_once(*[lambda: set_password_by_link(code, NEW)] * 2)
    assert sorted(isinstance(outcome, ValidationError) for outcome in outcomes) == [False, True]


def test_the_answer_to_a_forgotten_password_does_not_say_who_exists(lab, server):
    session = lab.client(lab.edit(lab.customer_a, email=ADDRESS))
    lab.edit(lab.customer_b, email="gone@customer.example", is_active=False)
    answers = {ask(lab, typed).text for typed in ("nobody", "customer-b", "technician", ADDRESS.upper())}
    assert len(answers) == 1
    send_owed()
    (mail,) = server.received
    assert authenticate(username="customer-a", password=PASSWORD)
    visit(lab, None, path_in(mail.get_content())).save(new_password=NEW, repeated=NEW)
    assert authenticate(username="customer-a", password=NEW)
    assert session.get("/portal/").status_code == 302
    actions = [entry.action for entry in AuditEntry.objects.about(lab.customer_a)]
    assert actions[-4:] == ["reset_requested", "changed", "password_reset", "logged_in"]
    # A manager cannot read a reset as if it were an invitation.
    assert lab.client(lab.manager).get(PasswordLink.objects.get().get_absolute_url()).status_code == 404


def test_resets_are_limited_for_each_login_and_each_source(lab, server):
    lab.edit(lab.customer_a, email=ADDRESS)
    for _ in range(20):
        request_reset("Customer-A", "127.0.0.1")
    assert Letter.objects.count() == 3
    assert "too many requests" in ask(lab, "nobody").errors[""][0]
    with patch("django.utils.timezone.now", return_value=timezone.now() + timedelta(minutes=61)):
        request_reset("customer-a", "127.0.0.1")
    assert Letter.objects.count() == 4


def test_a_refusal_that_quotes_the_link_is_stored_without_it(lab, server):
    server.answers["DATA"] = lambda mail: f"554 Spam: {path_in(mail.get_content())}"
    invite(lab.manager, lab.edit(lab.customer_a, email=ADDRESS))
    send_owed()
    assert Letter.objects.get().failure["message"] == "The mail server refused it: 554 Spam: /password/set/…/"


def test_without_mail_the_page_says_to_ask_the_laboratory(lab):
    page = visit(lab, None, "/login/").follow("Forgot your password?")
    assert "Ask the laboratory" in page.text
    assert (page.facts["Telephone"], list(page.main.forms)) == ("000-00000000", [])
