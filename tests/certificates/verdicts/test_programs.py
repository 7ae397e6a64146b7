"""A program that takes an issued certificate for a valid one never meets a notice in its place."""

import json

from django.urls import reverse
from django.utils import timezone

from certificates.webhooks.addresses import allowed_hosts
from certificates.webhooks.models import Webhook
from lims.mail.models import Notice
from tests.support.amendments import TO_A_FAIL, TO_A_PASS, amended, withdrawn
from tests.support.api import Api
from tests.support.browsing import visit
from tests.support.laboratory import day
from tests.support.own_documents.verifications import AUTHORISATION, allow_verifying, passing


def link(document):
    return {"id": document.pk, "number": document.number}


def events(webhook):
    bodies = (json.loads(each.body) for each in webhook.deliveries.order_by("pk"))
    return [(body["type"], body["data"]) for body in bodies]


def test_a_pass_that_is_amended_to_a_fail_and_back(lab):
    # Their deliveries are only read here, and never sent.
    old = Webhook.objects.create(name="old", url="old")
    new = Webhook.objects.create(name="new", url="new", on_notices=True)
    api = Api(lab.api(lab.customer_a))
    first = lab.issue(passing(lab))
    shown = api.get(f"certificates/{first.pk}/")
    assert (shown["kind"], shown["valid_until"]) == ("verification", str(first.valid_until))
    verdict = shown["verification"]
    assert (verdict["outcome"], verdict["class_met"]["zh"]) == ("pass", "A 级")
    assert verdict["authorisation_number"] == AUTHORISATION

    since = f"?updated_since={timezone.now():%Y-%m-%dT%H:%M:%S.%fZ}"
    notice = amended(lab, first, TO_A_FAIL)
    (ended,), (begun,) = (
        api.get(f"{route}/{since}")["results"] for route in ("certificates", "verification-notices")
    )
    assert (ended["id"], ended["state"]) == (first.pk, "superseded")
    assert (ended["replaced_by"], ended["replaced_by_notice"]) == (None, link(notice))
    assert (begun["kind"], begun["state"], begun["valid_until"]) == ("notice", "issued", None)
    assert (begun["verification"]["outcome"], begun["amends"]["id"]) == ("fail", first.pk)
    assert api.send("GET", begun["pdf"]["url"]).status_code == 200
    assert api.get("certificates/?state=issued")["results"] == []
    for path in (
        f"certificates/{notice.pk}/",
        f"certificates/{notice.pk}/pdf/",
        f"verification-notices/{first.pk}/",
    ):
        assert api.send("GET", path).status_code == 404
    assert api.send("GET", "certificates/?kind=notice").status_code == 400
    instrument = f"instruments/{first.run.instrument_id}/"
    assert (api.get(instrument)["due_on"], api.get(instrument)["failed_on"]) == (None, str(day(0)))
    run = Api(lab.api(lab.manager)).get(f"runs/{notice.run_id}/")
    assert (run["certificate"], run["verification_notice"]) == (None, link(notice))

    withdrawn(lab, notice)
    last = amended(lab, notice, TO_A_PASS)
    shown = api.get(f"certificates/{last.pk}/")
    assert (shown["amends"], shown["amends_notice"]["id"]) == (None, notice.pk)
    assert api.get(f"verification-notices/{notice.pk}/")["replaced_by"] == link(last)
    assert (api.get(instrument)["due_on"], api.get(instrument)["failed_on"]) == (str(last.valid_until), None)

    assert [(event, data["id"], data["replaces"], data["replaced_by"]) for event, data in events(old)] == [
        ("certificate.issued", first.pk, None, None),
        ("certificate.superseded", first.pk, None, None),
        ("certificate.issued", last.pk, None, None),
    ]
    assert events(old)[1][1]["replaced_by_notice"]["url"].endswith(f"/verification-notices/{notice.pk}/")
    assert [(event, data["id"]) for event, data in events(new) if (event, data) not in events(old)] == [
        ("verification_notice.issued", notice.pk),
        ("verification_notice.withdrawn", notice.pk),
    ]

    to_fail, withdrawal, to_pass = (each.wording for each in Notice.objects.order_by("pk"))
    assert to_fail["subject_zh"] == f"检定证书 {first.number} 已被替代"
    assert f"现由检定结果通知书 {notice.number} 替代，检定结论为不合格。" in to_fail["body_zh"]
    assert withdrawal["subject_zh"] == f"检定结果通知书 {notice.number} 已撤回"
    assert "不表示该器具检定合格" in withdrawal["body_zh"]
    assert (
        f"现由检定证书 {last.number} 替代，检定结论为合格，有效期至 {last.valid_until}" in to_pass["body_zh"]
    )


def test_only_a_laboratory_that_verifies_is_asked_about_notices(lab, settings):
    settings.WEBHOOK_HOSTS = allowed_hosts("erp.lab.example")
    box = ".//input[@name='on_notices']"
    assert not visit(lab, lab.manager, reverse("add_webhook")).texts(box)
    allow_verifying(lab)
    page = visit(lab, lab.manager, reverse("add_webhook"))
    assert (len(page.texts(box)), "on_notices" in page.values) == (1, False)
    page.submit(name="ERP", url="https://erp.lab.example/", on_notices="on")
    assert Webhook.objects.get().on_notices
