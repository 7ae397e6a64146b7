"""From a new customer to a downloaded certificate, through the REST API. It needs only Python 3.11.

    python client.py http://127.0.0.1:8000 FOLDER

It reads the tokens of three people from TECHNICIAN_TOKEN, REVIEWER_TOKEN and SIGNATORY_TOKEN, and asks
for the signatory's password unless SIGNATORY_PASSWORD is set. Run it against `lims demo`, whose
standards it names. Its readings are made up.
"""

import hashlib
import json
import os
import sys
import time
import uuid
from getpass import getpass
from pathlib import Path
from typing import Any
from urllib.error import HTTPError, URLError
from urllib.request import Request, urlopen

STANDARDS = {
    "balance": "DEMO-B01",
    "water_thermometer": "DEMO-T01",
    "standard_thermometer": "DEMO-T02",
    "bath": "DEMO-H01",
}
READINGS = {
    "environment.temperature": "21.5",
    "environment.humidity": "50",
    "readings.volume.1.fills.0.water_temperature": "20.5",
    "readings.volume.1.fills.0.mass": "100.0288",
    "readings.volume.1.fills.1.water_temperature": "20.5",
    "readings.volume.1.fills.1.mass": "100.0365",
}
# For each point of the pyknometer's thermometer: the standard, the item twice, and the standard again.
BATH = ["0.02 0.10 0.10 0.02", "20.04 20.15 20.20 20.06", "39.96 39.85 39.85 39.98"]
BATH_CELLS = ["standard.0", "indicated.0", "indicated.1", "standard.1"]


class Api:
    def __init__(self, site: str, token: str) -> None:
        self.root, self.token = f"{site.rstrip('/')}/api/v1/", token

    def call(self, method: str, path: str, body: Any = None) -> Any:
        headers = {
            "Authorization": f"Bearer {self.token}",
            "Content-Type": "application/json",
            "Accept-Language": "en",
            # The same for each try, so that a POST whose answer was lost makes nothing twice.
            "Idempotency-Key": str(uuid.uuid4()),
        }
        data = None if body is None else json.dumps(body).encode()
        for pause in (1, 2, 4):
            try:
                with urlopen(Request(self.root + path, data, headers, method=method), timeout=60) as answer:
                    is_json = answer.headers.get_content_type() == "application/json"
                    return json.load(answer) if is_json else answer.read()
            except HTTPError as refusal:
                sys.exit(f"{method} {path}: {refusal.code} {refusal.read().decode()}")
            except (URLError, ConnectionError, TimeoutError):
                time.sleep(pause)
        sys.exit(f"{self.root} does not answer.")


def measure(technician: Api, instrument: int) -> dict[str, Any]:
    run = technician.call("POST", "runs/", {"instrument": instrument})
    entries = dict(READINGS)
    for row, readings in enumerate(BATH, 1):
        for cell, reading in zip(BATH_CELLS, readings.split(), strict=True):
            entries[f"readings.temperature.{row}.{cell}"] = reading
    ids = {each["number"]: each["id"] for each in technician.call("GET", "standards/?state=valid")["results"]}
    entries |= {f"standards.{role}": str(ids[number]) for role, number in STANDARDS.items()}
    run = technician.call("PATCH", f"runs/{run['id']}/", {"version": run["version"], "entries": entries})
    return technician.call("POST", f"runs/{run['id']}/submit/", {"version": run["version"]})


def download(api: Api, certificate_id: int, folder: Path) -> Path:
    for _second in range(120):
        certificate = api.call("GET", f"certificates/{certificate_id}/")
        if certificate["pdf"]:
            break
        time.sleep(1)
    else:
        sys.exit(f"{certificate['number']} is still {certificate['state']}.")
    pdf = api.call("GET", f"certificates/{certificate_id}/pdf/")
    if hashlib.sha256(pdf).hexdigest() != certificate["pdf"]["sha256"]:
        sys.exit("The download is damaged.")
    path = folder / f"certificate-{certificate_id}.pdf"
    path.write_bytes(pdf)
    return path


def main(site: str, folder: str) -> None:
    technician, reviewer, signatory = (
        Api(site, os.environ[f"{role}_TOKEN"]) for role in ("TECHNICIAN", "REVIEWER", "SIGNATORY")
    )
    name = f"示例客户 {uuid.uuid4().hex[:6]}"
    customer = technician.call("POST", "customers/", {"name": name, "address": "示例路 1 号"})
    flask = {"procedure": "pyknometer", "serial_number": "007", "item": {"nominal": "100", "division": "0.5"}}
    order = technician.call("POST", "orders/", {"customer": customer["id"], "items": [flask]})
    run = measure(technician, order["items"][0]["instrument"])

    # Each person vouches for the content that has this hash.
    seen = {"sha256": run["sha256"]}
    reviewer.call("POST", f"runs/{run['id']}/approve/", seen)
    password = os.environ.get("SIGNATORY_PASSWORD") or getpass("The signatory's password: ")
    run = signatory.call("POST", f"runs/{run['id']}/sign/", seen | {"password": password})
    print(download(technician, run["certificate"]["id"], Path(folder)))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
