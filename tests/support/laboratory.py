"""A laboratory in the test database, and short ways to bring a run to each step."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

from django.core.exceptions import ValidationError
from django.db import connection
from django.test import Client
from django.utils import timezone

from calibration.procedures import procedures
from calibration.sheets.drafts import start_run
from calibration.workflow import approve_run, submit_run
from certificates.issuing import issue_certificate
from certificates.signing import sign_run
from lims.accounts.models import User
from lims.accounts.services import save_user
from lims.accounts.tokens import create_token
from lims.audit.services import save_audited
from lims.site.demo import runs
from lims.site.demo.register import authorise_for_all, fill_register
from tests.support.snapshots import Snapshot

PASSWORD = "still water 20.5"
# JJF(津) 3039-2025, appendices D and E.
EXAMPLE = runs.ROOM | runs.THERMOMETER | runs.fills("100.0288", "100.0365")
MASS = "readings.volume.1.fills.0.mass"
WATER = "readings.volume.1.fills.0.water_temperature"
# The last of the private-use characters.
NO_FONT_HAS = "\U0010fffd"
_SNAPSHOTS = {}


def day(offset=0):
    """The date that many days from today."""
    return timezone.localdate() + timedelta(days=offset)


def calibrated(offset):
    """The entries of a run that was received and calibrated that many days from today."""
    return dict.fromkeys(["received_on", "calibrated_on"], day(offset).isoformat())


def at_once(*calls):
    """Make each call in a thread of its own. Returns their results, or their refusals."""
    start = Barrier(len(calls))

    def outcome(call):
        try:
            start.wait()
            return call()
        except ValidationError as refusal:
            return refusal
        finally:
            connection.close()

    with ThreadPoolExecutor(len(calls)) as threads:
        return list(threads.map(outcome, calls))


class Lab:
    def __init__(self):
        """The services fill the first laboratory of each kind. Later ones are copies of it."""
        kind = (type(self), day(), *procedures())
        if kind in _SNAPSHOTS:
            vars(self).update(_SNAPSHOTS[kind].restore())
        else:
            self.fill()
            _SNAPSHOTS[kind] = Snapshot(vars(self))

    def fill(self):
        register = fill_register(PASSWORD, "https://lims.example.cn")
        self.users, self.customers, self.standards = register.users, register.customers, register.standards
        for name, user in self.users.items():
            setattr(self, name.replace("-", "_"), user)
        self._serials = 0

    def add_user(self, username, *roles):
        user = User(username=username, name=username, post="主任", **{f"is_{role}": True for role in roles})
        authorise_for_all(self.manager, save_user(self.manager, user, PASSWORD))
        return user

    def client(self, user=None, language="en"):
        client = Client(headers={"Accept-Language": language})
        if user:
            client.force_login(user)
        return client

    def api(self, user):
        return Client(
            headers={"Accept-Language": "en", "Authorization": f"Bearer {create_token(None, user)}"}
        )

    def edit(self, registered, **changes):
        """Change something in the register, as the manager."""
        registered.refresh_from_db()
        for name, value in changes.items():
            setattr(registered, name, value)
        return save_audited(self.manager, registered)

    def serial_number(self):
        self._serials += 1
        return f"SN-{self._serials}"

    def instrument(self, customer=None, nominal="100"):
        serial = self.serial_number()
        return runs.add_pyknometer(self.technician, customer or self.customers[0], serial, nominal)

    def type_in(self, run, typed, by=None):
        return runs.type_in(by or self.technician, run, typed)

    def draft(self, changes=None, instrument=None, by=None):
        """The worked example, with some entries replaced."""
        chosen = {f"standards.{role}": str(standard.pk) for role, standard in self.standards.items()}
        run = start_run(by or self.technician, instrument or self.instrument())
        return self.type_in(run, EXAMPLE | chosen | (changes or {}), by)

    def submitted(self, *args, by=None, **options):
        return submit_run(by or self.technician, self.draft(*args, by=by, **options))

    def reviewed(self, *args, **options):
        run = self.submitted(*args, **options)
        return approve_run(self.reviewer, run, run.frozen.sha256)

    def signed(self, *args, **options):
        """A certificate whose documents are still owed."""
        return self.sign(self.draft(*args, **options))

    def issued(self, *args, **options):
        return self.issue(self.draft(*args, **options))

    def sign(self, draft):
        """Take any draft through submission and review to its signature."""
        run = submit_run(self.technician, draft)
        approve_run(self.reviewer, run, run.frozen.sha256)
        return sign_run(self.signatory, run, run.frozen.sha256, PASSWORD)

    def issue(self, draft):
        certificate = self.sign(draft)
        issue_certificate(certificate.pk)
        certificate.refresh_from_db()
        assert certificate.state == "issued", certificate.failure
        return certificate
