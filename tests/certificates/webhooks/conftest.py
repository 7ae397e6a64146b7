import pytest

from certificates.webhooks.addresses import allowed_hosts
from certificates.webhooks.models import Webhook
from certificates.webhooks.services import save_webhook
from tests.support.servers.webhooks import Receiver


@pytest.fixture
def new_receiver(settings):
    made = []

    def new_receiver(*, allowed=True):
        made.append(receiver := Receiver())
        if allowed:
            settings.WEBHOOK_HOSTS = settings.WEBHOOK_HOSTS + allowed_hosts(receiver.place)
        return receiver

    yield new_receiver
    for receiver in made:
        receiver.stop()


@pytest.fixture
def receiver(new_receiver):
    return new_receiver().start()


@pytest.fixture
def stranger(new_receiver):
    """It listens, but is not on the operator's list. Nothing may even connect to it."""
    stranger = new_receiver(allowed=False).start()
    yield stranger
    assert stranger.connections == 0


@pytest.fixture
def add_webhook(lab):
    return lambda receiver, **more: save_webhook(lab.manager, Webhook(name="ERP", url=receiver.url, **more))


@pytest.fixture
def webhook(add_webhook, receiver):
    return add_webhook(receiver)
