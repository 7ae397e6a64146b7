"""Real receivers on loopback, and a laboratory that calls them."""

import json
import re
import socket
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from typing import NamedTuple

from tests.support.servers.processes import LOOPBACK


class Call(NamedTuple):
    path: str
    headers: dict
    body: bytes

    @property
    def event(self):
        return json.loads(self.body)


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.calls.append(Call(self.path, self.headers, body))
        # The laboratory hangs up on an answer that is too long or too slow.
        with suppress(OSError):
            self.server.answer(self)

    def log_message(self, *line):
        pass


def answering(status, body=b"", **headers):
    def answer(handler):
        handler.send_response(status)
        for name, value in headers.items():
            handler.send_header(name, value)
        handler.end_headers()
        handler.wfile.write(body)

    return answer


class Receiver(ThreadingHTTPServer):
    """It holds its port from the start, but refuses connections until `start`."""

    def __init__(self):
        super().__init__((LOOPBACK, 0), _Handler, bind_and_activate=False)
        self.socket.bind(self.server_address)
        self.place = f"{LOOPBACK}:{self.socket.getsockname()[1]}"
        self.url = f"http://{self.place}/hook?from=lims"
        self.calls, self.connections, self.answer, self._thread = [], 0, answering(204), None

    def start(self, tls=None):
        if tls:
            self.socket, self.url = tls.wrap_socket(self.socket, True), self.url.replace("http", "https")
        self.socket.listen(socket.SOMAXCONN)
        self._thread = Thread(target=self.serve_forever, args=[0.01])
        self._thread.start()
        return self

    def get_request(self):
        self.connections += 1
        return super().get_request()

    def stop(self):
        if self._thread:
            self.shutdown()
        self.server_close()


def is_genuine(secret, call):
    """By the example that docs/webhooks.md gives to those who write a receiver."""
    page = (Path(__file__).parents[3] / "docs" / "webhooks.md").read_text()
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], example := {})
    return example["is_genuine"](secret, call.headers, call.body)
