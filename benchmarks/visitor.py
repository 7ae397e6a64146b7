"""Someone who is logged in, on one HTTP connection."""

import json
import time
from collections.abc import Callable
from http.client import HTTPConnection
from statistics import median
from typing import Any
from urllib.parse import quote, urlencode, urlsplit

from django.conf import settings

from benchmarks.seed import Login

_CSRF = "c" * 32
# gunicorn closes a connection that has been idle for two seconds.
_KEPT_ALIVE = 1.0


def headers_of(login: Login, path: str) -> dict[str, str]:
    if path.startswith("/api/"):
        return {"Authorization": f"Bearer {login.token}"}
    cookies = f"{settings.SESSION_COOKIE_NAME}={login.session}; {settings.CSRF_COOKIE_NAME}={_CSRF}"
    return {"Cookie": cookies, "X-CSRFToken": _CSRF}


class Visitor:
    def __init__(self, site: str, login: Login) -> None:
        self.login, self._connection = login, HTTPConnection(urlsplit(site).netloc, timeout=300)
        self._last_used, self._location = 0.0, ""

    def _ask(self, method: str, path: str, status: int, body: str | None = None, kind: str = "") -> bytes:
        if time.monotonic() - self._last_used > _KEPT_ALIVE:
            self._connection.close()
        self._last_used = 0.0
        headers = headers_of(self.login, path) | ({"Content-Type": kind} if kind else {})
        self._connection.request(method, quote(path, "/?=&%+:"), body, headers)
        response = self._connection.getresponse()
        content = response.read()
        self._last_used, self._location = time.monotonic(), response.getheader("Location", "")
        if response.status != status:
            raise RuntimeError(f"{method} {path} answered {response.status}: {content[:200]!r}")
        return content

    def get(self, path: str) -> bytes:
        return self._ask("GET", path, 200)

    def submit(self, path: str, **fields: object) -> str:
        """Send a form. Returns the address that it leads to."""
        self._ask("POST", path, 302, urlencode(fields), "application/x-www-form-urlencoded")
        return self._location

    def save(self, run: int, changes: dict[str, tuple[str, str]]) -> dict[str, Any]:
        """As the entry page does. Each change is the text that was there, and the new one."""
        sent = {key: {"seen": [seen], "text": text} for key, (seen, text) in changes.items()}
        body = json.dumps({"user": self.login.user, "changes": sent})
        state: dict[str, Any] = json.loads(
            self._ask("POST", f"/runs/{run}/save/", 200, body, "application/json")
        )
        if state["conflicts"]:
            raise RuntimeError(f"Run {run} did not hold what was last saved in {state['conflicts']}.")
        return state


def medians(*calls: Callable[[], object], rounds: int, warm_up: int = 1, patience: float = 2) -> list[float]:
    """Each call's median time. They take turns, so that a busy moment slows all alike.

    No further round is begun after `patience` seconds, once one has been timed.
    """
    deadline = time.monotonic() + patience
    times: list[list[float]] = [[] for _call in calls]
    for done in range(warm_up + rounds):
        if done > warm_up and time.monotonic() > deadline:
            break
        for call, took in zip(calls, times, strict=True):
            start = time.perf_counter()
            call()
            took.append(time.perf_counter() - start)
    return [median(took[warm_up:]) for took in times]
