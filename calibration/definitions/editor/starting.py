"""Beginning a draft: from a blank, a bundled example, a copy, or a file."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

from calibration.definitions.bundled import bundled, bundled_keys
from calibration.definitions.calculation.schema import FORMAT, MAX_KEY
from calibration.definitions.editor.controls import label_of
from calibration.definitions.editor.files import read_file
from calibration.definitions.editor.typed import as_dict, as_text
from calibration.definitions.services import start_definition
from calibration.models import ProcedureDefinition
from calibration.procedures.files import MAX_BYTES
from lims.accounts.models import User
from lims.core.text import narrow

_BLANK = {
    "format": FORMAT,
    "title": {},
    "specification": {"code": ""},
    "tables": [{"key": "indication", "label": {"zh": "示值", "en": "Indication"}, "figures": []}],
}


def _origins(wanted: str) -> list[tuple[str, Any]]:
    """Each key's latest version can be copied, and so can the one whose page sent us here."""
    copies, seen = [], set()
    for version in ProcedureDefinition.objects.defer("examples_text"):
        if version.key not in seen or wanted == f"copy:{version.pk}":
            copies.append(
                (f"copy:{version.pk}", f"{label_of(as_dict(version.definition), 'title')} ({version})")
            )
        seen.add(version.key)
    examples = [(f"bundled:{key}", label_of(bundled(key)["definition"], "title")) for key in bundled_keys()]
    return [
        ("blank", _("A blank")),
        (_("A bundled example, as a starting point"), examples),
        *([(_("A copy of"), copies)] if copies else []),
    ]


def _started(actor: User, definition: dict[str, Any], key: str, examples: list[Any]) -> ProcedureDefinition:
    try:
        return start_definition(actor, definition | {"key": key}, examples)
    except ValidationError as refusal:
        errors = refusal.update_error_dict({})
        raise ValidationError({name.removeprefix("definition."): errors[name] for name in errors}) from None


class _KeyForm(forms.Form):
    def clean_key(self) -> str:
        return narrow(self.cleaned_data["key"]).strip()


class StartForm(_KeyForm):
    origin = forms.ChoiceField(label=gettext_lazy("Begin from"))
    key = forms.CharField(
        label=pgettext_lazy("definition", "Key"),
        max_length=MAX_KEY,
        help_text=gettext_lazy("Its name in addresses and files, such as pressure_gauge. It cannot change."),
    )

    def __init__(self, **arguments: Any) -> None:
        super().__init__(**arguments)
        origin: Any = self.fields["origin"]
        origin.choices = _origins(self.data.get("origin") or self.initial.get("origin", ""))

    def start(self, actor: User) -> ProcedureDefinition:
        key, (origin, _colon, which) = self.cleaned_data["key"], self.cleaned_data["origin"].partition(":")
        if ProcedureDefinition.objects.filter(key__iexact=key).exists():
            raise ValidationError({"key": _("A definition has this key already. Choose another.")})
        content: dict[str, Any] = {"definition": _BLANK, "examples": []}
        if origin == "bundled":
            content = bundled(which)
        elif origin == "copy":
            version = ProcedureDefinition.objects.get(pk=which)
            content = {"definition": as_dict(version.definition), "examples": version.examples}
        return _started(actor, content["definition"], key, content["examples"])


class ImportForm(_KeyForm):
    file = forms.FileField(label=gettext_lazy("Definition's file"))
    key = forms.CharField(
        label=gettext_lazy("Under another key"),
        max_length=MAX_KEY,
        required=False,
        help_text=gettext_lazy("If its key is in use here, it becomes the draft of that one's next version."),
    )

    def clean_file(self) -> Any:
        return read_file(self.cleaned_data["file"].read(MAX_BYTES + 1))

    def start(self, actor: User) -> ProcedureDefinition:
        definition, examples = self.cleaned_data["file"]
        return _started(
            actor, definition, self.cleaned_data["key"] or as_text(definition.get("key")), examples
        )
