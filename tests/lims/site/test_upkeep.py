"""What is easily forgotten when the code changes: translations, migrations and the docs' links."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from babel.messages.pofile import read_po
from django.core.management import call_command

ROOT = Path(__file__).parents[3]
CATALOGUE = Path("locale/zh_Hans/LC_MESSAGES/django.po")


def messages(root):
    with (root / CATALOGUE).open("rb") as file:
        return [message for message in read_po(file) if message.id]


def test_every_message_in_the_source_is_translated(tmp_path):
    if not shutil.which("xgettext") and os.environ.get("CI") != "true":
        pytest.skip("gettext is not installed")
    for folder in ("lims", "calibration", "certificates", "templates", "locale"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    alone = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    command = [sys.executable, "-P", "-m", "django", "makemessages", "--locale", "zh_Hans"]
    subprocess.run(command, cwd=tmp_path, env=alone, check=True, capture_output=True)

    found = messages(tmp_path)
    assert len(found) > 300
    assert [message.id for message in found if message.fuzzy or not message.string] == []


def test_translations_keep_their_placeholders():
    placeholders = re.compile(r"%\(\w+\)[sd]|\{\w+\}")
    for message in messages(ROOT):
        assert set(placeholders.findall(message.string)) == set(placeholders.findall(message.id)), message.id


def test_the_migrations_match_the_models(db, capsys):
    call_command("makemigrations", "--check", "--dry-run")
    assert "No changes detected" in capsys.readouterr().out


def test_the_links_of_the_docs_lead_somewhere():
    pages = [*ROOT.glob("README*.md"), *ROOT.glob("docs/**/*.md")]
    links = [(page, link) for page in pages for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())]
    assert links
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []


def test_every_setting_is_documented():
    source = "".join(path.read_text() for path in ROOT.glob("lims/site/**/*.py"))
    read = set(re.findall(r'"(LIMS_[A-Z0-9_]+)"', source))
    assert len(read) > 20
    assert read - set(re.findall(r"`(LIMS_\w+)`", (ROOT / "docs/settings.md").read_text())) == set()
