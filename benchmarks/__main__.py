import signal
import sys
import tempfile
import time
import traceback
from argparse import ArgumentParser
from importlib import import_module

import psycopg
import redis

from benchmarks.laboratory import Bench, set_up_django
from benchmarks.table import HEAD, machine
from tests.support.servers.databases import own_servers

# Each is a module of this package, with `def measure(bench: Bench) -> Iterator[Row]`.
GROUPS: list[str] = [
    "issuing",
    "workers",
    "uncertainty",
    "growth",
    "defined",
    "importing",
    "load",
]


def _servers(bench: Bench) -> str:
    with (
        psycopg.connect(bench.database_server) as database,
        redis.Redis.from_url(bench.broker_server) as queue,
    ):
        release = database.info.server_version // 10_000
        return f"PostgreSQL {release} with fsync on, Redis {queue.info()['redis_version']}"


def _measure(group: str, bench: Bench) -> bool:
    """Whether it ran to its end. A group that fails keeps the rows that it has printed."""
    try:
        for row in import_module(f"benchmarks.{group}").measure(bench):
            print(row, flush=True)
    except Exception as error:
        traceback.print_exc()
        print(f"| The rest of `{group}` | {type(error).__name__} | | | | not measured |", flush=True)
        return False
    return True


def main() -> int:
    parser = ArgumentParser(
        prog="make bench ARGS=",
        description="Measure each piece of work beside its baseline, and print a Markdown table.",
        epilog="The status is 1 when a group could not be measured. A missed target leaves it 0.",
    )
    parser.add_argument("groups", metavar="GROUP", nargs="*", help=f"{', '.join(GROUPS)}; by default, all")
    parser.add_argument("--quick", action="store_true", help="small sizes, to try the benchmark itself")
    asked = parser.parse_args()
    if unknown := [group for group in asked.groups if group not in GROUPS]:
        parser.error(f"there is no group {unknown[0]}; choose from {', '.join(GROUPS)}")
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    described, ran = machine(), []
    with tempfile.TemporaryDirectory() as nowhere, own_servers(durable=True) as (database, queue):
        # Only so that a group may import models. `Laboratory.call` is the way to a database.
        set_up_django({"LIMS_DATA_DIR": nowhere})
        bench = Bench(database.url, queue.url, asked.quick)
        if asked.quick:
            print("**A quick run, at small sizes. These are not the real figures.**\n")
        print(f"{described}; {_servers(bench)}.\n\n{HEAD}", flush=True)
        took = []
        for group in asked.groups or GROUPS:
            start = time.monotonic()
            ran.append(_measure(group, bench))
            took.append(f"{group} {time.monotonic() - start:.0f} s")
    print(f"\nTime taken: {', '.join(took)}.")
    return int(not all(ran))


if __name__ == "__main__":
    sys.exit(main())
