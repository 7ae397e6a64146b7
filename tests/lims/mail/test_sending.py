"""The outbox, against a real mail server."""

import os
import ssl
import subprocess
from datetime import timedelta
from unittest.mock import patch

import pytest
from aiosmtpd.smtp import AuthResult
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone

from lims.core.text import Text
from lims.laboratory.models import Laboratory
from lims.mail.models import Letter
from lims.mail.notices import tell_customer
from lims.mail.outbox import retry_letter, send_test
from lims.mail.sending import send_owed
from lims.mail.server import mail_settings
from lims.site.celery import app
from tests.support.browsing import MARKUP, visit
from tests.support.laboratory import at_once
from tests.support.servers.mail import SENDER
from tests.support.servers.processes import LOOPBACK
from tests.support.servers.site import LIMS
from tests.support.servers.tls import own_certificate


def tell(lab, key="news", customer=0, subject="News"):
    return tell_customer(lab.customers[customer], key, Text(subject, "消息"), Text("It is done.", "已完成。"))


def send_after(**time):
    with patch("django.utils.timezone.now", return_value=timezone.now() + timedelta(**time)):
        send_owed()


def test_a_notice_is_mailed_once_to_each_address_in_both_languages(lab, server):
    lab.edit(lab.customer_a, email="Login@customer.example")
    tell(lab, subject="News\r\nBcc: other@elsewhere.example")
    tell(lab)
    send_owed()
    send_after(days=1)
    assert [mail["To"] for mail in server.received] == ["a@customer.example", "login@customer.example"]
    mail = server.received[0]
    assert mail["Subject"].strip() == "【演示计量校准实验室】消息 / News Bcc: other@elsewhere.example"
    assert (mail["Bcc"], mail["From"], mail.get_content_type()) == (None, SENDER, "text/plain")
    for words in ("已完成。", "It is done.", "https://lims.example.cn/portal/notices/\n"):
        assert words in mail.get_content()


def test_mail_waits_longer_and_longer_for_a_server_that_is_down_and_then_goes_once(lab, server):
    server.stop()
    notice = tell(lab)
    for seconds, attempts in ((0, 1), (50, 1), (70, 2), (170, 2)):
        send_after(seconds=seconds)
        assert Letter.objects.get().attempts == attempts
    assert notice.delivery == "The mail has not gone yet"
    assert "could not be used: Connection refused" in visit(lab, lab.manager, "/laboratory/mail/").cells
    server.start()
    send_after(seconds=200)
    send_after(hours=2)
    assert [mail["Message-ID"] for mail in server.received] == [Letter.objects.get().message_id]
    assert notice.delivery == "Mailed"


def test_a_refused_address_is_not_retried_and_holds_up_nobody_else(lab, server):
    server.answers = {"a@customer.example": "550 No such user", "b@customer.example": "451 Greylisted"}
    refused, _delayed = tell(lab), tell(lab, customer=1)
    send_owed()
    server.answers = {}
    send_after(hours=2)
    assert [mail["To"] for mail in server.received] == ["b@customer.example"]
    assert refused.delivery == "The mail could not be sent"
    assert "550 No such user" in visit(lab, lab.manager, "/laboratory/mail/", state="failed").cells

    lab.edit(lab.customers[0], email="right@customer.example")
    with pytest.raises(PermissionDenied):
        retry_letter(lab.technician, refused.letters.get())
    lab.client(lab.manager).post(f"/laboratory/mail/{refused.letters.get().pk}/retry/")
    send_owed()
    assert [mail["To"] for mail in server.received] == ["b@customer.example", "right@customer.example"]


def test_mail_that_waited_a_week_is_given_up(lab, server):
    tell(lab)
    send_after(days=8)
    assert (server.received, Letter.objects.get().state) == ([], "failed")


def test_a_letter_whose_worker_died_goes_when_its_lease_is_over(lab, server):
    tell(lab)
    with patch("lims.mail.sending._hand_over", side_effect=SystemExit), pytest.raises(SystemExit):
        send_owed()
    send_after(minutes=9)
    assert server.received == []
    send_after(minutes=11)
    assert len(server.received) == 1


@pytest.mark.django_db(transaction=True)
def test_two_tellers_and_two_senders_send_each_letter_once(lab, server):
    at_once(*[lambda: [tell(lab, f"news-{number}") for number in range(5)]] * 2)
    at_once(send_owed, send_owed)
    assert len(server.received) == len({mail["Message-ID"] for mail in server.received}) == 5


@pytest.mark.parametrize("why", ["none is configured", "it is the demo"])
def test_nothing_is_sent_or_kept_for_later_when(lab, server, settings, why):
    if why == "it is the demo":
        lab.edit(Laboratory.current(), is_demo=True)
    else:
        settings.MAIL_SERVER = None
    assert tell(lab).delivery == "Not mailed: mail was not set up"
    for entry in ("send-mail", "tell-ready", "tell-due"):
        app.tasks[settings.CELERY_BEAT_SCHEDULE[entry]["task"]]()
    with pytest.raises(ValidationError, match="not set up"):
        send_test(lab.manager, "a@customer.example")
    assert (server.received, Letter.objects.count()) == ([], 0)
    said = "The demo sends no mail" if why == "it is the demo" else "Mail is not set up"
    assert said in visit(lab, lab.manager, "/laboratory/mail/").text


def test_a_manager_sends_a_limited_number_of_test_mails(lab, server):
    form = visit(lab, lab.manager, "/laboratory/mail/").follow("Send a test mail")
    assert list(form.submit(to="nobody").errors) == ["to"]
    form.save(to="ｍｅ＠lab.example")
    send_owed()
    assert "It works." in server.texts_to("me@lab.example")[0]
    for _ in range(9):
        send_test(lab.manager, "me@lab.example")
    assert form.submit(to="me@lab.example").errors == {"": ["At most 10 test mails go in an hour."]}


def test_a_login_reads_only_its_customers_notices(lab):
    notice = tell(lab, subject=MARKUP)
    address = f"/portal/notices/{notice.pk}/read/"
    assert [lab.client(user).post(address).status_code for user in (lab.customer_b, lab.manager)] == [
        404,
        404,
    ]
    assert MARKUP not in visit(lab, lab.customer_b, "/portal/notices/").text
    lab.client(lab.customer_a).get(address)
    assert visit(lab, lab.customer_a, "/portal/notices/").texts(".//h2") == [f"{MARKUP} Unread"]
    lab.client(lab.customer_a).post(address)
    assert visit(lab, lab.customer_a, "/portal/notices/").texts(".//h2") == [MARKUP]


@pytest.mark.filterwarnings("ignore:Session.login_data")
@pytest.mark.parametrize(("scheme", "option"), [("smtps", "ssl_context"), ("smtp+starttls", "tls_context")])
def test_the_login_goes_over_tls_and_only_to_a_trusted_server(
    lab, server, settings, tmp_path, monkeypatch, scheme, option
):
    path, context, logins = own_certificate(tmp_path), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), []
    context.load_cert_chain(path)

    def check(smtp, session, envelope, mechanism, login):
        logins.append(tuple(login))
        return AuthResult(success=True)

    server.stop()
    server.start(authenticator=check, auth_require_tls=False, **{option: context})
    settings.MAIL_SERVER = mail_settings(
        f"{scheme}://lims@lab.example:p%2Fw@{LOOPBACK}:{server.port}", SENDER
    )
    tell(lab)
    send_owed()
    assert (logins, server.received) == ([], [])
    assert "certificate verify failed" in Letter.objects.get().failure["message"]
    monkeypatch.setenv("SSL_CERT_FILE", str(path))
    send_after(minutes=2)
    assert (logins, len(server.received)) == ([(b"lims@lab.example", b"p/w")], 1)


@pytest.mark.parametrize(
    ("url", "sender", "named"),
    [
        *(
            (url, SENDER, "LIMS_MAIL_URL")
            for url in ("mail.test", "http://mail.test:25", "smtp://", "smtp://a..b")
        ),
        *(
            (f"smtp://{rest}", SENDER, "LIMS_MAIL_URL")
            for rest in ("h:0", "h:x", "h?tls=1", "me@h", "me:密@h")
        ),
        *(("smtp://h", sender, "LIMS_MAIL_FROM") for sender in ("", "lims", "a@b.example\nBcc: c@d.example")),
    ],
)
def test_a_bad_setting_is_named(url, sender, named):
    with pytest.raises(ValueError, match=named):
        mail_settings(url, sender)


def test_a_bad_setting_stops_the_start_without_showing_the_password():
    environment = os.environ | {"LIMS_MAIL_URL": "smtps://me:hush/hush@mail.test"}
    ended = subprocess.run([LIMS, "check"], env=environment, capture_output=True, text=True)
    assert (ended.returncode, ended.stderr[:18]) == (1, "LIMS_MAIL_URL must")
    assert "hush" not in ended.stderr
