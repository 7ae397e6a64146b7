"""The product as pip installs it, away from the checkout. `make test-package` runs this."""

import json
import re
import shutil
import signal
import subprocess
import sys
import venv
from functools import partial
from pathlib import Path
from zipfile import ZipFile

import pytest

from tests.support.pdfs import lacking, text_of
from tests.support.servers.processes import wait_for
from tests.support.servers.site import new_site

ROOT = Path(__file__).parents[2]
FOLDERS = {name: name for name in ("lims", "calibration", "certificates")}
FOLDERS |= {name: f"lims/site/assets/{name}" for name in ("templates", "static", "locale")}


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def tracked():
    return run("git", "ls-files", cwd=ROOT).splitlines()


@pytest.fixture(scope="module")
def wheel(tmp_path_factory, tracked):
    """Built from just those files that the Dockerfile is given."""
    folder = tmp_path_factory.mktemp("wheel")
    given = re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    for name in tracked:
        if any(Path(name).is_relative_to(each) for each in given):
            (folder / "source" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / "source" / name)
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", "./source", cwd=folder)
    (wheel,) = folder.glob("*.whl")
    return wheel


def test_the_wheel_holds_every_file_of_the_product_and_no_other(wheel, tracked):
    parts = [name.partition("/") for name in tracked]
    wanted = {f"{FOLDERS[top]}/{rest}" for top, _, rest in parts if top in FOLDERS}
    held = {name for name in ZipFile(wheel).namelist() if ".dist-info/" not in name}
    assert held == wanted | {"lims/site/assets/locale/zh_Hans/LC_MESSAGES/django.mo"}


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Into a clean environment."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    venv.create("clean", symlinks=True)
    return partial(
        run, sys.executable, "-m", "pip", "--python", "clean/bin/python", "install", "--no-compile"
    )


@pytest.mark.exhaustive
def test_the_wheel_runs_the_demo_through_to_a_chinese_pdf(wheel, install, tmp_path):
    install("--require-hashes", "-r", ROOT / "deploy/requirements.txt")
    # With no index, this fails if the image's pins lack anything that the wheel asks for.
    install("--no-index", wheel)
    check_demo(tmp_path)


@pytest.mark.exhaustive
def test_so_does_the_last_commit_with_the_newest_dependencies(install, tmp_path):
    install(f"git+{ROOT.as_uri()}")
    check_demo(tmp_path)


def check_demo(folder):
    with new_site(folder) as site:
        site.program = folder / "clean/bin/lims"
        site.start("demo")
        status, page = site.get("/login/", **{"Accept-Language": "zh-CN"})
        assert (status, "登录" in page.decode()) == (200, True)
        linked = re.findall(r'"(/static/[^"]+)"', page.decode() + site.get("/api/v1/docs/")[1].decode())
        assert len(linked) > 3
        assert {site.get(path)[0] for path in linked} == {200}
        token = site.token("customer-a")
        first = json.loads(site.get("/api/v1/certificates/", token)[1])["results"][0]
        pdf = site.get(f"/api/v1/certificates/{first['id']}/pdf/", token)[1]
        assert lacking(text_of(pdf), "校准证书", "以下空白", first["number"]) == []
        assert site.lims("validate").returncode == 0
        assert site.stop(signal.SIGTERM) == 0
        wait_for(lambda: not site.processes(), "every process to end", site.processes)
        assert "Traceback" not in site.output
