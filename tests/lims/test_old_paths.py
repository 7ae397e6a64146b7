"""The table of old import paths. tests/releases/ checks that it loses no name."""

import pickle
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from lims.compatibility.old_paths import OLD_PATHS
from tests.releases.interface import source_files

STILL_THERE = sorted(OLD_PATHS.keys() & source_files().keys())


def python(program):
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, cwd=Path.home())
    assert ran.stderr == ""
    return ran.stdout.split()


def test_a_module_that_moved_is_one_module_under_both_names():
    from calibration.monte_carlo import checks

    from calibration import checking  # isort: skip

    assert checking is checks is import_module("calibration.checking")
    assert checks.__name__ == checks.__spec__.name == "calibration.monte_carlo.checks"


def test_a_package_that_took_a_modules_name_offers_its_names_beside_its_own_modules():
    from lims.core.printing import fonts, pdf, print_pdf

    assert print_pdf is pdf.print_pdf
    assert fonts.__name__ == "lims.core.printing.fonts"
    names = {}
    exec("from lims.core.printing import *", names)
    assert names["Asset"] is pdf.Asset


@pytest.mark.parametrize("old", ["lims.core.printing", "calibration.checking"])
def test_a_name_that_never_was_is_still_an_error(old):
    with pytest.raises(ImportError, match="no_such_name"):
        exec(f"from {old} import no_such_name")
    with pytest.raises(ModuleNotFoundError):
        import_module(f"{old}.no_such_module")


def test_what_was_pickled_under_an_old_path_is_read():
    assert pickle.loads(b"clims.core.entries\nEntry\n.") is import_module("lims.core.text.entries").Entry


@pytest.mark.parametrize("first", ["lims.core.numbers", "certificates.webhooks.addresses", "calibration"])
def test_old_paths_work_in_a_program_without_django_whatever_it_imports_first(first):
    program = f"""
import sys, {first}
from lims.core.numbers import plain
from lims.core.printing import fonts
from lims.site.serving import health
from decimal import Decimal
print(plain(Decimal("20.10")), "django" in sys.modules, "weasyprint" in sys.modules)
"""
    assert python(program) == ["20.10", "False", "False"]


def test_the_table_leads_to_modules_and_the_product_itself_uses_no_old_path():
    assert {home for homes in OLD_PATHS.values() for home in homes} <= source_files().keys()
    gone = "|".join(re.escape(old) for old in OLD_PATHS if old not in STILL_THERE)
    # mypy finds one in an import, but not in a setting or another string.
    in_a_string = re.compile(rf'"(?:{gone})[".]')
    own = (path for path in source_files().values() if "compatibility" not in path.parts)
    assert [path for path in own if in_a_string.search(path.read_text(encoding="utf-8"))] == []
