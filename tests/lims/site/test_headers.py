import os
import re
import subprocess
import sys

import pytest
from django.conf import settings

from lims.site.paths import ASSETS


def policy(response):
    return dict(part.strip().partition(" ")[::2] for part in response["Content-Security-Policy"].split(";"))


@pytest.mark.parametrize(
    "address", ["/login/", "/", "/nowhere/", "/healthz", "/api/v1/certificates/", "/static/site/icon.svg"]
)
def test_every_answer_allows_only_the_sites_own_files(lab, address):
    response = lab.client().get(address)
    allowed = policy(response)
    assert set(allowed.values()) == {"'self'", "'none'"}
    assert [allowed[name] for name in ("default-src", "base-uri", "frame-ancestors")] == ["'none'"] * 3
    assert (response["X-Content-Type-Options"], response["Referrer-Policy"]) == ("nosniff", "same-origin")


def test_a_page_cannot_be_framed_or_read_by_another_site(lab):
    response = lab.client().get("/login/")
    assert response["X-Frame-Options"] == "DENY"
    assert response["Cross-Origin-Opener-Policy"] == response["Cross-Origin-Resource-Policy"] == "same-origin"
    assert "camera=()" in response["Permissions-Policy"]


def test_no_template_has_a_script_or_style_that_the_policy_would_drop():
    inline = re.compile(r"""\s(style|on[a-z]+|hx-on\S*)=["']|<script(?![^>]*\ssrc=)|javascript:""")
    templates = list((ASSETS / "templates").rglob("*.html"))
    assert templates
    assert [path for path in templates if inline.search(path.read_text())] == []


def lims(*arguments, **environment):
    kept = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    command = [sys.executable, ASSETS / "manage.py", *arguments]
    environment |= {"LIMS_DATA_DIR": str(settings.DATA_DIR)}
    return subprocess.run(command, env=kept | environment, capture_output=True, text=True)


@pytest.mark.slow
def test_djangos_deployment_check_passes_with_the_production_settings():
    production = {"LIMS_HTTPS": "1", "LIMS_ALLOWED_HOSTS": "lims.example.cn"}
    checked = lims("check", "--deploy", "--fail-level", "WARNING", **production)
    assert (checked.returncode, checked.stderr) == (0, "")
    assert "no issues (1 silenced)" in checked.stdout


def test_an_idle_time_that_cannot_be_read_stops_the_start():
    assert (
        "LIMS_IDLE_MINUTES must be a whole number from 5 to 720"
        in lims("check", LIMS_IDLE_MINUTES="1h").stderr
    )
