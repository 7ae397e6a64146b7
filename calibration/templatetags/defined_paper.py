"""For the templates that show a frozen run in `templates/procedures/defined/`."""

from django import template

from calibration.definitions.paper.pieces import pieces_used
from calibration.definitions.paper.record_tables import record_tables
from calibration.definitions.paper.result_tables import result_tables
from calibration.definitions.paper.rows import tables_of
from calibration.definitions.paper.wording import givens, models_of

register = template.Library()
for each in (givens, models_of, pieces_used, record_tables, result_tables, tables_of):
    register.filter(each.__name__, each)
