"""The list's search, and its spreadsheet."""

from collections.abc import Iterator

import django_filters
from django.db.models import QuerySet
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from calibration.models import RuleChange, RuleCheck
from calibration.models.upgrades import Moved
from lims.core.lists.search import Search
from lims.core.lists.sorting import Sort
from lims.core.spreadsheets.exports import CHUNK
from lims.core.spreadsheets.tables import Cell, Table
from lims.core.text import name_of
from lims.core.text.language import local
from lims.instruments.filters import by_instrument
from lims.instruments.kinds import kind_choices


class RuleChangeSearch(Search):
    searched = (
        "run__certificate__number",
        "run__instrument__serial_number",
        "run__certificate__customer__name",
        "run__certificate__customer__name_initials",
    )
    sorts = {"number": Sort("run__certificate__number_order"), **by_instrument("run__instrument")}
    procedure = django_filters.ChoiceFilter(
        "run__procedure", label=_("Procedure"), choices=kind_choices, empty_label=_("All")
    )
    kind = django_filters.ChoiceFilter(
        "kinds", "contains", label=_("What would change"), choices=Moved.choices, empty_label=_("All")
    )


def _rows(found: QuerySet[RuleChange]) -> Iterator[list[Cell]]:
    for change in found.iterator(CHUNK):
        run, content = change.run, change.run.frozen.content
        customer, instrument = content["customer"], content["instrument"]
        about: list[Cell] = [run.certificate.number, run.number, run.calibrated_on, local(name_of(customer))]
        about += [local(name_of(instrument)), instrument["serial_number"]]
        for each in change.differences:
            yield [*about, *(local(each, key) for key in ("label", "before", "after"))]


def change_table(check: RuleCheck | None, found: QuerySet[RuleChange]) -> Table:
    """One row for each difference. Its title says so where the check is unfinished."""
    heads = [
        _("Certificate"),
        _("Run"),
        _("Calibrated on"),
        _("customer"),
        _("Instrument"),
        _("serial number"),
    ]
    heads += [_("What would change"), _("As printed"), _("By today's rules")]
    is_whole = check and check.finished_at
    title = gettext("Corrected rules") if is_whole else gettext("Corrected rules (unfinished)")
    return Table(title, [capfirst(str(head)) for head in heads], _rows(found), found.count())
