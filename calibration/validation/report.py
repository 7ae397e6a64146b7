"""The validation report as a PDF. It reads nothing from the database."""

from django.template.loader import render_to_string
from django.utils import translation

from calibration.validation.outcome import Validation
from lims.core.printing.pdf import Printed, print_pdf
from lims.core.printing.unprintable import spell_unprintable
from lims.core.tags import raise_superscripts


def print_report(validation: Validation, laboratory: str = "") -> Printed:
    context = {"validation": validation, "laboratory": laboratory, "printing": True}
    with translation.override("zh-hans"):
        html = render_to_string("validation/report.html", context)
    printed = print_pdf(raise_superscripts(html), {})
    # A name or an exception may hold any character, and an empty box would hide which.
    return print_pdf(spell_unprintable(raise_superscripts(html)), {}) if printed.unprintable else printed
