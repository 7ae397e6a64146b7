"""An RFC 3161 server on loopback."""

import asyncio
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread

from asn1crypto import keys, tsp
from asn1crypto.x509 import Certificate
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from pyhanko.sign.timestamps import DummyTimeStamper


@cache
def authority():
    """Its certificate, and what signs with it."""
    key, name = rsa.generate_private_key(65537, 2048), x509.Name.from_rfc4514_string("CN=Test time stamps")
    start, end = (datetime.now(UTC) + timedelta(days=offset) for offset in (-1, 1))
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number(), start, end)
        .add_extension(x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.TIME_STAMPING]), critical=True)
        .sign(key, hashes.SHA256())
    )
    private = keys.PrivateKeyInfo.load(key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption()))
    return certificate, DummyTimeStamper(Certificate.load(certificate.public_bytes(Encoding.DER)), private)


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = tsp.TimeStampReq.load(self.rfile.read(int(self.headers["Content-Length"])))
        fault = self.server.fault
        self.server.logins.append(self.headers["Authorization"])
        if fault == "silent":
            self.server.stopping.wait(30)
            return
        if fault == "another digest":
            imprint = {"hash_algorithm": {"algorithm": "sha256"}, "hashed_message": bytes(32)}
            request = tsp.TimeStampReq({"version": 1, "message_imprint": imprint, "nonce": request["nonce"]})
        stamp = asyncio.run(authority()[1].async_request_tsa_response(request)).dump()
        # A reply that holds only the status "rejection".
        body = {"garbage": b"<html>", "rejection": bytes.fromhex("30053003020102")}.get(fault, stamp)
        self.send_response(503 if fault == "busy" else 200)
        self.send_header("Content-Type", "text/html" if fault == "a page" else "application/timestamp-reply")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *args):
        pass


@contextmanager
def time_stamp_server():
    """Set its `fault` to make it misbehave."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.fault, server.logins, server.stopping = None, [], Event()
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.stopping.set()
            server.shutdown()
