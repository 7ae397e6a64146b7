import os
import subprocess
import sys
from pathlib import Path
from unittest.mock import patch

import pytest
from pypdf import PdfReader

from certificates.issuing import issue_certificate
from lims.accounts.tokens import create_token
from tests.support.laboratory import PASSWORD
from tests.support.servers.processes import PATIENCE

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
# Today's, and each release's as it was then.
CLIENTS = [ROOT / "docs/examples/client.py", *sorted(ROOT.glob("tests/releases/*/client.py"))]


@pytest.mark.parametrize("program", CLIENTS, ids=lambda path: path.parent.name)
@patch("certificates.tasks.render.delay", issue_certificate)
def test_the_example_client_goes_from_a_new_customer_to_a_pdf(live_server, lab, tmp_path, program):
    roles = ("technician", "reviewer", "signatory")
    given = {f"{role.upper()}_TOKEN": create_token(None, lab.users[role]) for role in roles}
    given |= {"SIGNATORY_PASSWORD": PASSWORD, "no_proxy": "*"}
    # -S leaves it only the standard library.
    command = [sys.executable, "-S", program, live_server.url, tmp_path]
    ran = subprocess.run(command, env=os.environ | given, capture_output=True, text=True, timeout=PATIENCE)
    assert ran.returncode == 0, ran.stderr
    text = "".join(page.extract_text() for page in PdfReader(ran.stdout.strip()).pages)
    # The volume of the specification's worked example.
    assert "100.33" in text
    assert "示例客户" in text
