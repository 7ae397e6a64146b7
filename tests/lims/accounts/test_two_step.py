from functools import partial
from io import StringIO

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.management import CommandError, call_command
from django.urls import reverse
from django.utils import timezone

from lims.accounts.models import SecondStep, User
from lims.accounts.passwords.invitations import invite
from lims.accounts.passwords.links import code_of, path_of
from lims.accounts.services import save_user
from lims.accounts.two_step import app_address, confirm_code, enrol, reset_two_step
from lims.audit.models import AuditEntry
from tests.support.authenticator import app_code
from tests.support.browsing import Page, visit
from tests.support.laboratory import PASSWORD, at_once

# The key of RFC 6238, appendix B.
KEY = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"
pytestmark = pytest.mark.usefixtures("wait")


def code(key=KEY, seconds=0):
    return app_code(key, timezone.now().timestamp() + seconds)


@pytest.fixture
def enrolled(lab, wait):
    """Enrols someone, and returns the recovery codes."""

    def enrolled(user):
        codes = enrol(user, KEY, code(), PASSWORD)[1]
        wait(minutes=5)
        return codes

    return enrolled


def with_password(lab, name, address="/account/"):
    return visit(lab, None, address).submit(username=name, password=PASSWORD)


def is_in(client):
    return client.get("/login/state/").json()["user"] is not None


def save_sheet(lab, client):
    sent = {"user": lab.technician.pk, "changes": {}}
    return client.post(reverse("save_sheet", args=[lab.draft().pk]), sent, "application/json").status_code


def require(lab):
    page = visit(lab, lab.manager, "/laboratory/edit/").save(requires_two_step="on")
    assert page.path == "/account/two-step/"


def test_the_tests_app_gives_the_codes_of_rfc_6238():
    assert [app_code(KEY, seconds) for seconds in (59, 1111111109)] == ["287082", "081804"]


def test_the_qr_code_names_the_login_and_holds_the_key():
    address = f"otpauth://totp/Meniscus:%E5%BC%A0%40a?secret={KEY}&issuer=Meniscus"
    assert app_address(User(username="张@a"), KEY) == address


def test_enrolling_takes_the_password_and_a_code_and_ends_other_sessions(lab):
    elsewhere = lab.client(lab.customer_a)
    page = visit(lab, lab.customer_a, "/account/").follow("Set up two-step login")
    (key,) = page.texts(".//*[@id='key']")
    assert list(page.submit(new_code=code(key, 90), password=PASSWORD).errors) == ["new_code"]
    refused = page.submit(new_code=code(key), password="a guess")
    assert (list(refused.errors), refused.texts(".//*[@id='key']")) == (["password"], [key])
    assert not SecondStep.objects.exists()

    codes = page.submit(new_code=code(key), password=PASSWORD).texts(".//li")
    assert (len(set(codes)), is_in(page.client), is_in(elsewhere)) == (10, True, False)
    assert codes[0].replace(" ", "") not in str(list(SecondStep.objects.values()))
    assert key.replace(" ", "") not in str(list(AuditEntry.objects.values()))
    assert list(with_password(lab, "customer-a").submit(code=code(key)).errors) == ["code"]


def test_the_password_alone_opens_nothing(lab, enrolled):
    enrolled(lab.technician)
    page = with_password(lab, "technician", "/standards/")
    assert (page.path, save_sheet(lab, page.client)) == ("/login/code/", 401)
    for address in ("/", "/account/two-step/", "/account/tokens/add/"):
        assert Page.open(page.client, address).path == "/login/"
    assert page.submit(code=code()).path == "/standards/"
    assert save_sheet(lab, page.client) == 200
    assert AuditEntry.objects.get(action="logged_in").details == {"address": "127.0.0.1", "two_step": True}


def test_a_session_that_was_begun_without_the_code_is_ended(lab, enrolled):
    enrolled(lab.technician)
    assert save_sheet(lab, lab.client(lab.technician)) == 401


def test_a_link_sets_the_password_but_does_not_replace_the_code(lab, enrolled):
    enrolled(lab.customer_a)
    page = visit(lab, None, path_of(code_of(invite(lab.manager, lab.customer_a))))
    page = page.submit(new_password="clear water 21", repeated="clear water 21")
    assert (page.path, is_in(page.client)) == ("/login/code/", False)
    assert page.submit(code=code()).path == "/portal/"


@pytest.mark.parametrize(("seconds", "is_taken"), [(-60, False), (-30, True), (30, True), (60, False)])
def test_the_phones_clock_may_be_half_a_minute_out(lab, enrolled, seconds, is_taken):
    enrolled(lab.reviewer)
    assert is_in(with_password(lab, "reviewer").submit(code=code(seconds=seconds)).client) == is_taken


def test_each_code_works_once_and_may_be_typed_full_width_with_spaces(lab, enrolled):
    recovery = enrolled(lab.reviewer)[3]
    for typed in (code(), recovery):
        wide = "\u3000".join(chr(ord(digit) + 0xFEE0) for digit in typed.replace(" ", ""))
        page = with_password(lab, "reviewer").submit(code=wide)
        assert page.path == "/account/"
        assert list(with_password(lab, "reviewer").submit(code=typed).errors) == ["code"]
    assert "Recovery codes left: 9" in page.text
    assert list(with_password(lab, "reviewer").submit(code=code(seconds=-30)).errors) == ["code"]


@pytest.mark.django_db(transaction=True)
def test_one_code_sent_four_times_at_once_is_taken_once(lab, enrolled):
    enrolled(lab.reviewer)
    assert at_once(*[partial(confirm_code, lab.reviewer, code())] * 4).count(None) == 1


def test_five_wrong_codes_lock_for_an_hour_and_the_password_does_not_reset_that(lab, enrolled, wait):
    enrolled(lab.reviewer)
    for typed in (code(seconds=600), "²³", "1" * 12, "口令", "-"):
        assert list(with_password(lab, "reviewer").submit(code=typed).errors) == ["code"]
    assert "Wait 60 min" in with_password(lab, "reviewer").submit(code=code()).errors["code"][0]
    wait(hours=1)
    assert with_password(lab, "reviewer").submit(code=code()).path == "/account/"


def test_the_wait_for_a_code_ends_after_ten_minutes_or_with_the_password(lab, enrolled, wait):
    enrolled(lab.reviewer)
    page = with_password(lab, "reviewer")
    wait(minutes=11)
    assert page.submit(code=code()).errors == {"": ["That took too long. Log in again."]}
    page = with_password(lab, "reviewer")
    save_user(lab.manager, lab.reviewer, "clear water 21")
    assert page.submit(code=code()).path == "/login/"


def test_new_recovery_codes_a_new_phone_and_turning_off_each_take_a_present_code(lab, enrolled):
    old = enrolled(lab.reviewer)
    account = with_password(lab, "reviewer").submit(code=code())
    renew = account.follow("Make new recovery codes")
    new = renew.submit(password=PASSWORD, code=old[0]).texts(".//li")
    assert list(renew.submit(password=PASSWORD, code=old[1]).errors) == ["code"]

    move = account.follow("Move to another phone")
    (key,) = move.texts(".//*[@id='key']")
    assert list(move.submit(new_code=code(key), password=PASSWORD, code=code(key)).errors) == ["code"]
    assert len(move.submit(new_code=code(key), password=PASSWORD, code=new[0]).texts(".//li")) == 10

    off = account.follow("Turn off two-step login")
    assert list(off.submit(password=PASSWORD, code=code(seconds=30)).errors) == ["code"]
    assert off.save(password=PASSWORD, code=code(key, 30)).path == "/account/"
    assert with_password(lab, "reviewer").path == "/account/"


def test_where_it_is_required_staff_without_it_reach_only_enrolment(lab):
    api, customer = lab.api(lab.technician), lab.api(lab.customer_a)
    require(lab)
    page = with_password(lab, "technician")
    for address in ("/", "/runs/", "/password/", "/account/tokens/add/"):
        assert page.client.post(address).url == "/account/two-step/"
    assert save_sheet(lab, page.client) == 401
    assert api.get("/api/v1/certificates/").json()["errors"][0]["code"] == "two_step_required"
    with pytest.raises(CommandError, match="must first set up"):
        call_command("token", "technician")
    assert with_password(lab, "customer-a").path == "/account/"
    assert customer.get("/api/v1/certificates/").status_code == 200

    (key,) = page.texts(".//*[@id='key']")
    page.submit(new_code=code(key), password=PASSWORD)
    assert (save_sheet(lab, page.client), api.get("/api/v1/certificates/").status_code) == (200, 200)
    off = Page.open(page.client, "/account/two-step/off/").submit(password=PASSWORD, code=code(key, 30))
    assert off.errors == {"": ["The laboratory requires two-step login of its staff."]}


def test_someone_who_will_not_enrol_can_log_out(lab):
    require(lab)
    client = lab.client(lab.reviewer)
    client.post("/logout/")
    assert Page.open(client, "/").path == "/login/"


def test_a_manager_resets_it_which_ends_the_persons_sessions(lab, enrolled):
    enrolled(lab.reviewer)
    session = with_password(lab, "reviewer").submit(code=code()).client
    page = visit(lab, lab.manager, f"/users/{lab.reviewer.pk}/access/").follow("Reset two-step login")
    assert (list(page.submit(password="a guess").errors), is_in(session)) == (["password"], True)
    page.save(password=PASSWORD)
    assert (is_in(session), with_password(lab, "reviewer").path) == (False, "/account/")
    assert AuditEntry.objects.get(action="two_step_reset").actor == lab.manager


def test_a_sole_managers_is_reset_only_by_the_command(lab, enrolled):
    enrolled(lab.manager)
    with pytest.raises(PermissionDenied):
        reset_two_step(lab.signatory, lab.manager, PASSWORD)
    with pytest.raises(ValidationError, match="your own"):
        reset_two_step(lab.manager, lab.manager, PASSWORD)
    call_command("unlock", "manager", stdout=StringIO())
    assert with_password(lab, "manager").path == "/login/code/"
    call_command("unlock", "manager", "--reset-two-step", stdout=StringIO())
    assert with_password(lab, "manager").path == "/account/"
