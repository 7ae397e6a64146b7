"""A real mail server on a free loopback port, and a laboratory that uses it."""

from contextlib import contextmanager
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller

from lims.mail.server import mail_settings
from tests.support.servers.processes import LOOPBACK, free_port

SENDER = "计量实验室 <lims@lab.example>"


class MailServer:
    """It answers a recipient, or a mail, as `answers` says; otherwise it takes it."""

    def __init__(self):
        self.port, self.received, self.answers, self._controller = free_port(), [], {}, None

    def start(self, **options):
        self._controller = Controller(self, LOOPBACK, self.port, server_hostname="mail.test", **options)
        self._controller.start()

    def stop(self):
        if self._controller:
            self._controller.stop()
        self._controller = None

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.answers:
            return self.answers[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        message = message_from_bytes(envelope.content.replace(b"\r\n", b"\n"), policy=policy.default)
        assert envelope.rcpt_tos == [message["To"]]
        if "DATA" in self.answers:
            return self.answers["DATA"](message)
        self.received.append(message)
        return "250 OK"

    def texts_to(self, address):
        return [message.get_content() for message in self.received if message["To"] == address]


@contextmanager
def mailing(lab, settings):
    """The laboratory is no longer a demo, and each customer has an address: a@ and b@customer.example."""
    from lims.laboratory.models import Laboratory

    server = MailServer()
    settings.MAIL_FROM = SENDER
    settings.MAIL_SERVER = mail_settings(f"smtp://{LOOPBACK}:{server.port}", SENDER)
    lab.edit(Laboratory.current(), is_demo=False)
    for customer, name in zip(lab.customers, "ab", strict=True):
        lab.edit(customer, email=f"{name}@customer.example")
    server.start()
    try:
        yield server
    finally:
        server.stop()
