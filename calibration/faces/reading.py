"""Reading a face as it was typed. Each reader gives the best that it can make of it, and notes what is wrong.

So a live preview can follow a sentence that is only half written.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _

from calibration.faces import wording
from calibration.frozen.content import Declaration, Sentence
from calibration.procedures import procedures
from lims.core.forms.rows import Row
from lims.core.printing.unprintable import name_characters, unprintable
from lims.core.text import InputError, Text, tidy
from lims.core.text.entries import Entry
from lims.core.text.language import local
from lims.core.text.nothing import says_nothing
from lims.core.text.numbers import Measure

MOST_STATEMENTS, MOST_FORMS = 40, 100
LONGEST = {"zh": 500, "en": 1500}
LONGEST_FORM_NUMBER = 40
# In millimetres. Inside them, the running head, the page number and the tables all fit.
_SIDES = {"left": (10, 40), "right": (10, 40)}
MARGIN_LIMITS = {
    "cover_margins": {"top": (10, 80), "bottom": (15, 60), **_SIDES},
    "margins": {"top": (20, 60), "bottom": (15, 50), **_SIDES},
}
# A verification's interval is not the customer's to choose, so its documents do not declare that.
REWORDABLE: dict[str, tuple[Declaration, ...]] = {
    "calibration": tuple(wording.DECLARATIONS),
    "verification": tuple(key for key in wording.DECLARATIONS if key != "interval"),
}
CHINESE, ENGLISH = Text("In Chinese", "中文"), Text("In English", "英文")


def _choice(key: str, label: Text, choices: Mapping[str, Text]) -> Entry:
    return Entry(key, label, "choice", choices=tuple(choices.items()), required=False)


def _procedure_column() -> Entry:
    titles = {key: procedure.title for key, procedure in procedures().items()}
    return _choice("procedure", Text("Procedure", "校准项目"), {"": wording.ALL_PROCEDURES} | titles)


def statement_columns() -> tuple[Entry, ...]:
    return (
        _procedure_column(),
        _choice("documents", Text("Printed on", "打印于"), wording.DOCUMENTS),
        Entry("zh", CHINESE, "paragraph"),
        Entry("en", ENGLISH, "paragraph", required=False),
    )


def form_columns() -> tuple[Entry, ...]:
    services = {"": Text("Both", "校准和检定")} | wording.SERVICES
    return (
        _procedure_column(),
        _choice("service", Text("Work", "类别"), services),
        Entry("number", Text("Form's number", "表格受控编号"), "line"),
    )


def _fault_of(text: str, longest: int) -> str:
    if len(text) > longest:
        return _("Use at most %(limit)d characters.") % {"limit": longest}
    if characters := unprintable(text):
        message = _("No installed font can print %(characters)s. Replace it.")
        return message % {"characters": name_characters(characters)}
    return ""


class Reader:
    """Reads the parts of a face, and gathers what is wrong with them.

    `errors` are by the name of the field.
    """

    def __init__(self) -> None:
        self.errors: dict[str, list[str]] = {}

    def _note(self, name: str, message: str) -> None:
        if message:
            self.errors.setdefault(name, []).append(message)

    def _note_row(self, name: str, number: int, column: Entry, error: str) -> None:
        where = {"row": number, "column": local(column.label), "error": error}
        self._note(name, error and _("Row %(row)d, %(column)s: %(error)s") % where)

    def form_number(self, typed: str) -> str:
        self._note("form_number", _fault_of(number := tidy(typed), LONGEST_FORM_NUMBER))
        return number

    def cover(self, typed: Sequence[str]) -> list[str]:
        if set(typed) - wording.COVER_FIELDS.keys():
            self._note("cover", _("Give one of: %(choices)s.") % {"choices": ", ".join(wording.COVER_FIELDS)})
        return [key for key in wording.COVER_FIELDS if key in typed]

    def margins(self, part: str, typed: Mapping[str, Any], usual: Mapping[str, Any]) -> dict[str, int]:
        """One that is left empty is the usual one."""
        margins = dict(usual)
        for side, (least, most) in MARGIN_LIMITS[part].items():
            if not tidy(text := str(typed.get(side, ""))):
                continue
            try:
                length = Measure("mm", str(least), str(most)).read(text)
            except InputError as error:
                self._note(f"{part}.{side}", local(error.text))
            else:
                margins[side] = int(length)
                self._note(f"{part}.{side}", _("Give whole millimetres.") if length % 1 else "")
        return margins

    def _declaration(self, name: str, typed: Mapping[str, str], *, is_bilingual: bool) -> Sentence | None:
        """Left empty, it has the usual words. So it is always made."""
        zh, en = (tidy(typed.get(language, ""), lines=True) for language in LONGEST)
        if not (zh or en):
            return None
        for language, text, is_printed in (("zh", zh, True), ("en", en, is_bilingual)):
            if says_nothing(text) and (is_printed or text):
                message = _(
                    "This declaration is required. Word it, or empty both languages for the usual words."
                )
                self._note(f"{name}.{language}", message)
            self._note(f"{name}.{language}", _fault_of(text, LONGEST[language]))
        return {"zh": zh, "en": en} if zh else None

    def reworded(self, typed: Mapping[str, Any], *, is_bilingual: bool) -> dict[str, dict[str, Sentence]]:
        reworded: dict[str, dict[str, Sentence]] = {}
        for service, keys in REWORDABLE.items():
            for key in keys:
                name, given = f"reworded.{service}.{key}", typed.get(service, {}).get(key, {})
                if own := self._declaration(name, given, is_bilingual=is_bilingual):
                    reworded.setdefault(service, {})[key] = own
        return reworded

    def _rows(self, name: str, columns: Sequence[Entry], typed: Sequence[Row], most: int) -> list[Row]:
        if len(typed) > most:
            self._note(name, _("Use at most %(limit)d rows.") % {"limit": most})
        rows = [
            {c.key: tidy(row.get(c.key, ""), lines=c.kind == "paragraph") for c in columns}
            for row in typed[:most]
        ]
        for number, row in enumerate(rows, 1):
            for column in columns:
                text = row[column.key]
                if column.choices:
                    error = "" if text in dict(column.choices) else _("Choose one from the list.")
                elif column.required and not text:
                    error = _("This field is required.")
                else:
                    error = _fault_of(text, LONGEST.get(column.key, LONGEST_FORM_NUMBER))
                self._note_row(name, number, column, error)
        return rows

    def statements(self, typed: Sequence[Row]) -> list[Row]:
        columns = statement_columns()
        rows = self._rows("statements", columns, typed, MOST_STATEMENTS)
        for place, row in enumerate(rows):
            if row in rows[:place]:
                self._note_row("statements", place + 1, columns[2], _("An earlier row says the same."))
        return rows

    def form_numbers(self, typed: Sequence[Row]) -> list[Row]:
        columns = form_columns()
        rows = self._rows("form_numbers", columns, typed, MOST_FORMS)
        reaches = [(row["procedure"], row["service"]) for row in rows]
        for place, reach in enumerate(reaches):
            if not any(reach):
                self._note_row(
                    "form_numbers", place + 1, columns[0], _("Choose a procedure, or a kind of work.")
                )
            elif reach in reaches[:place]:
                self._note_row(
                    "form_numbers", place + 1, columns[0], _("An earlier row is for the same records.")
                )
        return rows
