"""One run's documents: the CPU that they take, and the wait for them after the signature."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from io import BytesIO
from multiprocessing import get_context
from statistics import fmean, median
from unittest.mock import patch

import urllib3
from django.db import connection
from django.urls import reverse
from pypdf import PdfReader

from benchmarks import plain_weasyprint, signed_runs
from benchmarks.laboratory import Bench, Laboratory
from benchmarks.plain_weasyprint import Cost, File
from benchmarks.processes import cpu_seconds
from benchmarks.table import Row
from certificates.issuing import issue_certificate
from certificates.models import Certificate
from lims.accounts.tokens import create_token
from lims.core.printing.pdf import print_pdf
from lims.site.paths import ASSETS
from tests.support.servers.processes import wait_for

_STYLESHEET = ASSETS / "static/print/documents.css"
_ISSUE = "Issue one run: record, certificate, DCC, P-256 seals, storage (CPU)"
# The API allows a token 20 requests a second.
_POLL_SECONDS = 0.05


def _signed() -> Certificate:
    (run,) = signed_runs.review(1)
    signed_runs.sign([run])
    return Certificate.objects.get(run=run)


def _issue() -> float:
    """The CPU of what a worker does for a certificate, with the database's share of it."""
    certificate, backend = _signed(), connection.connection.info.backend_pid
    start = time.process_time() + cpu_seconds(backend)
    issue_certificate(certificate.pk)
    took = time.process_time() + cpu_seconds(backend) - start
    if signed_runs.owed():
        raise RuntimeError(f"Certificate {certificate.number} was not issued.")
    return took


def _files() -> tuple[list[File], int]:
    """The two HTML files that issuing hands to WeasyPrint, and the number of pages that were stored."""
    with patch("certificates.documents.pdfs.print_pdf", wraps=print_pdf) as printing:
        _issue()
    certificate, record = (
        File(html, {name: (asset.content, asset.content_type) for name, asset in assets.items()})
        for html, assets, _ in (call.args for call in printing.call_args_list)
    )
    issued = Certificate.objects.latest("pk")
    stored = [PdfReader(BytesIO(file.read())) for file in (issued.pdf, issued.record) if file]
    return [certificate, record], sum(len(pdf.pages) for pdf in stored)


def _wait_for_pdf(site: str) -> float:
    """From the signature's own time until a client has the whole file."""
    headers = {"Authorization": f"Bearer {create_token(None, signed_runs.register().users['signatory'])}"}
    certificate = _signed()
    address = site + reverse("api-certificate-pdf", args=[certificate.pk])

    def downloaded() -> bool:
        answer = urllib3.request("GET", address, headers=headers, timeout=60)
        if answer.status not in {200, 409}:
            raise RuntimeError(f"{address} answered {answer.status}.")
        return answer.data.startswith(b"%PDF")

    wait_for(downloaded, "the PDF", pause=_POLL_SECONDS)
    return time.time() - certificate.signed_at.timestamp()


def _waiting(laboratory: Laboratory, warm: Callable[[], Cost], times: int) -> Row:
    with laboratory.part("worker", "--processes=2"), laboratory.part("scheduler"), laboratory.web() as site:
        # Each of the worker's processes has then made its first certificate.
        laboratory.call(signed_runs.sign, laboratory.call(signed_runs.review, 4))
        wait_for(
            lambda: not laboratory.call(signed_runs.owed), "the worker", lambda: laboratory.log("worker")
        )
        waits = [(laboratory.call(_wait_for_pdf, site), warm().elapsed) for _ in range(times)]
    ours, theirs = map(median, zip(*waits, strict=True))
    work = "From the stored signature to a downloaded PDF, idle system"
    return Row.at_most(work, ours, "that warm render", theirs, 2)


def measure(bench: Bench) -> Iterator[Row]:
    with bench.laboratory() as laboratory, ProcessPoolExecutor(1, get_context("spawn")) as plain:
        files, pages = laboratory.call(_files)

        def baseline(render: Callable[..., Cost] = plain_weasyprint.warm) -> Cost:
            cost = plain.submit(render, files, _STYLESHEET).result()
            if cost.pages != pages:
                raise RuntimeError(f"The baseline made {cost.pages} pages, and the product {pages}.")
            return cost

        baseline()
        # In turns, so that a change in the machine's pace meets both sides.
        costs = [(laboratory.call(_issue), baseline().cpu) for _ in range(bench.size(10, 2))]
        ours, warm = map(fmean, zip(*costs, strict=True))
        yield Row.at_most(_ISSUE, ours, "warm WeasyPrint on the same two HTML files", warm, 1.3)
        waiting = _waiting(laboratory, baseline, bench.size(7, 1))
        # The least, as the first has fontTools' modules to load.
        naive = min(baseline(plain_weasyprint.naive).cpu for _ in range(bench.size(2, 1)))
        yield Row.faster("The same", ours, "new fonts each time and no HarfBuzz subsetting", naive, 4)
        yield waiting
        plain.submit(plain_weasyprint.forget).result()
