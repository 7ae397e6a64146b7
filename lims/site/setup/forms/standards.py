import json
from hashlib import sha256
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from calibration.forms import StudyForm
from calibration.models.studies import studied_quantities
from lims.core.forms.fields import DayField, TextField, entry_field, form_field
from lims.core.forms.rows import RowsField
from lims.core.text.numbers import per_unit
from lims.site.setup.forms.parts import Part, share_refusal
from lims.site.setup.needs import Need, Subject, needs, subjects
from lims.site.setup.services import OF_THE_CERTIFICATE, OF_THE_STANDARD
from lims.standards.figures import correction_columns, term_columns
from lims.standards.kinds import KINDS
from lims.standards.models import Standard, StandardCertificate
from lims.standards.plausibility import implausible_corrections

_OF_A_MATERIAL = ("lot", "certified_value", "temperature_coefficient")
_RANGE = ("range_low", "range_high")
_CHARACTERISTICS = "characteristics."


def _field_of(model: Any, name: str, **options: Any) -> forms.Field:
    field = form_field(model._meta.get_field(name), **options)
    assert field
    return field


class UsualStandardForm(Part):
    """One standard and its certificate. It collects the text: the models read it."""

    confirmed = forms.BooleanField(
        label=_("I have checked every value above against this standard's certificate"),
        error_messages={"required": _("Check the values against the certificate, and confirm them.")},
    )
    later = forms.BooleanField(label=_("Leave this standard for later"), required=False)

    def __init__(self, need: Need, **options: Any) -> None:
        self.need, self.kind, starting = need, KINDS[need.usual.kind], need.starting_values
        starting |= {_CHARACTERISTICS + key: value for key, value in starting.pop("characteristics").items()}
        super().__init__(prefix=need.usual.key, initial=starting, **options)
        unit, is_material = self.kind.measure.unit, self.kind.is_material
        own = {name: _field_of(Standard, name) for name in OF_THE_STANDARD}
        for name in _RANGE:
            own[name].label, own[name].required = f"{own[name].label}{per_unit(unit)}", True
        own |= {_CHARACTERISTICS + entry.key: entry_field(entry) for entry in self.kind.characteristics}
        certified = {
            "certificate_number": _field_of(StandardCertificate, "number"),
            "valid_from": DayField(label=_("Date of certification") if is_material else _("Valid from")),
            "valid_until": DayField(label=_("Valid until")),
            "issuer": _field_of(StandardCertificate, "issuer", required=False),
        }
        certified["issuer"].widget.attrs["placeholder"] = _("As at the top of the page")
        self.fields["terms"] = RowsField(term_columns(unit), label=_("Uncertainties"))
        if is_material:
            own = {name: field for name, field in own.items() if name not in _RANGE}
            certified |= {
                name: _field_of(StandardCertificate, name, required=True) for name in _OF_A_MATERIAL
            }
            certified["certified_value"].label = f"{certified['certified_value'].label}{per_unit(unit)}"
        else:
            own["accuracy"] = _field_of(StandardCertificate, "accuracy", required=False)
            own["accuracy"].label = _("Accuracy, as printed")
            own["accuracy"].widget.attrs["placeholder"] = _("From the terms below")
            self.fields["corrections"] = RowsField(
                correction_columns(unit),
                label=_("Corrections"),
                help_text=_("A correction is added to the reading: it is the error with its sign reversed."),
            )
        self.fields |= own | certified
        self._own, self._certified = list(own), list(certified)

    @property
    def certified_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self._certified]

    @property
    def own_fields(self) -> list[tuple[forms.BoundField, bool]]:
        """Each with whether it holds a starting value."""
        return [
            (self[name], bool(self.initial.get(name)) and self._is_as_offered(name)) for name in self._own
        ]

    @property
    def has_starting_terms(self) -> bool:
        return any(term["value"] for term in self.initial["terms"])

    def _is_as_offered(self, name: str) -> bool:
        value, offered = self[name].value(), self.initial.get(name)
        if isinstance(value, list):
            value = [{key: cell for key, cell in row.items() if cell} for row in value]
            offered = [{key: cell for key, cell in row.items() if cell} for row in offered or ()]
        return (value or None) == (offered or None)

    @property
    def is_filled_in(self) -> bool:
        """A proposed number may have moved on since the page was shown, so it does not count."""
        if not self.is_bound or self["later"].value():
            return False
        return not all(self._is_as_offered(name) for name in self.fields if name != "number")

    def full_clean(self) -> None:
        self.empty_permitted = not self.is_filled_in
        super().full_clean()

    def has_changed(self) -> bool:
        return self.is_filled_in

    def clean_issuer(self) -> str:
        issuer: str = self.cleaned_data["issuer"] or self.data.get("issuer", "").strip()
        if not issuer:
            raise ValidationError(_("Say who issued it, here or at the top of the page."))
        return issuer

    @property
    def values(self) -> dict[str, Any]:
        typed = self.cleaned_data
        values = {name: typed[name] for name in (*OF_THE_STANDARD, *OF_THE_CERTIFICATE) if name in typed}
        stated = {entry.key: typed[_CHARACTERISTICS + entry.key] for entry in self.kind.characteristics}
        return values | {"characteristics": stated, "confirmed": typed["confirmed"]}

    def question(self, certificate: StandardCertificate) -> list[str]:
        """Doubts about its corrections. The tick holds only for the figures that were questioned."""
        asked = sha256(json.dumps([certificate.terms, certificate.corrections]).encode()).hexdigest()[:16]
        name = self.add_prefix("as_certified")
        if not (doubts := implausible_corrections(certificate)):
            return []
        self.fields["as_certified"] = forms.BooleanField(
            label=_("I have checked these corrections against the certificate"),
            required=False,
            widget=forms.CheckboxInput({"value": asked}),
        )
        if self.data.get(name) == asked:
            return []
        self.data = self.data.copy()  # type: ignore[attr-defined]
        self.data.pop(name, None)
        return doubts


class OptionalStudyForm(StudyForm):
    """A study of one subject, which may be left empty."""

    def __init__(self, subject: Subject, **options: Any) -> None:
        self.is_read_once = subject.is_read_once
        self.title, quantity = studied_quantities()[subject.key]
        super().__init__(prefix=f"study.{subject.key}", initial={"subject": subject.key}, **options)
        del self.fields["notes"], self.fields["seen_version"]
        self.fields["subject"].widget = forms.HiddenInput()
        for name in ("deviation", *_RANGE):
            self.fields[name].label = f"{self.fields[name].label}{per_unit(quantity.unit)}"
        self.order_fields(["performed_on", "deviation", "count", "readings", *_RANGE])
        self.fields["is_for_any_item"] = self.fields.pop("is_for_any_item")
        self.fields["readings"].help_text = _("In place of s and n: one to a line, or pasted.")
        self.empty_permitted = True

    def add_prefix(self, field_name: str) -> str:
        return f"{self.prefix}.{field_name}"

    def is_valid(self) -> bool:
        return not self.has_changed() or super().is_valid()


class StandardsForm(forms.Form):
    """The whole step. What is registered has no form, unless the page was shown before it was."""

    issuer = TextField(
        label=_("Who issued your standards' certificates?"),
        max_length=100,
        required=False,
        help_text=_("It holds for each certificate below that names no other issuer."),
    )

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        found, studied = needs(), subjects()
        self.met = [need for need in found if need.standard]
        self.standards = [
            UsualStandardForm(need, **self._sent(options, f"{need.usual.key}.number"))
            for need in found
            if not need.standard or f"{need.usual.key}.number" in self.data
        ]
        self.studied = [studied_quantities()[subject.key][0] for subject in studied if subject.is_studied]
        self.studies = [
            OptionalStudyForm(subject, **self._sent(options, f"study.{subject.key}.subject"))
            for subject in studied
            if not subject.is_studied or f"study.{subject.key}.subject" in self.data
        ]

    def _sent(self, options: dict[str, Any], name: str) -> dict[str, Any]:
        return options if name in self.data else {}

    @property
    def filled_standards(self) -> dict[str, UsualStandardForm]:
        return {str(form.prefix): form for form in self.standards if form.is_filled_in}

    @property
    def filled_studies(self) -> dict[str, OptionalStudyForm]:
        return {str(form.prefix): form for form in self.studies if form.is_bound and form.has_changed()}

    def is_valid(self) -> bool:
        parts = [*self.filled_standards.values(), *self.filled_studies.values()]
        checked = [super().is_valid(), *(part.is_valid() for part in parts)]
        return all(checked)

    def refuse(self, refusal: ValidationError) -> None:
        share_refusal(self, [*self.filled_standards.values(), *self.filled_studies.values()], refusal)
