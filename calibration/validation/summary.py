"""A validation as lines of text, for `lims validate`."""

import re
from collections.abc import Iterator

from calibration.validation.checks import Check, CheckedExample, Section
from calibration.validation.outcome import Validation
from lims.core.text import Text


def _words(text: Text) -> str:
    return re.sub(r"[${}]", "", text.en)


def _off(check: Check) -> str:
    figure = check.figure
    unit = f" {figure.unit}".rstrip()
    expected = f"{figure.recomputed or figure.printed} {check.allowed}".rstrip() + unit
    if figure.erratum:
        expected += f" (printed {figure.printed}, erratum {figure.erratum.number})"
    found = f"not computed ({check.fault})" if check.fault else f"computed {check.shown}{unit}"
    return f"{_words(figure.label)}: {found}, expected {expected}"


def _example(checked: CheckedExample, is_table: bool) -> Iterator[str]:
    total, failed = len(checked.checks), checked.failed
    line = f"{_words(checked.example.title)}: {total - len(failed)} of {total}"
    if is_table:
        line += " K(t) values"
        line += f", largest difference {checked.largest_difference}" if checked.largest_difference else ""
    cited = [*(check.figure.erratum for check in checked.checks), *checked.example.doubts]
    if errata := sorted({erratum.number for erratum in cited if erratum}):
        line += f" ({'errata' if errata[1:] else 'erratum'} {', '.join(map(str, errata))})"
    yield f"  {'FAIL' if failed else 'ok  '}  {line}"
    for fault in [f"The calculation stopped: {checked.fault}"] if checked.fault else map(_off, failed):
        yield f"          {fault}"


def _section(section: Section) -> Iterator[str]:
    procedure = section.procedure
    yield f"{procedure.title.en}, {procedure.code}, version {procedure.version}"
    if section.fault:
        yield f"  FAIL  Its examples could not be loaded: {section.fault}"
    elif not section.checks:
        yield "  --    Not covered: it has no examples."
    for checked in section.examples:
        yield from _example(checked, is_table=False)
    for checked in section.tables:
        yield from _example(checked, is_table=True)


def summary(validation: Validation) -> Iterator[str]:
    yield f"Meniscus {validation.version}: software validation (ISO/IEC 17025, 7.11.2)"
    yield ", ".join(f"{name} {version}" for name, version in validation.libraries.items())
    for section in validation.sections:
        yield ""
        yield from _section(section)
    agreeing = validation.count - validation.failed_count
    yield ""
    yield f"{'PASSED' if validation.passed else 'FAILED'}: {agreeing} of {validation.count} figures agree."
