"""The templates: a row of headings, in the reader's language."""

from collections.abc import Sequence
from io import BytesIO

from xlsxwriter import Workbook

from lims.core.spreadsheets.tables import csv_lines
from lims.core.text.language import local
from lims.site.imports.columns import Column
from lims.site.imports.files.limits import MAX_ROWS

# Excel's limit for a list that is written into a validation, and for its prompt.
_LONGEST = 255


def csv_template(columns: Sequence[Column]) -> bytes:
    return "".join(csv_lines([[column.heading for column in columns]])).encode()


def xlsx_template(columns: Sequence[Column]) -> bytes:
    """Every column is text, so that Excel keeps 007 and 20.10, and makes no date of 3-5."""
    file = BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        sheet, text = book.add_worksheet(), book.add_format({"num_format": "@"})
        heads = {
            required: book.add_format({"num_format": "@", "bold": True, "bottom": 1, "bg_color": colour})
            for required, colour in ((True, "#FDF3D9"), (False, "#E3F1F0"))
        }
        for index, column in enumerate(columns):
            width = sum(1 if character.isascii() else 2 for character in column.heading)
            sheet.set_column(index, index, max(24 if column.required else 12, width + 3), text)
            sheet.write_string(0, index, column.heading, heads[column.required])
            choices = [local(choice) for choice in column.choices]
            rule: dict[str, object] = {"input_message": local(column.hint)[:_LONGEST]} if column.hint else {}
            # Commas part the list's items.
            if choices and len(",".join(choices)) <= _LONGEST and "," not in "".join(choices):
                rule |= {"validate": "list", "source": choices, "show_error": False}
            elif choices:
                rule["input_message"] = "; ".join(choices)[:_LONGEST]
            if rule:
                sheet.data_validation(1, index, MAX_ROWS, index, {"validate": "any"} | rule)
        sheet.freeze_panes(1, 0)
    return file.getvalue()
