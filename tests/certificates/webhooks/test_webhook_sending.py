"""The outbox, against real receivers on loopback."""

import os
import ssl
import subprocess
import time
from datetime import timedelta
from unittest.mock import patch

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from certificates.webhooks import posting, sending
from certificates.webhooks.addresses import allowed_hosts
from certificates.webhooks.events import enqueue
from certificates.webhooks.models import Delivery, Event, Webhook
from certificates.webhooks.sending import send_owed
from certificates.webhooks.services import replace_secret, save_webhook, send_again
from lims.audit.models import AuditEntry
from tests.support.laboratory import at_once
from tests.support.servers.processes import LOOPBACK
from tests.support.servers.site import LIMS
from tests.support.servers.tls import own_certificate
from tests.support.servers.webhooks import answering, is_genuine


def sweep(delivery, at=None):
    with patch("django.utils.timezone.now", return_value=at or timezone.now()):
        send_owed()
    return Delivery.objects.get(pk=delivery.pk)


def sent(webhook):
    return sweep(enqueue(webhook, Event.TEST))


def actions(delivery):
    return [entry.action for entry in AuditEntry.objects.about(delivery)]


def test_a_refusal_is_tried_again_ever_later_with_the_same_id_and_body(webhook, receiver):
    receiver.answer = answering(503, "维护中\0{x}".encode())
    delivery, waits = sent(webhook), []
    assert (delivery.state, delivery.cause) == ("retrying", "The receiver answered 503. 维护中{x}")
    for _retry in range(8):
        waits.append((delivery.due_at - delivery.tried_at) / timedelta(minutes=1))
        assert sweep(delivery, delivery.due_at - timedelta(seconds=1)).attempts == delivery.attempts
        delivery = sweep(delivery, delivery.due_at)
    assert waits == [1, 2, 4, 8, 16, 32, 60, 60]
    receiver.answer = answering(200)
    delivery = sweep(delivery, delivery.due_at)
    sweep(delivery, delivery.due_at + timedelta(days=1))
    assert (delivery.state, delivery.status, delivery.cause) == ("delivered", 200, "")
    assert len(receiver.calls) == 10
    assert len({(call.headers["webhook-id"], call.body) for call in receiver.calls}) == 1
    assert actions(delivery) == ["failed", "sent"]


def test_it_is_given_up_after_a_week_until_a_manager_sends_it_again(lab, webhook, receiver):
    receiver.answer = answering(401, f"expected {webhook.secret}".encode())
    delivery = sweep(sent(webhook), timezone.now() + timedelta(days=7))
    assert (delivery.state, len(receiver.calls)) == ("failed", 1)
    assert delivery.cause == "It waited too long, and was given up. The receiver answered 401. expected …"
    old, new = webhook.secret, replace_secret(lab.manager, webhook).secret
    receiver.answer = answering(200)
    send_again(lab.manager, delivery)
    assert sweep(delivery).state == "delivered"
    assert [is_genuine(secret, receiver.calls[1]) for secret in (old, new)] == [False, True]


def test_a_receiver_that_is_down_costs_one_attempt_a_minute_and_holds_up_no_other(
    add_webhook, new_receiver, webhook
):
    down = new_receiver()
    unreachable = add_webhook(down)
    first, second = (enqueue(unreachable, Event.TEST) for _event in range(2))
    assert sent(webhook).state == "delivered"
    assert sweep(first).cause == "The receiver could not be reached: Connection refused"
    assert sweep(second).attempts == 0
    down.start()
    assert sweep(second, timezone.now() + timedelta(seconds=61)).state == sweep(first).state == "delivered"


@pytest.mark.parametrize("status", [301, 302, 307, 308])
def test_a_redirect_is_not_followed(webhook, receiver, stranger, status):
    receiver.answer = answering(status, Location=stranger.url)
    delivery = sent(webhook)
    assert (delivery.state, delivery.status, len(receiver.calls)) == ("retrying", status, 1)
    assert "never followed" in delivery.cause


def test_a_proxy_in_the_environment_is_not_used(webhook, stranger, monkeypatch):
    for name in ("http_proxy", "HTTP_PROXY", "all_proxy"):
        monkeypatch.setenv(name, f"http://{stranger.place}")
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    assert sent(webhook).state == "delivered"


@pytest.mark.parametrize(
    ("address", "refusal"),
    [
        ("http://{stranger}/", "is not allowed"),
        ("http://{stranger}/{allowed}?{allowed}", "is not allowed"),
        ("http://{allowed}@{stranger}/", "cannot hold a login"),
        ("http://{stranger}\\@{allowed}/", "Enter an address"),
        ("http://{stranger}#@{allowed}/", "Enter an address"),
        ("http://{allowed}/a b", "Enter an address"),
        ("ftp://{allowed}/", "Enter an address"),
        ("{allowed}", "Enter an address"),
    ],
)
def test_an_address_off_the_list_is_neither_saved_nor_called(lab, receiver, stranger, address, refusal):
    webhook = Webhook(name="ERP", url=address.format(stranger=stranger.place, allowed=receiver.place))
    with pytest.raises(ValidationError, match=refusal):
        save_webhook(lab.manager, webhook)
    # As if it had come with a backup from elsewhere.
    webhook.save()
    delivery = sent(webhook)
    assert (delivery.state, refusal in delivery.cause, receiver.connections) == ("failed", True, 0)


def test_no_host_is_allowed_by_default_and_a_host_alone_does_not_open_its_other_ports(
    lab, settings, stranger
):
    assert settings.WEBHOOK_HOSTS == []
    webhook = Webhook.objects.create(name="ERP", url=stranger.url)
    for setting in ("", LOOPBACK):
        settings.WEBHOOK_HOSTS = allowed_hosts(setting)
        assert sent(webhook).cause.startswith(f"{stranger.place} is not allowed.")


def test_what_waits_is_not_sent_once_its_webhook_is_off(lab, webhook, receiver):
    delivery = enqueue(webhook, Event.TEST)
    lab.edit(webhook, is_active=False)
    assert (sweep(delivery).cause, receiver.connections) == ("The webhook was turned off.", 0)


def test_the_operators_list_is_read_strictly_and_a_bad_one_stops_the_start():
    assert allowed_hosts(" ERP.lab.example, oa.lab.example:8443 [2001:DB8::1]:80") == [
        *(("erp.lab.example", None), ("oa.lab.example", 8443), ("[2001:db8::1]", 80))
    ]
    for bad in ("*", "*.lab.example", "https://a.example", "a.example/b", "a.example:", "a.example:99999"):
        with pytest.raises(ValueError, match="must list hosts"):
            allowed_hosts(bad)
    environment = {name: value for name, value in os.environ.items() if not name.startswith("DJANGO_")}
    started = subprocess.run(
        [LIMS, "check"], env=environment | {"LIMS_WEBHOOK_HOSTS": "*"}, capture_output=True, text=True
    )
    assert (started.returncode, started.stderr[:34]) == (1, "LIMS_WEBHOOK_HOSTS must list hosts")


def dripping(start):
    def answer(handler):
        handler.wfile.write(start)
        for _drop in range(3000):
            handler.wfile.write(b"x")
            time.sleep(0.02)

    return answer


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda handler: handler.rfile.read(1), "The receiver did not answer in time."),
        (dripping(b"HTTP/1.1 200 OK\r\nX-Slow: "), "The receiver did not answer in time."),
        (dripping(b"HTTP/1.1 500 Oh\r\n\r\n"), "The receiver answered 500."),
        (lambda handler: handler.wfile.write(b"\0\xffnot HTTP\r\n"), "The receiver could not be reached"),
    ],
    ids=["silent", "dripping headers", "dripping body", "not HTTP"],
)
def test_an_attempt_ends_in_time_whatever_the_receiver_does(webhook, receiver, monkeypatch, answer, cause):
    monkeypatch.setattr(posting, "TOTAL_SECONDS", 0.5)
    receiver.answer, start = answer, time.monotonic()
    delivery = sent(webhook)
    # Left to itself, a drip lasts a minute.
    assert time.monotonic() - start < 5
    assert (delivery.state, delivery.cause[: len(cause)]) == ("retrying", cause)


@pytest.mark.parametrize(("status", "cause"), [(200, ""), (500, f"The receiver answered 500. {'x' * 300}")])
def test_only_the_start_of_an_endless_answer_is_read(webhook, receiver, status, cause):
    def endless(handler):
        answering(status)(handler)
        while True:
            handler.wfile.write(b"x" * 65536)

    receiver.answer = endless
    assert ((delivery := sent(webhook)).status, delivery.cause) == (status, cause)


def test_https_goes_only_to_a_trusted_receiver(lab, add_webhook, new_receiver, tmp_path, monkeypatch):
    path, context = own_certificate(tmp_path), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(path)
    receiver = new_receiver().start(context)
    delivery = sent(add_webhook(receiver))
    assert ("certificate verify failed" in delivery.cause, receiver.calls) == (True, [])
    monkeypatch.setenv("SSL_CERT_FILE", str(path))
    send_again(lab.manager, delivery)
    assert (sweep(delivery).state, len(receiver.calls)) == ("delivered", 1)


def test_what_a_dead_worker_held_goes_again_when_its_claim_ends(lab, webhook, receiver):
    delivery = enqueue(webhook, Event.TEST)
    with patch.object(sending, "_answered", side_effect=SystemExit), pytest.raises(SystemExit):
        send_owed()
    send_again(lab.manager, delivery)
    assert (sweep(delivery).state, len(receiver.calls)) == ("waiting", 1)
    assert sweep(delivery, timezone.now() + timedelta(minutes=5)).state == "delivered"
    assert [call.headers["webhook-id"] for call in receiver.calls] == [delivery.message_id] * 2


@pytest.mark.django_db(transaction=True)
def test_workers_side_by_side_send_each_event_once(webhook, receiver):
    ids = [enqueue(webhook, Event.TEST).message_id for _event in range(6)]
    at_once(send_owed, send_owed, send_owed)
    assert sorted(call.headers["webhook-id"] for call in receiver.calls) == sorted(ids)
    assert {delivery.state for delivery in Delivery.objects.all()} == {"delivered"}
