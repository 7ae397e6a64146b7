from collections.abc import Iterator, Mapping
from typing import Any

from django import forms
from django.urls import reverse
from django.utils.translation import gettext as _

from calibration.faces import reading, wording
from calibration.faces.models import Face, Mark
from calibration.faces.services import add_mark
from calibration.frozen.content import Declaration
from lims.accounts.models import User
from lims.core.forms.fields import TextField
from lims.core.forms.rows import RowsField
from lims.core.text import Text
from lims.core.text.language import local
from lims.files.uploads import UploadField

_LANGUAGES = {"zh": reading.CHINESE, "en": reading.ENGLISH}


def _choices(names: Mapping[Any, Text]) -> list[tuple[str, str]]:
    return [(key, local(name)) for key, name in names.items()]


class FaceForm(forms.Form):
    """Collects the text of the next face: the model reads it."""

    def __init__(self, face: Face, **options: Any) -> None:
        super().__init__(**options)
        statements = RowsField(reading.statement_columns(), label=_("The laboratory's own statements"))
        statements.widget.template_name = "faces/statements.html"
        own: dict[str, forms.Field] = {
            "language": forms.ChoiceField(label=local(wording.LANGUAGE), choices=_choices(wording.LANGUAGES)),
            "statements": statements,
            "cover": forms.MultipleChoiceField(
                label=_("The cover also has"),
                choices=_choices(wording.COVER_FIELDS),
                widget=forms.CheckboxSelectMultiple,
                required=False,
                help_text=_(
                    "What a certificate must state, such as the customer and the dates, is always there."
                ),
            ),
            "second_mark_on": forms.ChoiceField(
                label=local(wording.MARKED_ON), choices=_choices(wording.MARKED)
            ),
            "letterhead": forms.BooleanField(
                label=local(wording.LETTERHEAD),
                required=False,
                help_text=_("The cover then leaves them out, with the logo. The second page states them."),
            ),
            "form_number": TextField(
                label=local(wording.FORM_NUMBER),
                required=False,
                help_text=_("Each page of a record prints it."),
            ),
            "form_numbers": RowsField(
                reading.form_columns(), label=_("Records that have a form of their own")
            ),
            "reason": TextField(label=_("Reason for the change"), max_length=200),
        }
        for name, field in own.items():
            self._add(name, field, getattr(face, name))
        self._add("seen_version", forms.IntegerField(widget=forms.HiddenInput), face.version)
        self._add_mark(face)
        self._add_margins(face)
        self._add_declarations(face)

    def _add(self, name: str, field: forms.Field, initial: Any = None) -> None:
        self.fields[name], self.initial[name] = field, initial

    def _add_mark(self, face: Face) -> None:
        kept = forms.ModelChoiceField(Mark.objects.all(), required=False, widget=forms.HiddenInput)
        self._add("second_mark", kept, face.second_mark_id)
        hint = _("PNG or JPEG, such as the CMA mark. It stands at the top left of the cover.")
        self._add("new_mark", UploadField(label=local(wording.SECOND_MARK), help_text=hint))
        self._add("remove_mark", forms.BooleanField(label=_("Remove the second mark"), required=False))

    def _add_margins(self, face: Face) -> None:
        for part, limits in reading.MARGIN_LIMITS.items():
            for side, (least, most) in limits.items():
                field = TextField(
                    label=f"{local(wording.SIDES[side])} / mm",
                    required=False,
                    help_text=f"{least}～{most}",
                    widget=forms.TextInput({"inputmode": "numeric"}),
                )
                self._add(f"{part}.{side}", field, getattr(face, part)[side])

    def _add_declarations(self, face: Face) -> None:
        for service, keys in reading.REWORDABLE.items():
            for key in keys:
                own = face.reworded.get(service, {}).get(key, {})
                for language, label in _LANGUAGES.items():
                    field = TextField(label=local(label), required=False, widget=forms.Textarea({"rows": 2}))
                    self._add(f"reworded.{service}.{key}.{language}", field, own.get(language, ""))

    def _declarations(self, service: str) -> Iterator[tuple[Declaration, Text, dict[str, forms.BoundField]]]:
        for key in reading.REWORDABLE[service]:
            fields = {language: self[f"reworded.{service}.{key}.{language}"] for language in _LANGUAGES}
            yield key, wording.DECLARATIONS[key], fields

    def declarations(self) -> list[tuple[str, list[Any]]]:
        return [(service, list(self._declarations(service))) for service in reading.REWORDABLE]

    def margins_by_page(self) -> list[tuple[Text, list[forms.BoundField]]]:
        return [
            (name, [self[f"{part}.{s}"] for s in wording.SIDES]) for part, name in wording.MARGINS.items()
        ]

    def mark_address(self) -> str:
        kept = str(self["second_mark"].value())
        return reverse("face_picture", args=[kept]) if kept.isascii() and kept.isdecimal() else ""

    def changed_face(self, actor: User) -> Face:
        """From the fields that could be read. A new picture is kept at once, and stays in the form."""
        values = dict(self.cleaned_data)
        if picture := values.get("new_mark"):
            values["second_mark"] = add_mark(actor, picture)
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data["second_mark"] = values["second_mark"].pk
        elif values.get("remove_mark"):
            values["second_mark"] = None
        for name in [name for name in values if "." in name]:
            *path, last = name.split(".")
            holder = values
            for step in path:
                holder = holder.setdefault(step, {})
            holder[last] = values.pop(name)
        known = {name: values[name] for name in (*Face.FIELDS, "reason") if name in values}
        return Face(version=values.get("seen_version", 0), **known)
