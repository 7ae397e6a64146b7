"""Whatever fails, each signed run ends with exactly one sealed certificate, and nobody lends a hand."""

import os
import re
import signal
from datetime import UTC, datetime

import pytest
import redis
from celery import Celery

from tests.support.laboratory import PASSWORD, at_once
from tests.support.pdfs import lacking, pages_of

pytestmark = [pytest.mark.slow, pytest.mark.postgres]

SIGN_AT = """
from datetime import UTC, datetime
from unittest.mock import patch
from django.utils import timezone
from calibration import guards
from certificates.signing import sign_run

# The clock is put back to before the day of calibration, which would stop the run.
with patch.object(timezone, "datetime") as clock, patch.object(guards, "corrections_since", lambda run: []):
    clock.now.return_value = datetime({year}, 12, 31, 16, 30, tzinfo=UTC)
    sign_run(User.objects.get(username="signatory"), Run.objects.get(pk={run}), {seen!r}, {password!r})
"""
IMPORT = """
import time
from lims.site.imports.services import confirm_import, upload_file

rows = "".join(f"Works {n},Road {n}\\n" for n in range(1500))
manager = User.objects.get(username="manager")
job = upload_file(manager, "customers", "a.csv", f"name,address\\n{rows}".encode())
while job.state == "checking":
    time.sleep(0.1)
    job.refresh_from_db()
confirm_import(manager, job, job.digest)
"""


@pytest.mark.exhaustive
def test_twenty_signings_at_once_and_double_clicks_give_consecutive_numbers(site):
    chosen = [site.waiting.pop() for _ in range(20)]
    clicks = [chosen[0], chosen[1], *chosen]
    runs = set(at_once(*(lambda waiting=waiting: site.sign(waiting) for waiting in clicks)))
    sequences = sorted(site.certificate(run, "sequence")[0] for run in runs)
    assert sequences == list(range(sequences[0], sequences[0] + 20))
    assert len({site.issued_once(run) for run in runs}) == 20


@pytest.mark.exhaustive
def test_half_past_midnight_on_new_years_day_in_shanghai_draws_the_new_years_number(site):
    (run, seen), year = site.waiting.pop(), datetime.now(UTC).year - 2
    site.shell(SIGN_AT.format(year=year, run=run, seen=seen, password=PASSWORD))
    assert lacking(pages_of(site.issued_once(run))[0], f"DEMO{year + 1}-00001", f"{year + 1}-01-01") == []


@pytest.mark.exhaustive
def test_the_file_store_refuses_a_write(site):
    with site.store_refusing():
        run = site.sign()
        site.wait_for(lambda: site.certificate(run, "state") == ("failed",), "a failed attempt")
        failure, pdf = site.certificate(run, "failure, pdf_id")
        assert ("could not be read or written" in str(failure), pdf) == (True, None)
    site.issued_once(run)


@pytest.mark.exhaustive
def test_the_worker_is_killed_in_mid_render(site):
    with site.held_in_mid_render() as run:
        main, pool = site.worker()
        for pid in (main, *pool):
            os.kill(pid, signal.SIGKILL)
        assert site.certificate(run, "state") == ("rendering",)
    site.issued_once(run)


@pytest.mark.exhaustive
def test_a_task_is_delivered_again_while_it_runs_and_after_it_is_done(site):
    url = site.broker.url if site.broker else f"sqla+sqlite:///{site.data / 'broker.sqlite3'}"
    # Celery prefers the environment's address to the one that it is given, unless it is given the connection.
    with Celery(set_as_current=False) as app, app.connection_for_write(url) as broker:

        def deliver():
            app.send_task(
                "certificates.render", site.certificate(run, "id"), connection=broker, ignore_result=True
            )

        with site.held_in_mid_render() as run:
            deliver()
            # The other worker takes over once the lease is out, and then the first wakes and finishes too.
            first = site.issued_once(run)
        deliver()
    site.issued_once(site.sign())
    assert site.issued_once(run) == first


@pytest.mark.exhaustive
def test_redis_is_down_at_signing(site, redis_server):
    redis_server.crash()
    run = site.sign()
    assert site.certificate(run, "state, attempts") == ("rendering", 0)
    redis_server.start()
    site.issued_once(run)


@pytest.mark.exhaustive
def test_redis_loses_its_queue(site, redis_server):
    main, _pool = site.worker()
    with redis.Redis.from_url(redis_server.url) as broker:
        os.kill(main, signal.SIGSTOP)
        try:
            site.wait_for(
                lambda: not broker.info("clients")["blocked_clients"], "the worker to stop listening"
            )
            run = site.sign()
            assert any(b"certificates.render" in message for message in broker.lrange("celery", 0, -1))
            broker.flushall()
        finally:
            os.kill(main, signal.SIGCONT)
    site.issued_once(run)


@pytest.mark.exhaustive
def test_the_database_restarts_under_a_render(site):
    """SQLite has no server, so there it is the whole laboratory that loses power."""
    with site.held_in_mid_render() as run:
        site.database.crash() if site.database else site.discard()
    site.database.start() if site.database else site.start("serve")
    site.issued_once(run)


@pytest.mark.exhaustive
def test_the_worker_is_killed_in_mid_import(site):
    progress, (main, pool) = site.data / "imports" / "1", site.worker()
    count = "SELECT count(*) FROM customers_customer WHERE name LIKE 'Works %'"

    def kill():
        site.wait_for(lambda: progress.exists() and re.match("saving [1-9]", progress.read_text()), "rows")
        for pid in (*pool, main):
            os.kill(pid, signal.SIGKILL)
        return site.ask(count)

    assert at_once(kill, lambda: site.shell(IMPORT))[0] == [(0,)]
    site.wait_for(
        lambda: site.ask("SELECT state, attempts FROM imports_import") == [("done", 2)], "the import"
    )
    assert site.ask(count) == site.ask("SELECT count(*) FROM audit_auditentry WHERE channel = 'import'")
    assert site.ask(count) == [(1500,)]


@pytest.mark.exhaustive
def test_afterwards_the_numbers_have_no_gap_and_everything_verifies(site):
    counted = site.ask("SELECT count(*), max(sequence) FROM certificates_certificate GROUP BY year")
    assert [count for count, _last in counted] == [last for _count, last in counted]
    verified = site.lims("verify")
    assert verified.returncode == 0, verified.stdout + verified.stderr
