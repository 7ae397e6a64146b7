from functools import partial
from io import StringIO
from threading import Barrier
from unittest.mock import patch

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.management import CommandError, call_command
from django.test import RequestFactory

from certificates.signing import sign_run
from lims.accounts.addresses import client_address, network_of
from lims.accounts.models import FailureCount, User
from lims.accounts.passwords.lockout import confirm_password, delete_old_counts, unlock
from lims.accounts.services import save_user
from lims.audit.models import AuditEntry
from tests.support.browsing import Page, visit
from tests.support.laboratory import PASSWORD, at_once

WRONG = "The login name or the password is not right."
LOCKED = (
    "There have been too many wrong tries. Wait 15 min, or ask the laboratory's manager to unlock the login."
)
pytestmark = pytest.mark.usefixtures("wait")


def log_in(lab, name, password=PASSWORD, address="192.0.2.1"):
    """The refusal, or "in"."""
    client = lab.client()
    response = client.post("/login/", {"username": name, "password": password}, REMOTE_ADDR=address)
    return "in" if response.status_code == 302 else Page(client, response).errors[""][0]


def fail(lab, name, times=5):
    return [log_in(lab, name, "a guess") for _ in range(times)]


def actions(user):
    return [entry.action for entry in AuditEntry.objects.about(user) if entry.action != "created"]


@pytest.mark.parametrize("name", ["manager", "nobody"])
def test_five_failures_lock_a_name_however_it_is_spelt_and_whether_or_not_it_exists(lab, name):
    wide = "".join(chr(ord(letter) + 0xFEE0) for letter in name)
    spellings = [name, name.upper(), wide, f" {name}\u200b", name.title()]
    answers = [log_in(lab, typed, "a guess", f"192.0.2.{n}") for n, typed in enumerate(spellings)]
    assert answers == [WRONG] * 4 + [LOCKED]
    assert (log_in(lab, name), log_in(lab, "reviewer")) == (LOCKED, "in")


def test_a_lock_ends_after_a_quarter_of_an_hour_however_often_it_is_tried(lab, wait):
    fail(lab, "manager")
    wait(minutes=14, seconds=30)
    assert "Wait 1 min" in fail(lab, "manager")[-1]
    wait(seconds=30)
    assert (fail(lab, "manager", 4), log_in(lab, "manager")) == ([WRONG] * 4, "in")
    assert fail(lab, "manager", 4) == [WRONG] * 4


def test_the_trail_has_logins_failures_and_locks_but_nothing_that_was_typed(lab):
    client = visit(lab, None, "/login/").submit(username="reviewer", password=PASSWORD).client
    client.post("/logout/")
    fail(lab, "reviewer", 7)
    fail(lab, "my-secret-phrase")
    assert actions(lab.reviewer) == ["logged_in", "logged_out", *["login_failed"] * 5, "locked_out"]
    nameless = [(entry.action, entry.details) for entry in AuditEntry.objects.filter(subject_type="")]
    assert nameless == [("login_failed", {"address": "192.0.2.1"})] * 5 + [("locked_out", {"kind": "login"})]
    kept = str([*AuditEntry.objects.values(), *FailureCount.objects.values()])
    assert [typed for typed in ("my-secret-phrase", "a guess", PASSWORD) if typed in kept] == []


def test_a_flood_from_one_address_is_held_up_for_a_minute(lab, wait):
    assert {log_in(lab, f"name-{n}") for n in range(29)} == {WRONG}
    assert log_in(lab, "manager") == "in"
    assert "from your network" in log_in(lab, "name-29")
    assert "from your network" in log_in(lab, "manager")
    assert log_in(lab, "manager", address="192.0.2.2") == "in"
    wait(minutes=1)
    assert log_in(lab, "manager") == "in"


def test_a_laboratorys_slips_from_one_address_do_not_add_up(lab, wait):
    for n in range(35):
        assert log_in(lab, f"name-{n}") == WRONG
        wait(seconds=10)


def test_five_wrong_passwords_stop_signing_until_a_manager_unlocks(lab):
    run = lab.reviewed()
    sign = partial(sign_run, lab.signatory, run, run.frozen.sha256)
    for _ in range(4):
        with pytest.raises(ValidationError, match="not right"):
            sign("a guess")
    typed = {"old_password": "a guess", "new_password": "clear water 21", "repeated": "clear water 21"}
    assert visit(lab, lab.signatory, "/password/").submit(typed).errors == {"old_password": [LOCKED]}
    with pytest.raises(ValidationError) as refusal:
        sign(PASSWORD)
    assert refusal.value.message_dict == {"password": [LOCKED]}

    assert "Locked" in next(row for row in visit(lab, lab.manager, "/users/").rows if row[0] == "signatory")
    page = visit(lab, lab.manager, f"/users/{lab.signatory.pk}/edit/")
    assert "This login is locked." in page.text
    page = page.follow("Lock-out, two-step login and tokens")
    assert "when signing or confirming: locked until" in page.text
    assert "is not locked" in page.client.post(page.main.forms[0].action, follow=True).text
    assert sign(PASSWORD).sequence == 1
    assert AuditEntry.objects.get(action="unlocked").actor == lab.manager


def test_a_stranger_at_the_login_page_cannot_stop_a_signatory_who_is_at_work(lab):
    fail(lab, "signatory")
    assert lab.signed().sequence == 1


def test_nobody_but_another_manager_unlocks(lab):
    fail(lab, "manager")
    with pytest.raises(PermissionDenied):
        unlock(lab.signatory, lab.manager)
    with pytest.raises(ValidationError, match="your own"):
        unlock(lab.manager, lab.manager)
    assert log_in(lab, "manager") == LOCKED


def test_the_command_unlocks_a_sole_manager(lab):
    fail(lab, "manager")
    call_command("unlock", "Manager", stdout=(printed := StringIO()))
    assert (printed.getvalue(), log_in(lab, "manager")) == ("manager is unlocked.\n", "in")
    assert AuditEntry.objects.get(action="unlocked").actor is None


def test_a_new_password_lifts_the_lock_on_the_old_one(lab):
    fail(lab, "reviewer")
    save_user(lab.manager, lab.reviewer, "clear water 21")
    assert log_in(lab, "reviewer", "clear water 21") == "in"


def test_the_command_sets_a_password_and_leaves_an_entry(lab):
    def change(*typed):
        with patch("lims.accounts.management.commands.changepassword.getpass", side_effect=typed):
            call_command("changepassword", "manager", stdout=StringIO())

    with pytest.raises(CommandError, match="differ"):
        change("clear water 21", "clear water 12")
    with pytest.raises(CommandError, match="too common"):
        change("password", "password")
    change("clear water 21", "clear water 21")
    entry = AuditEntry.objects.about(lab.manager).last()
    assert (entry.actor, list(entry.changes)) == (None, ["password"])
    assert log_in(lab, "manager", "clear water 21") == "in"


def test_only_counts_that_have_run_out_are_tidied_away(lab, wait):
    fail(lab, "manager")
    wait(minutes=2)
    delete_old_counts()
    assert [count.kind for count in FailureCount.objects.all()] == ["login"]


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(("password", "passed", "failures"), [("a guess", 0, 5), (PASSWORD, 12, 0)])
def test_passwords_checked_at_the_same_moment_are_counted_as_if_in_turn(lab, password, passed, failures):
    all_checking = Barrier(12)

    def check_together(user, typed):
        all_checking.wait(60)
        return typed == PASSWORD

    with patch.object(User, "check_password", check_together):
        outcomes = at_once(*[partial(confirm_password, lab.signatory, password)] * 12)
    assert (outcomes.count(None), actions(lab.signatory).count("wrong_password")) == (passed, failures)


def test_a_right_guess_that_finishes_after_the_limit_is_not_told_so(lab):
    def others_fail_meanwhile(user, typed):
        if typed == PASSWORD:
            for _ in range(5):
                with pytest.raises(ValidationError):
                    confirm_password(user, "a guess")
        return typed == PASSWORD

    with (
        patch.object(User, "check_password", others_fail_meanwhile),
        pytest.raises(ValidationError, match="too many"),
    ):
        confirm_password(lab.signatory, PASSWORD)


@pytest.mark.parametrize(
    ("proxies", "forwarded", "address"),
    [
        (0, "192.0.2.7", "127.0.0.1"),
        (1, "198.51.100.1, 192.0.2.7", "192.0.2.7"),
        (2, "198.51.100.1, 192.0.2.7, 10.0.0.1", "192.0.2.7"),
        (2, "192.0.2.7", "127.0.0.1"),
        (1, "", "127.0.0.1"),
        (1, "<b>", "127.0.0.1"),
        (1, "::ffff:192.0.2.7", "192.0.2.7"),
        (1, "2001:DB8::1%<b>", "2001:db8::1"),
    ],
)
def test_only_what_the_laboratorys_proxies_say_of_the_address_is_believed(
    settings, proxies, forwarded, address
):
    settings.PROXIES = proxies
    assert client_address(RequestFactory().get("/", headers={"X-Forwarded-For": forwarded})) == address


def test_an_ipv6_subscriber_is_one_network():
    assert network_of("2001:db8:0:1:a::1") == "2001:db8:0:1::/64"
