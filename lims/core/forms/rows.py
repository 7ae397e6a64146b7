"""Small tables that are typed into a form and stored as JSON, such as a certificate's corrections."""

from collections.abc import Callable, Mapping, Sequence
from itertools import zip_longest
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from lims.core.forms.fields import entry_label
from lims.core.text import InputError, tidy
from lims.core.text.entries import Entry
from lims.core.text.language import local

MAX_ROWS = 200
Row = dict[str, str]


def read_entries(entries: Sequence[Entry], typed: Mapping[str, Any]) -> tuple[Row, dict[str, str]]:
    """The clean values of those entries that are filled, and the errors of the others."""
    values, errors = {}, {}
    for entry in entries:
        text = "" if typed.get(entry.key) is None else str(typed[entry.key]).strip()
        try:
            if tidy(text):
                values[entry.key] = entry.read(text)
            elif entry.required:
                errors[entry.key] = _("This field is required.")
        except InputError as error:
            errors[entry.key] = local(error.text)
    return values, errors


def read_rows(
    columns: Sequence[Entry], rows: Sequence[Mapping[str, Any]], check: Callable[[Row], dict[str, str]]
) -> list[Row]:
    """Read a table. Each error names its row and column; `check` finds those that span a row's cells."""
    if len(rows) > MAX_ROWS:
        raise ValidationError(_("Use at most %(limit)d rows.") % {"limit": MAX_ROWS})
    labels = {column.key: local(column.label) for column in columns}
    clean, messages = [], []
    for number, row in enumerate(rows, 1):
        values, errors = read_entries(columns, row)
        clean.append(values)
        for key, error in (errors or check(values)).items():
            where = {"row": number, "column": labels[key], "error": error}
            messages.append(_("Row %(row)d, %(column)s: %(error)s") % where)
    if messages:
        raise ValidationError(messages)
    return clean


class RowsWidget(forms.Widget):
    template_name = "core/rows.html"
    use_fieldset = True

    def __init__(self, columns: Sequence[Entry]) -> None:
        super().__init__()
        self.columns = columns

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[Row]:
        """The rows in which something was typed: a list's own first choice does not count."""
        cells = zip_longest(*(data.getlist(f"{name}.{column.key}") for column in self.columns), fillvalue="")
        rows = (dict(zip((column.key for column in self.columns), row, strict=True)) for row in cells)
        return [row for row in rows if any(tidy(row[c.key]) for c in self.columns if c.kind != "choice")]

    def value_omitted_from_data(self, data: Any, files: Any, name: str) -> bool:
        return False

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        rows = list(value or [])
        rows += [{}] * max(1, 3 - len(rows))
        return {"name": name, "columns": [(c, entry_label(c)) for c in self.columns], "rows": rows}


class RowsField(forms.Field):
    """Collects a table's text: the model reads it."""

    def __init__(self, columns: Sequence[Entry], **options: Any) -> None:
        super().__init__(widget=RowsWidget(columns), required=False, **options)
