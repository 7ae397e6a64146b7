from datetime import timedelta
from functools import partial

import pytest
from django.utils import timezone

from certificates.models import Certificate
from lims.api.idempotency import delete_old_answers
from lims.api.models import KeptAnswer
from lims.audit.models import AuditEntry
from lims.orders.models import Order
from tests.support.api import Api
from tests.support.laboratory import PASSWORD, at_once

pytestmark = pytest.mark.postgres


def order(lab, client, key="k-1", **more):
    return client.send("POST", "orders/", {"customer": lab.customers[0].pk} | more, Idempotency_Key=key)


def sign(client, run, password=PASSWORD):
    sent = {"sha256": run.frozen.sha256, "password": password}
    return client.send("POST", f"runs/{run.pk}/sign/", sent, Idempotency_Key="s-1")


def test_a_retry_gets_the_first_answer_and_makes_nothing(lab, api):
    first = order(lab, api("technician"))
    entries, again = AuditEntry.objects.count(), order(lab, api("technician"))
    assert (again.status_code, again.content, again["Idempotent-Replayed"]) == (201, first.content, "true")
    assert (Order.objects.count(), AuditEntry.objects.count()) == (1, entries)
    assert "Idempotent-Replayed" not in first


def test_a_key_is_one_logins_and_one_requests(lab, api):
    order(lab, api("technician"))
    assert order(lab, api("technician"), notes="另一单").status_code == 422
    assert order(lab, api("technician"), key="k 1").status_code == 400
    assert order(lab, api("manager")).status_code == 201
    assert Order.objects.count() == 2


def test_a_refusal_leaves_its_key_free(lab, api):
    assert order(lab, api("technician"), items=[{}]).status_code == 400
    assert order(lab, api("technician")).status_code == 201
    assert Order.objects.count() == 1


def test_a_key_is_forgotten_after_a_day(lab, api):
    for key in ("old", "tidied", "new"):
        order(lab, api("technician"), key)
    KeptAnswer.objects.exclude(key="new").update(created_at=timezone.now() - timedelta(hours=25))
    assert "Idempotent-Replayed" not in order(lab, api("technician"), "old")
    delete_old_answers()
    assert sorted(KeptAnswer.objects.values_list("key", flat=True)) == ["new", "old"]


def test_nothing_that_is_kept_depends_on_the_password(lab, api):
    run = lab.reviewed()
    first = sign(api("signatory"), run)
    assert PASSWORD not in str(list(KeptAnswer.objects.values()))
    # Were the password in the kept hash, this would be another request.
    assert sign(api("signatory"), run, "another").content == first.content


@pytest.mark.django_db(transaction=True)
def test_retries_that_arrive_together_make_one_order_and_one_signature(lab):
    run = lab.reviewed()
    for user, send in ((lab.technician, partial(order, lab)), (lab.signatory, partial(sign, run=run))):
        answers = at_once(*(partial(send, Api(lab.api(user))) for _ in range(4)))
        assert len({(each.status_code, each.content) for each in answers}) == 1
        assert sum("Idempotent-Replayed" in each for each in answers) == 3
    assert (Order.objects.count(), Certificate.objects.count()) == (1, 1)
