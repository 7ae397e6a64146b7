"""Many certificates: two worker processes against one, and one process's memory meanwhile."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import median

from benchmarks import signed_runs
from benchmarks.laboratory import Bench, Laboratory
from benchmarks.processes import megabytes
from benchmarks.table import Row
from tests.support.servers.processes import processes_with

MOST_MEGABYTES = 350
# Flat is: the least of the last tenth of the samples is at most this times the least of the second tenth.
FLAT = 1.02
_PATIENCE_SECONDS = 180


def _issue(laboratory: Laboratory, runs: list[int], meanwhile: Callable[[], None] = lambda: None) -> float:
    """Seconds from the commit of the runs' signatures to the issue of the last certificate."""
    start = laboratory.call(signed_runs.sign, runs)
    before, moved_at = len(runs), time.monotonic()
    while owed := laboratory.call(signed_runs.owed):
        if owed < before:
            before, moved_at = owed, time.monotonic()
        if time.monotonic() - moved_at > _PATIENCE_SECONDS:
            raise TimeoutError(f"The worker has stopped issuing.\n{laboratory.log('worker')}")
        meanwhile()
        time.sleep(0.5)
    return laboratory.call(signed_runs.last_issued_at) - start


def _sum(up_to: int) -> int:
    return sum(number * number for number in range(up_to))


def _machine_gain(up_to: int) -> float:
    """What a second process gains on bare arithmetic. Two threads of one core gain far less than twice."""
    with ProcessPoolExecutor(2, get_context("fork")) as pool:

        def seconds(processes: int) -> float:
            start = time.perf_counter()
            list(pool.map(_sum, [up_to] * processes))
            return time.perf_counter() - start

        return median(2 * seconds(1) / seconds(2) for _ in range(3))


def _memory(pdfs: int, samples: list[float], peak: float) -> Row:
    tenth = max(1, len(samples) // 10)
    # A leak raises the floor. Above it, each document's own memory comes and goes.
    early, late = min(samples[tenth : 2 * tenth]), min(samples[-tenth:])
    return Row(
        f"A worker process's memory over {pdfs} PDFs",
        f"{late:.0f} MB at the end, {peak:.0f} MB at most",
        f"{early:.0f} MB, early on",
        f"{late / early:.3f}×",
        f"≤ {FLAT}×, under {MOST_MEGABYTES} MB",
        late <= FLAT * early and peak < MOST_MEGABYTES,
    )


def measure(bench: Bench) -> Iterator[Row]:
    # A certificate and its record are two PDFs. What the timed ones leave of 500 comes first, as a warm-up.
    timed, pdfs, warm_up = bench.size(200, 6), bench.size(500, 16), bench.size(4, 2)
    with bench.laboratory() as laboratory, laboratory.part("scheduler"):

        def reviewed(how_many: int) -> list[int]:
            return laboratory.call(signed_runs.review, how_many)

        with laboratory.part("worker", "--processes=1") as worker:
            _issue(laboratory, reviewed(1))
            family = processes_with("LIMS_DATA_DIR", laboratory.settings["LIMS_DATA_DIR"])
            (renderer,) = (process.pid for process in family if process.parent == worker.pid)
            samples: list[float] = []

            def sample() -> None:
                # This fails if Celery has replaced the process, which would hide a leak.
                samples.append(megabytes(renderer, "VmRSS"))

            _issue(laboratory, reviewed(pdfs // 2 - timed - 1), sample)
            on_one = _issue(laboratory, reviewed(timed), sample)
            yield _memory(pdfs, samples, megabytes(renderer, "VmHWM"))
        with laboratory.part("worker", "--processes=2"):
            _issue(laboratory, reviewed(warm_up))
            on_two = _issue(laboratory, reviewed(timed))
    gain = _machine_gain(bench.size(10**7, 10**6))
    baseline = f"on one (bare arithmetic gains {gain:.2f}× here)"
    yield Row.faster(f"{timed} certificates on two worker processes", on_two, baseline, on_one, 1.7)
