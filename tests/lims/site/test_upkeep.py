"""What is easily forgotten when the code changes: translations, migrations and the docs' links."""

import os
import re
import shutil
import subprocess
import sys
from collections import Counter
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


def test_the_chinese_pages_and_guides_use_the_words_of_the_glossary():
    """Each of these has another word there, which a newcomer would take for another thing."""
    others = (
        "批量签发 已签发 签发所选 证书更正 修改记录 退还 委托样品 送样 复校时间间隔 "
        "自校 审计记录 记录表 重设 系统管理员 发证机构 溯源机构 客户申请"
    )
    texts = [message.string for message in messages(ROOT)]
    texts += [(ROOT / page).read_text(encoding="utf-8") for page in ("README.zh.md", "docs/guide.zh.md")]
    assert [word for word in others.split() if any(word in text for text in texts)] == []


def test_the_migrations_match_the_models(db, capsys):
    call_command("makemigrations", "--check", "--dry-run")
    assert "No changes detected" in capsys.readouterr().out


def test_the_links_of_the_docs_lead_somewhere():
    pages = [*ROOT.glob("README*.md"), *ROOT.glob("docs/**/*.md")]
    links = [(page, link) for page in pages for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())]
    assert links
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []


def test_no_folder_has_more_than_twenty_modules_or_templates():
    """Past that, its listing no longer reads as its table of contents."""
    tops = ("lims", "calibration", "certificates", "templates", "static", "tests", "benchmarks")
    files = (
        path for top in tops for path in (ROOT / top).rglob("*") if path.suffix in {".py", ".html", ".js"}
    )
    counts = Counter(
        path.parent for path in files if path.stem != "__init__" and "migrations" not in path.parts
    )
    assert len(counts) > 80
    assert {folder: count for folder, count in counts.items() if count > 20} == {}


def test_a_docstring_says_what_a_thing_is_before_it_remarks_on_an_argument():
    sources = [path for top in ("lims", "calibration", "certificates") for path in (ROOT / top).rglob("*.py")]
    opening = re.compile(r':\n +"""`\w+`')
    assert [path for path in sources if opening.search(path.read_text(encoding="utf-8"))] == []


def test_every_setting_is_documented():
    source = "".join(path.read_text() for path in ROOT.glob("lims/site/**/*.py"))
    read = set(re.findall(r'"(LIMS_[A-Z0-9_]+)"', source))
    assert len(read) > 20
    assert read - set(re.findall(r"`(LIMS_\w+)`", (ROOT / "docs/settings.md").read_text())) == set()
