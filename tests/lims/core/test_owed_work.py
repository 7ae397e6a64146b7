"""One way of claiming, held against each kind of owed work."""

from datetime import timedelta
from functools import partial

import pytest
import time_machine
from django.apps import apps
from django.utils import timezone

from calibration.monte_carlo.checks import document_hash, request_check
from certificates.webhooks.events import enqueue
from certificates.webhooks.models import Event, Webhook
from lims.core.owed_work.claims import OwedWork
from lims.core.text import Text
from lims.mail.models import Letter
from tests.support.laboratory import at_once

pytestmark = pytest.mark.postgres

LEASE = timedelta(minutes=5)
DOWN = Text("It is down.", "无法连接。")


def check(lab):
    run = lab.submitted()
    return request_check(lab.reviewer, run, document_hash(run.frozen.content), 0)


KINDS = {
    "Certificate": lambda lab: lab.signed(),
    "MonteCarloCheck": check,
    "Letter": lambda lab: Letter.objects.create(to="a@customer.example", give_up_at=timezone.now()),
    "Delivery": lambda lab: enqueue(Webhook.objects.create(name="ERP"), Event.TEST),
}


@pytest.fixture(params=KINDS)
def work(request, lab):
    return KINDS[request.param](lab)


def claim(work):
    return type(work).objects.claim(work.pk, LEASE)


def test_every_kind_is_tried_here():
    assert {model.__name__ for model in apps.get_models() if issubclass(model, OwedWork)} == set(KINDS)


def test_work_is_held_for_its_lease_and_a_worker_that_overran_it_cannot_spoil_the_next(work):
    assert type(work).objects.next_owed(9) == [work.pk]
    first = claim(work)
    assert (first.attempts, claim(work), type(work).objects.next_owed(9)) == (1, None, [])

    with time_machine.travel(timezone.now() + LEASE):
        second = claim(work)
    assert second.attempts == 2
    assert first.note_failure(DOWN, "failed") is None
    work.refresh_from_db()
    assert (work.state, work.failure) == (second.state, {})


def test_a_failure_is_stored_without_what_a_database_would_refuse(work):
    assert claim(work).note_failure(Text("It is\0 down. ", "无法\ud800连接。"), "failed", LEASE * 2) == DOWN
    work.refresh_from_db()
    assert (work.state, work.last_failure) == ("failed", DOWN)
    with time_machine.travel(timezone.now() + LEASE):
        assert claim(work) is None


@pytest.mark.django_db(transaction=True)
def test_of_several_workers_at_once_one_gets_it(work):
    claimed = at_once(*[partial(claim, work)] * 4)
    assert [each.attempts for each in claimed if each] == [1]
