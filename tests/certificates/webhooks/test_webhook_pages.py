"""A manager sets webhooks, and reads their log."""

import pytest
from django.core.exceptions import PermissionDenied

from certificates.webhooks import services
from certificates.webhooks.models import Delivery, Webhook
from certificates.webhooks.sending import send_owed
from lims.audit.models import AuditEntry
from tests.support.browsing import MARKUP, STALE, Page, visit
from tests.support.servers.webhooks import answering, is_genuine
from tests.support.spreadsheets import records, workbook

WEBHOOKS = "/laboratory/webhooks/"


def press(page, words):
    (address,) = page.main.xpath(f".//form[button='{words}']/@action")
    return Page(page.client, page.client.post(address, follow=True))


def secret_on(page):
    assert "no-store" in page.response["Cache-Control"]
    return page.main.get_element_by_id("secret").text


def test_a_manager_adds_one_tests_it_reads_why_it_failed_and_sends_it_again(lab, receiver):
    form = visit(lab, lab.manager, "/laboratory/").follow("Webhooks").follow("Add a webhook")
    assert f"The server allows these hosts: {receiver.place}" in form.text
    shown = form.submit(name=MARKUP, url=f" {receiver.url.replace(':', '：')} ")
    secret, receiver.answer = secret_on(shown), answering(500, MARKUP.encode())
    press(shown.follow("I have copied it"), "Send a test event")
    send_owed()
    page = visit(lab, lab.manager, WEBHOOKS, state="retrying")
    assert (page.rows[1][1], f"The receiver answered 500. {MARKUP}" in page.rows[1][3]) == (MARKUP, True)
    receiver.answer = answering(200)
    press(page, "Send again")
    send_owed()
    assert [(call.event["type"], is_genuine(secret, call)) for call in receiver.calls] == [("test", True)] * 2
    (line,) = records(workbook(page.client, WEBHOOKS).active)
    assert (line["State"], line["Attempts"], line["HTTP status"]) == ("Delivered", 2, 200)
    history = page.follow("History")
    assert [row[2].split()[0] for row in history.rows] == ["Sent", "Tried", "Failed", "Created", "Created"]
    for later in (page, page.follow("Edit"), history):
        assert secret not in later.response.text
    assert secret not in str(list(AuditEntry.objects.values()))


def test_the_form_names_what_is_wrong(lab, webhook, new_receiver, stranger, monkeypatch):
    form, free = visit(lab, lab.manager, f"{WEBHOOKS}add/"), new_receiver().url
    assert form.submit(name="OA", url=stranger.url).errors == {
        "url": [f"{stranger.place} is not allowed. Whoever runs the server can add it to LIMS_WEBHOOK_HOSTS."]
    }
    assert form.submit(name="OA", url=webhook.url).errors == {"url": ["Another webhook has this address."]}
    no_events = dict.fromkeys(("on_issued", "on_superseded", "on_withdrawn"), False)
    assert form.submit(no_events, name="OA", url=free).errors == {"": ["Choose at least one event."]}
    edit = visit(lab, lab.manager, WEBHOOKS).follow("Edit")
    assert list(edit.submit(url=stranger.url).errors) == ["url"]
    monkeypatch.setattr(services, "MAX_WEBHOOKS", 1)
    assert "at most 1 webhooks" in form.submit(name="OA", url=free).errors[""][0]
    assert [each.url for each in Webhook.objects.all()] == [webhook.url]


def test_reloading_the_new_secret_does_not_replace_it_again(lab, webhook):
    form = visit(lab, lab.manager, WEBHOOKS).follow("Replace the secret")
    secret = secret_on(form.submit())
    assert form.submit().errors == {"": STALE}
    assert Webhook.objects.get().secret == secret != webhook.secret
    assert AuditEntry.objects.about(webhook).last().changes == {"secret": ["…", "…"]}


def test_one_whose_host_was_taken_off_the_list_says_so_and_can_be_turned_off_but_not_on(
    lab, webhook, receiver, settings
):
    settings.WEBHOOK_HOSTS = []
    page = visit(lab, lab.manager, WEBHOOKS)
    assert ("No host is allowed yet" in page.text, page.rows[0][2][:11]) == (True, "Not allowed")
    press(page, "Send a test event")
    assert secret_on(page.follow("Replace the secret").submit()) != webhook.secret
    assert page.follow("Edit").save(is_active=False).rows[0][2] == "Off"
    assert list(page.follow("Edit").submit(is_active="on").errors) == ["url"]
    assert (Delivery.objects.count(), receiver.connections) == (0, 0)


def test_test_events_are_limited(lab, webhook, monkeypatch):
    monkeypatch.setattr(services, "TESTS_AN_HOUR", 1)
    page = press(press(visit(lab, lab.manager, WEBHOOKS), "Send a test event"), "Send a test event")
    assert ("At most 1 test events" in page.response.text, Delivery.objects.count()) == (True, 1)


def test_only_a_manager_sets_them_or_reads_their_history(lab, webhook):
    delivery = services.send_test(lab.manager, webhook)
    for user in (lab.technician, lab.reviewer, lab.signatory, lab.customer_a):
        for service in (services.save_webhook, services.replace_secret, services.send_test):
            with pytest.raises(PermissionDenied):
                service(user, webhook)
        with pytest.raises(PermissionDenied):
            services.send_again(user, delivery)
    for subject in (f"webhook-{webhook.pk}", f"delivery-{delivery.pk}"):
        answers = [lab.client(user).get(f"/history/{subject}/") for user in (lab.signatory, lab.manager)]
        assert [answer.status_code for answer in answers] == [403, 200]
