import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from lims.accounts.models import User
from lims.core.forms.fields import RegisterForm, TextField, entry_field
from lims.core.tags import named
from lims.core.text.language import local
from lims.core.text.numbers import per_unit
from lims.customers.models import Customer
from lims.instruments.kinds import KINDS
from lims.instruments.models import Instrument, InstrumentQuerySet
from lims.orders.booking import QuestionError
from lims.orders.details import DESCRIBED, label_of
from lims.orders.models import DECISION_RULES, CalibrationRequest, Order, OrderItem


def _rules() -> list[tuple[str, Any]]:
    return [("", _("Not asked for")), *((key, local(name)) for key, name in DECISION_RULES.items())]


def _points_field(unit: str) -> TextField:
    return TextField(
        label=_("Points asked for") + per_unit(unit),
        max_length=2000,
        required=False,
        help_text=_("With spaces between them. Leave empty for the usual points."),
    )


class OrderForm(RegisterForm):
    decision_rule = forms.ChoiceField(label=_("Statement of conformity"), choices=_rules, required=False)

    class Meta(RegisterForm.Meta):
        model = Order
        fields = [
            *("customer", "brought_by", "received_on", "promised_on"),
            *("decision_rule", "prints_next_date", "notes"),
        ]
        help_texts = {
            "notes": _("Only staff see these."),
            "prints_next_date": _("It follows from each instrument's interval."),
        }

    def __init__(self, *args: Any, user: User, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["customer"].queryset = Customer.objects.visible_to(user)  # type: ignore[attr-defined]


class ReturnForm(RegisterForm):
    class Meta(RegisterForm.Meta):
        model = Order
        fields = ["returned_on", "returned_to"]
        help_texts = {"returned_to": _("Who collected the items, or the courier and its tracking number.")}

    def __init__(self, owed: int, **options: Any) -> None:
        super().__init__(**options)
        if owed and not self.instance.returned_on:
            self.fields["despite_owed"] = forms.BooleanField(
                label=_("Give the items back although certificates are still owed"),
                help_text=_("Runs that have been started go on. The other items leave without one."),
                error_messages={"required": _("Tick this to confirm, or wait for the certificates.")},
            )


class BookingForm(forms.Form):
    """Collects a list of items of one kind: `book_items` reads it."""

    # Not a TextField, which would turn the tabs between pasted columns into spaces.
    listed = forms.CharField(
        label=_("Serial numbers"),
        max_length=100_000,
        strip=False,
        widget=forms.Textarea({"rows": 8, "autofocus": True}),
        help_text=_(
            "Typed, scanned, or pasted from a spreadsheet, whose next column may note a defect. J-01~J-10 is "
            "a range; a number in quotation marks is taken as it is. For items that have been here before, "
            "that is all. Describe new ones below."
        ),
    )
    insist = forms.BooleanField(
        label=_("The lines asked about are right: book each as typed, as an item of its own"), required=False
    )
    # The keys of the questions that were shown, so that the tick answers no other.
    asked = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, procedure: str, **options: Any) -> None:
        super().__init__(**options)
        self.procedure, kind = procedure, KINDS[procedure]
        for entry in kind.entries:
            self.fields[f"item.{entry.key}"] = field = entry_field(entry)
            field.required = False
        for name in DESCRIBED:
            self.fields[name] = TextField(label=label_of(name), max_length=200, required=name == "name")
        self.initial.update(name=kind.title.zh, name_en=kind.title.en)
        if kind.point:
            self.fields["points"] = _points_field(kind.point.unit)
        self._offer_to_insist(bool(self.data.get("asked")))

    def _offer_to_insist(self, is_offered: bool) -> None:
        self.fields["insist"].widget = forms.CheckboxInput() if is_offered else forms.HiddenInput()

    @property
    def insisted(self) -> set[str]:
        return set(self.cleaned_data["asked"].split()) if self.cleaned_data["insist"] else set()

    def ask(self, refusal: ValidationError) -> None:
        """Offer an empty tick for the questions in a refusal."""
        errors = refusal.update_error_dict({}).get("listed", [])
        if keys := {error.key for error in errors if isinstance(error, QuestionError)}:
            asked = " ".join(sorted(keys | self.insisted))
            self.data = {name: self.data.get(name) for name in self.fields} | {
                "asked": asked,
                "insist": False,
            }
            self._offer_to_insist(True)

    def like(self) -> Instrument:
        data = self.cleaned_data
        item = {name.removeprefix("item."): text for name, text in data.items() if name.startswith("item.")}
        return Instrument(procedure=self.procedure, item=item, **{name: data[name] for name in DESCRIBED})


class ItemForm(forms.Form):
    condition = TextField(
        label=_("Condition on receipt"),
        max_length=200,
        required=False,
        help_text=_("What is wrong with it. Leave empty if nothing is."),
    )

    def __init__(self, item: OrderItem, **options: Any) -> None:
        super().__init__(initial={"condition": item.condition, "points": " ".join(item.points)}, **options)
        if point := item.instrument.kind.point:
            self.fields["points"] = _points_field(point.unit)


class InstrumentsField(forms.ModelMultipleChoiceField):
    widget = forms.CheckboxSelectMultiple

    def __init__(self, instruments: InstrumentQuerySet, **options: Any) -> None:
        super().__init__(instruments, required=False, **options)
        self.unknown = _("One of the ticked instruments is not on the list. Check it, and try again.")
        self.error_messages["invalid_choice"] = self.unknown

    @staticmethod
    def ids_in(ticked: list[str] | None) -> list[int]:
        return [int(text) for text in ticked or [] if re.fullmatch("[0-9]{1,12}", text)]

    def clean(self, value: Any) -> Any:
        # SQLite cannot even look for a number that is too long.
        if len(self.ids_in(value)) != len(value or []):
            raise ValidationError(self.unknown)
        return super().clean(value)

    def label_from_instance(self, obj: Any) -> str:
        return f"{named(obj)} {obj.serial_number} {obj.model}".strip()


class RequestForm(RegisterForm):
    decision_rule = forms.ChoiceField(
        label=_("Statement of conformity"),
        choices=_rules,
        required=False,
        help_text=_(
            "Simple acceptance passes an error within the tolerance. "
            "A guard band passes it only if the error and its uncertainty together are within it."
        ),
    )

    class Meta(RegisterForm.Meta):
        model = CalibrationRequest
        fields = ["new_items", "wanted_on", "decision_rule", "prints_next_date", "note"]
        help_texts = {
            "new_items": _("For each: what it is, its size or range, and its serial number."),
            "prints_next_date": _("It follows from each instrument's interval."),
            "note": _("Such as the points to calibrate, or how the items will come."),
        }

    def __init__(self, instruments: InstrumentQuerySet, **options: Any) -> None:
        super().__init__(**options)
        # Not a field of the model's form: `send_request` stores them.
        self.fields["instruments"] = InstrumentsField(instruments)


class AcceptForm(RegisterForm):
    """The order that a request becomes, filled in with its wishes."""

    decision_rule = OrderForm.declared_fields["decision_rule"]

    class Meta(OrderForm.Meta):
        fields = [name for name in OrderForm.Meta.fields if name != "customer"]

    def __init__(self, asked: CalibrationRequest, **options: Any) -> None:
        super().__init__(**options)
        if known := asked.known:
            hint = _("Untick any that did not come.")
            self.fields["arrived"] = InstrumentsField(known, label=_("Items that arrived"), help_text=hint)
            self.initial["arrived"] = [instrument.pk for instrument in known]
            self.order_fields(["arrived"])


class DeclineForm(forms.Form):
    reason = TextField(
        label=_("Reason"),
        max_length=500,
        widget=forms.Textarea({"rows": 3, "autofocus": True}),
        help_text=_("The customer sees this."),
    )
