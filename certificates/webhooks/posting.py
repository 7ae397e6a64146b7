"""One POST, within a fixed time. A bare connection knows no proxy, follows no redirect and never retries."""

import socket
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from http.client import HTTPException
from threading import Event, Timer

from urllib3.connection import HTTPConnection, HTTPSConnection
from urllib3.exceptions import HTTPError

from certificates.webhooks.addresses import Target

CONNECT_SECONDS, TOTAL_SECONDS = 5.0, 15.0
# Enough of a refusal to say why.
MAX_ANSWER_BYTES = 300
FAILURES = (OSError, HTTPError, HTTPException)


@dataclass(frozen=True)
class Answer:
    status: int
    text: str = ""

    @property
    def is_accepted(self) -> bool:
        return 200 <= self.status < 300


@contextmanager
def _cut_after(seconds: float, line: socket.socket) -> Iterator[Event]:
    """A socket's own timeout starts again with each byte, so a dripping answer would never meet it."""
    was_cut = Event()
    with socket.fromfd(line.fileno(), line.family, line.type) as twin:

        def cut() -> None:
            was_cut.set()
            with suppress(OSError):
                twin.shutdown(socket.SHUT_RDWR)

        timer = Timer(seconds, cut)
        timer.start()
        try:
            yield was_cut
        finally:
            timer.cancel()
            timer.join()


def post(target: Target, headers: dict[str, str], body: bytes) -> Answer:
    """Send a body to a receiver, and read its answer.

    Raises one of FAILURES; TimeoutError if the answer's headers are not all there in time.
    """
    deadline = time.monotonic() + TOTAL_SECONDS
    kind = HTTPSConnection if target.is_secure else HTTPConnection
    with closing(kind(target.host.strip("[]"), target.port, timeout=CONNECT_SECONDS)) as connection:
        connection.connect()
        connection.timeout = TOTAL_SECONDS
        with _cut_after(deadline - time.monotonic(), connection.sock) as was_cut:
            try:
                connection.request("POST", target.path, body, headers, preload_content=False)
                response = connection.getresponse()
            except FAILURES:
                if not was_cut.is_set():
                    raise
            # Headers that were cut off may look complete.
            if was_cut.is_set():
                raise TimeoutError
            with closing(response):
                answer = Answer(response.status)
                if not answer.is_accepted:
                    with suppress(*FAILURES):
                        said = response.read(MAX_ANSWER_BYTES, decode_content=False)
                        return Answer(response.status, said.decode(errors="replace"))
                return answer
