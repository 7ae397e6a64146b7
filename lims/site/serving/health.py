"""Whether a part on this machine is alive. Containers ask often, so nothing here needs Django."""

import tempfile
import time
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path

TOUCH_SECONDS = 10
SILENT_SECONDS = 60


def web_answers(host: str, port: int) -> bool:
    try:
        with closing(HTTPConnection(host, port, timeout=5)) as connection:
            connection.request("GET", "/healthz", headers={"Host": "localhost"})
            return connection.getresponse().status == 200
    except (OSError, HTTPException):
        return False


def _sign_of_life(part: str) -> Path:
    # Not in the data folder, which containers share.
    return Path(tempfile.gettempdir(), f"meniscus-{part}-alive")


def show_life(part: str) -> None:
    with suppress(OSError):
        _sign_of_life(part).touch()


def shows_life(part: str) -> bool:
    try:
        return time.time() - _sign_of_life(part).stat().st_mtime < SILENT_SECONDS
    except OSError:
        return False
