import json
from hashlib import sha256
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from lims.core.forms.fields import RegisterForm, TextField, entry_field
from lims.core.forms.rows import RowsField
from lims.core.text.language import local
from lims.core.text.numbers import per_unit
from lims.core.text.reasons import MAX_REASON
from lims.files.uploads import SCAN_LIMITS, UploadField
from lims.standards.figures import correction_columns, term_columns
from lims.standards.kinds import KINDS
from lims.standards.models import AddedKind, IntermediateCheck, Standard, StandardCertificate
from lims.standards.pieces import piece_columns
from lims.standards.plausibility import (
    further_objections,
    implausible_corrections,
    implausible_limit,
    warnings_on,
)
from lims.standards.services import FIXED_IN_USE, is_in_use

_OF_A_MATERIAL = ("lot", "certified_value", "temperature_coefficient")
_USUAL_TERMS = {
    "balance": _("A balance usually has its repeatability, eccentricity and error. You may type 0.5 mg."),
    "thermometer": _("A thermometer usually has its correction's uncertainty or its error, and its reading."),
    "bath": _("A bath usually has its uniformity and its stability. Enter a spread of 0.04 °C as ±0.02."),
}


class KindForm(RegisterForm):
    class Meta(RegisterForm.Meta):
        model = AddedKind
        fields = ["name", "name_en", "key", "unit", "is_set"]
        help_texts = {
            "key": _("A definition names the kind by this, such as weight or gauge_block."),
            "unit": _("Of its range, corrections and uncertainties, such as g, MPa or mm."),
            "is_set": _("Such as a box of weights, where each piece has its own correction and uncertainty."),
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name in FIXED_IN_USE if self.instance.pk and is_in_use(self.instance) else ():
            self.fields[name].disabled = True
            self.fields[name].help_text = _("This cannot change, as the kind is in use.")


class StandardForm(RegisterForm):
    class Meta(RegisterForm.Meta):
        model = Standard
        fields = [
            *("kind", "number", "name", "name_en", "model", "maker", "range_low", "range_high"),
            *("notes", "in_service"),
        ]
        help_texts = {"number": _("The serial number, or the laboratory's own. Certificates print it.")}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        units = (
            f"{local(kind.title)} {kind.measure.unit}" for kind in KINDS.values() if not kind.is_material
        )
        hint = _("In the unit of its kind: %(units)s. A reference material has none.")
        self.fields["range_low"].help_text = hint % {"units": ", ".join(units)}
        for key, kind in KINDS.items():
            for entry in kind.characteristics:
                self.fields[f"{key}.{entry.key}"] = field = entry_field(entry)
                field.widget.attrs["data-of-kind"] = key
                field.help_text = _("Runs hold this against what their specification asks.")
                if key == self.instance.kind:
                    self.initial[f"{key}.{entry.key}"] = self.instance.characteristics.get(entry.key, "")
        for name in ("notes", "in_service"):
            self.fields[name] = self.fields.pop(name)

    def clean(self) -> None:
        prefix = f"{self.cleaned_data.get('kind')}."
        self.instance.characteristics = {
            name.removeprefix(prefix): self.data.get(name, "")
            for name in self.fields
            if name.startswith(prefix)
        }
        super().clean()


class StandardCertificateForm(RegisterForm):
    new_scan = UploadField(scan=True, label=_("Scan"), help_text=SCAN_LIMITS)

    class Meta(RegisterForm.Meta):
        model = StandardCertificate
        fields = [
            *("issuer", "number", "valid_from", "valid_until", "accuracy", "new_scan"),
            *_OF_A_MATERIAL,
            *("pieces", "terms", "corrections", "is_void"),
        ]
        help_texts = {"accuracy": _("As your certificates are to print it, such as “U = 0.04 °C (k = 2)”.")}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        unit = self.instance.standard.unit
        self.fields["terms"] = RowsField(
            term_columns(unit),
            label=_("Uncertainties"),
            help_text=_(
                "Each name is one term of the budget. For a term that depends on the range, repeat its name "
                "with each range. An empty range means everywhere, and an empty ν means infinite."
            )
            + f" {_USUAL_TERMS.get(self.instance.standard.kind, '')}",
        )
        self.fields["corrections"] = RowsField(
            correction_columns(unit),
            label=_("Corrections"),
            help_text=_(
                "A correction is added to the reading: it is the error with its sign reversed. Between two "
                "points it is interpolated. Leave this empty for a standard that is used without corrections."
            ),
        )
        if self.instance.standard.is_set:
            self._ask_for_pieces(unit)
        else:
            del self.fields["pieces"]
        is_material = self.instance.standard.is_material
        for name in _OF_A_MATERIAL:
            self.fields[name].required = True
        for name in ("corrections", "accuracy") if is_material else _OF_A_MATERIAL:
            del self.fields[name]
        if is_material:
            self.fields["valid_from"].label = _("Date of certification")
        if not self.instance.pk:
            del self.fields["is_void"]
        # What is stored has been through this form, or was warned of.
        self._known = warnings_on(self.instance) if self.instance.pk else []

    def _ask_for_pieces(self, unit: str) -> None:
        del self.fields["corrections"]
        self.fields["pieces"] = RowsField(
            piece_columns(unit),
            label=_("Pieces"),
            help_text=_(
                "A piece's correction is its true value less its nominal value: enter 0 for one that is used "
                "by its class. Tell pieces of one nominal value apart by a mark, such as *."
            ),
        )
        self.fields["terms"].label = _("Further uncertainties")
        self.fields["terms"].help_text = _(
            "Optional. Terms of the whole load, such as drift or buoyancy. They may depend on the range."
        )

    def full_clean(self) -> None:
        super().full_clean()
        if not self.is_bound or self.errors:
            return
        if objections := [each for each in further_objections(self.instance) if each not in self._known]:
            self.add_error(None, ValidationError(objections))
        elif doubts := [each for each in implausible_corrections(self.instance) if each not in self._known]:
            self._question(doubts)

    def _question(self, doubts: list[str]) -> None:
        """The tick holds for the figures that were questioned, and not for others that are typed with it."""
        table = "pieces" if self.instance.pieces else "corrections"
        typed = [self.instance.terms, getattr(self.instance, table)]
        asked = sha256(json.dumps(typed).encode()).hexdigest()[:16]
        if self.data.get("as_certified") == asked:
            return
        self.data = self.data.copy()  # type: ignore[attr-defined]
        self.data.pop("as_certified", None)
        self.fields["as_certified"] = forms.BooleanField(
            label=_("I have checked these corrections against the certificate"),
            required=False,
            widget=forms.CheckboxInput({"value": asked}),
        )
        names = [name for name in self.fields if name != "as_certified"]
        self.order_fields([*names[: names.index(table) + 1], "as_certified"])
        self.add_error(table, ValidationError(doubts))


class CheckForm(RegisterForm):
    class Meta(RegisterForm.Meta):
        model = IntermediateCheck
        fields = ["checked_on", "point", "error", "limit", "notes"]
        help_texts = {
            "error": _("Its corrected reading, less the true value."),
            "limit": _("An error beyond this takes the standard out of service."),
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name in ("point", "error", "limit"):
            self.fields[name].label = f"{self.fields[name].label}{per_unit(self.instance.standard.unit)}"

    def full_clean(self) -> None:
        """The tick holds for the limit that was questioned, and not for another that is typed with it."""
        super().full_clean()
        if not self.is_bound or self.errors or not (doubts := implausible_limit(self.instance)):
            return
        if self.data.get("as_meant") == (asked := f"{self.instance.point} {self.instance.limit}"):
            return
        self.data = self.data.copy()  # type: ignore[attr-defined]
        self.data.pop("as_meant", None)
        self.fields["as_meant"] = forms.BooleanField(
            label=_("I have checked this permitted error"),
            required=False,
            widget=forms.CheckboxInput({"value": asked}),
        )
        self.order_fields(["checked_on", "point", "error", "limit", "as_meant"])
        self.add_error("limit", ValidationError(doubts))


class VoidForm(forms.Form):
    reason = TextField(
        label=_("Reason"),
        max_length=MAX_REASON,
        help_text=_("This does not put the standard back in service."),
    )
