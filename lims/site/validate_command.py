"""`lims validate`. It never loads the site's settings, as they make a data folder."""

import getpass
import io
import os
import sys
from contextlib import suppress
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from calibration.validation.outcome import Validation, validate
from calibration.validation.summary import summary
from lims.site.paths import ASSETS

FAILED, NO_REPORT = 1, 2


def run_validation(pdf: Path | None, by: str, laboratory: str) -> int:
    """Print the summary, and write the report if a file is named. Returns the exit status."""
    validation = validate(by or _account())
    _say("\n".join(summary(validation)))
    status = 0 if validation.passed else FAILED
    if pdf:
        try:
            pdf.write_bytes(_report(validation, laboratory))
        except (OSError, ZoneInfoNotFoundError) as error:
            print(f"{pdf} cannot be written: {getattr(error, 'strerror', None) or error}", file=sys.stderr)
            return status or NO_REPORT
        _say(f"The report is in {pdf}.")
    return status


def _account() -> str:
    # A container may run under a number that has no name.
    with suppress(KeyError, OSError):
        return getpass.getuser()
    return ""


def _say(text: str) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        print(text, flush=True)
    except BrokenPipeError:
        # The reader has gone, as `head` does. The report and the status are still owed.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _report(validation: Validation, laboratory: str) -> bytes:
    import django
    from django.conf import settings

    from calibration.validation.report import print_report

    if not settings.configured:
        options = {
            "builtins": ["lims.core.tags"],
            "libraries": {"validation": "calibration.templatetags.validation"},
        }
        backend = "django.template.backends.django.DjangoTemplates"
        settings.configure(
            TEMPLATES=[{"BACKEND": backend, "DIRS": [ASSETS / "templates"], "OPTIONS": options}],
            STATICFILES_DIRS=[ASSETS / "static"],
            TIME_ZONE=ZoneInfo(os.environ.get("LIMS_TIME_ZONE", "").strip() or "Asia/Shanghai").key,
        )
        django.setup()
    return print_report(validation, laboratory).pdf
