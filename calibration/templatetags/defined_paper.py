"""For the templates that show a frozen run in `templates/procedures/defined/`."""

import re

from django import template

from calibration.definitions.paper.pieces import pieces_used
from calibration.definitions.paper.record_tables import record_tables
from calibration.definitions.paper.result_tables import result_tables
from calibration.definitions.paper.rows import tables_of
from calibration.definitions.paper.wording import givens, models_of
from lims.core.text import Text

_LIMIT = re.compile(r"允许误差|允差|\bMPE\b")

register = template.Library()
for each in (givens, models_of, pieces_used, record_tables, result_tables, tables_of):
    register.filter(each.__name__, each)


@register.filter
def less_limits(particulars: dict[str, tuple[Text, Text]]) -> dict[str, tuple[Text, Text]]:
    """For a verification: an item's own limit may differ from the regulation's, by which it was judged."""
    return {key: each for key, each in particulars.items() if not _LIMIT.search(each[0].zh)}
