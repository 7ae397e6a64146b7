"""What a receiver is told, and when."""

from datetime import datetime
from unittest.mock import patch

import pytest

from calibration.amendments import start_amendment
from certificates.issuing import issue_certificate
from certificates.signing import withdraw_certificate
from certificates.webhooks import tasks
from certificates.webhooks.models import Delivery
from certificates.webhooks.sending import send_owed
from certificates.webhooks.signatures import signed_headers
from lims.laboratory.models import Laboratory
from tests.support.laboratory import PASSWORD
from tests.support.pdfs import blank_documents
from tests.support.servers.webhooks import is_genuine


@pytest.fixture(autouse=True)
def _blank():
    with blank_documents():
        yield


def amend(lab, certificate):
    draft = start_amendment(lab.technician, certificate.run)
    return lab.issue(lab.type_in(draft, {"amendment.reason": "抄录有误。", "remarks": "更正"}))


def withdraw(lab, certificate):
    return withdraw_certificate(lab.signatory, certificate, "标准器失准。", PASSWORD)


def told(receiver):
    send_owed()
    return [(call.event["type"], call.event["data"]["id"]) for call in receiver.calls]


def test_the_signature_is_that_of_the_standard_webhooks_example():
    key, message_id = "MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw", "msg_p5jXN8AQM9LWM0D4loKWxJek"
    assert signed_headers(f"whsec_{key}", message_id, 1614265330, b'{"test": 2432232314}') == {
        "webhook-id": message_id,
        "webhook-timestamp": "1614265330",
        "webhook-signature": "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=",
    }


def test_a_certificates_life_is_told_signed_and_as_it_was_at_each_event(lab, webhook, receiver):
    lab.edit(Laboratory.current(), public_address="https://lims.lab.example/")
    original = lab.issued()
    amendment = amend(lab, original)
    withdraw(lab, amendment)
    send_owed()

    old, new = (
        {"id": c.pk, "number": c.number, "url": f"https://lims.lab.example/api/v1/certificates/{c.pk}/"}
        for c in (original, amendment)
    )
    assert [(call.event["type"], call.event["data"]) for call in receiver.calls] == [
        ("certificate.issued", old | {"state": "issued", "replaces": None, "replaced_by": None}),
        ("certificate.issued", new | {"state": "issued", "replaces": old, "replaced_by": None}),
        ("certificate.superseded", old | {"state": "superseded", "replaces": None, "replaced_by": new}),
        ("certificate.withdrawn", new | {"state": "withdrawn", "replaces": old, "replaced_by": None}),
    ]
    for certificate in (original, amendment):
        certificate.refresh_from_db()
    assert [datetime.fromisoformat(call.event["timestamp"]) for call in receiver.calls] == [
        *(original.issued_at, amendment.issued_at, original.ended_at, amendment.ended_at)
    ]
    assert len({call.headers["webhook-id"] for call in receiver.calls}) == 4
    for call in receiver.calls:
        assert (call.path, call.headers["Content-Type"]) == ("/hook?from=lims", "application/json")
        assert is_genuine(webhook.secret, call)
        assert not is_genuine(webhook.secret, call._replace(body=call.body + b" "))
    path = old["url"].removeprefix("https://lims.lab.example")
    assert lab.api(lab.manager).get(path).json()["number"] == original.number


def test_a_webhook_hears_only_its_events_and_only_while_it_is_on(lab, add_webhook, new_receiver):
    endings, off = new_receiver().start(), new_receiver().start()
    add_webhook(endings, on_issued=False)
    turned_off = add_webhook(off, is_active=False)
    original = withdraw(lab, lab.issued())
    lab.edit(turned_off, is_active=True)
    amendment = amend(lab, original)
    assert told(endings) == [("certificate.withdrawn", original.pk)]
    assert told(off) == [("certificate.issued", amendment.pk)]


def test_a_change_that_is_rolled_back_tells_nobody_and_a_repeated_issue_tells_once(lab, webhook, receiver):
    certificate = lab.signed()
    assert told(receiver) == []
    for _repeat in range(2):
        issue_certificate(certificate.pk)
    certificate.refresh_from_db()
    with patch("certificates.issuing.supersede", side_effect=OSError), pytest.raises(AssertionError):
        amend(lab, certificate)
    assert told(receiver) == [("certificate.issued", certificate.pk)]


def test_a_change_whose_event_cannot_be_written_does_not_happen(lab, webhook):
    certificate = lab.issued()
    with patch.object(Delivery, "save", side_effect=OSError), pytest.raises(OSError):  # noqa: PT011
        withdraw(lab, certificate)
    certificate.refresh_from_db()
    assert certificate.state == "issued"


def test_a_worker_is_called_after_the_commit_and_the_sweep_covers_for_a_lost_call(
    lab, webhook, receiver, settings, django_capture_on_commit_callbacks
):
    with patch.object(tasks.send, "delay", side_effect=ConnectionError) as call:
        with django_capture_on_commit_callbacks(execute=True):
            lab.issued()
            assert not call.called
        assert (call.call_count, receiver.calls) == (1, [])
    tasks.send.app.tasks[settings.CELERY_BEAT_SCHEDULE["send-webhooks"]["task"]]()
    assert len(receiver.calls) == 1
