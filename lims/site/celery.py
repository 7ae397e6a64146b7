"""The Celery app."""

import os
import sqlite3
from contextlib import closing

from celery import Celery
from celery.signals import setup_logging
from django.conf import settings
from django.core.management import call_command
from kombu.transport.sqlalchemy import Transport

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "lims.site.settings")

# The transport hands its options to SQLAlchemy, so this one cannot be a setting.
Transport.polling_interval = 0.1

app = Celery("meniscus")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()


@setup_logging.connect
def keep_the_settings_logging(**_: object) -> None:
    """With any receiver here, Celery sets up no handlers of its own."""


@app.task(name="site.tidy")
def tidy() -> None:
    """Delete expired logins, and the delivered messages that the embedded broker would keep for ever."""
    # Models cannot be imported as early as this module.
    from lims.accounts.passwords.lockout import delete_old_counts
    from lims.api.idempotency import delete_old_answers
    from lims.site.status.pulses import forget_old_machines

    call_command("clearsessions")
    delete_old_counts()
    delete_old_answers()
    forget_old_machines()
    if settings.EMBEDDED_BROKER:
        with closing(sqlite3.connect(settings.EMBEDDED_BROKER, timeout=30)) as broker, broker:
            broker.execute("DELETE FROM kombu_message WHERE NOT visible")
