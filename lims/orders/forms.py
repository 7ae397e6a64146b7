import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext

from lims.accounts.models import User
from lims.core.forms.fields import DayField, RegisterForm, TextField, entry_field
from lims.core.lists.choosing import CustomerSelect
from lims.core.tags import named
from lims.core.text.language import local
from lims.core.text.numbers import per_unit
from lims.customers.models import Customer
from lims.customers.parts import offer_part
from lims.instruments.kinds import NO_PROCEDURE, first_names, kind_at
from lims.instruments.models import Instrument, InstrumentQuerySet
from lims.orders.booking import QuestionError
from lims.orders.details import DESCRIBED, label_of
from lims.orders.models import DECISION_RULES, CalibrationRequest, Order, OrderItem
from lims.orders.needs import NeedError
from lims.orders.stages import Stage
from lims.orders.verifications import verifying_procedures


def _rules() -> list[tuple[str, Any]]:
    return [("", _("Not asked for")), *((key, local(name)) for key, name in DECISION_RULES.items())]


def _points_field(unit: str, *, is_verification: bool) -> TextField:
    label = pgettext("verification", "Points asked for") if is_verification else _("Points asked for")
    return TextField(
        label=label + per_unit(unit),
        max_length=2000,
        required=False,
        help_text=_("With spaces between them. Leave empty for the usual points."),
    )


class _AskingForm(RegisterForm):
    """It asks which service only where the laboratory can verify, or verification is asked for already."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if self.instance.is_verification or "service" in self.data or verifying_procedures():
            self.fields["service"].required = False
            self.fields["service"].help_text = _(
                "A verification ends in a verdict by its regulation, and a pass has its own last valid day."
            )
        else:
            del self.fields["service"]

    def clean_service(self) -> str:
        service: str = self.cleaned_data["service"] or self.instance.service
        return service


class OrderForm(_AskingForm):
    decision_rule = forms.ChoiceField(label=_("Statement of conformity"), choices=_rules, required=False)

    class Meta(RegisterForm.Meta):
        model = Order
        fields = [
            *("customer", "contact", "brought_by", "received_on", "promised_on"),
            *("service", "decision_rule", "prints_next_date", "notes"),
        ]
        widgets = {"customer": CustomerSelect}
        help_texts = {
            "notes": _("Only staff see these."),
            "prints_next_date": _("It follows from each instrument's interval."),
        }

    def __init__(self, *args: Any, user: User, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["customer"].queryset = Customer.objects.visible_to(user)  # type: ignore[attr-defined]
        offer_part(self, "contact")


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

    def __init__(self, procedure: str, *, is_verification: bool = False, **options: Any) -> None:
        super().__init__(**options)
        self.procedure, kind = procedure, kind_at(procedure)
        for entry in kind.entries:
            self.fields[f"item.{entry.key}"] = field = entry_field(entry)
            field.required = False
            if entry.is_needed:
                self.fields["later"] = forms.BooleanField(
                    label=_("It will be measured later: book without it"),
                    required=False,
                    widget=forms.CheckboxInput if self.data.get("later") else forms.HiddenInput,
                )
        for name in DESCRIBED:
            self.fields[name] = TextField(label=label_of(name), max_length=200, required=False)
        self.initial.update(first_names(procedure))
        if procedure == NO_PROCEDURE:
            self.fields["name"].help_text = _("Say what it is, such as a vernier calliper.")
        else:
            self.fields["name"].required = True
        if kind.point:
            self.fields["points"] = _points_field(kind.point.unit, is_verification=is_verification)
        self._offer_to_insist(bool(self.data.get("asked")))

    def _offer_to_insist(self, is_offered: bool) -> None:
        self.fields["insist"].widget = forms.CheckboxInput() if is_offered else forms.HiddenInput()

    @property
    def insisted(self) -> set[str]:
        return set(self.cleaned_data["asked"].split()) if self.cleaned_data["insist"] else set()

    def ask(self, refusal: ValidationError) -> None:
        """Offer an empty tick for the questions in a refusal, and an answer where there is one."""
        for name, (error, *_others) in refusal.update_error_dict({}).items():
            if isinstance(error, NeedError):
                self.data = {each: self.data.get(each) for each in self.fields} | {name: error.offered}
                self.fields["later"].widget = forms.CheckboxInput()
                self.fields["listed"].widget.attrs["autofocus"] = False
                self.fields[name].widget.attrs["autofocus"] = True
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
        if data.get("later"):
            # The offered figure may still stand in its field.
            item |= {entry.key: "" for entry in kind_at(self.procedure).entries if entry.is_needed}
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
            self.fields["points"] = _points_field(point.unit, is_verification=item.order.is_verification)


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


class ItemsField(InstrumentsField):
    def __init__(self, items: QuerySet[OrderItem], **options: Any) -> None:
        super().__init__(items, **options)  # type: ignore[arg-type]
        self.unknown = _("A ticked item has since had a run started or a certificate filed, or is gone.")
        self.error_messages["invalid_choice"] = self.unknown


class ProgressForm(forms.Form):
    stage = forms.ChoiceField(label=_("Progress"), choices=Stage)
    stage_on = DayField(label=_("Date"), required=False, help_text=_("Leave empty for today."))
    subcontractor = TextField(
        label=_("Subcontractor"), max_length=200, required=False, help_text=_("Only staff see this.")
    )

    def __init__(self, items: QuerySet[OrderItem], ticked: list[int], **options: Any) -> None:
        super().__init__(**options)
        self.fields["items"] = ItemsField(items)
        self.listed = list(items)
        chosen = [item for item in self.listed if item.pk in ticked] or self.listed
        if all(item.instrument.has_procedure for item in self.listed):
            self.fields["stage"].choices = [(s.value, s.label) for s in (Stage.WAITING, Stage.SUBCONTRACTED)]  # type: ignore[attr-defined]
        self.initial["items"] = ticked if len(self.listed) > 1 else [item.pk for item in self.listed]
        self.initial["stage"] = _likely_next(chosen[0]) if chosen else Stage.WAITING

    @property
    def ticked(self) -> list[int]:
        return InstrumentsField.ids_in([str(each) for each in self["items"].value() or []])


def _likely_next(item: OrderItem) -> Stage:
    if item.instrument.has_procedure:
        return Stage.SUBCONTRACTED if item.stage == Stage.WAITING else Stage.WAITING
    return Stage.IN_HAND if item.stage == Stage.WAITING and not item.order.returned_on else Stage.DONE


class RequestForm(_AskingForm):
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
        fields = ["new_items", "wanted_on", "service", "decision_rule", "prints_next_date", "note"]
        help_texts = {
            "new_items": _("For each: what it is, its size or range, and its serial number."),
            "prints_next_date": _("It follows from each instrument's interval."),
            "note": _("Such as the points to calibrate, or how the items will come."),
        }

    def __init__(self, instruments: InstrumentQuerySet, **options: Any) -> None:
        super().__init__(**options)
        # Not a field of the model's form: `send_request` stores them.
        self.fields["instruments"] = InstrumentsField(instruments)


class AcceptForm(_AskingForm):
    """The order that a request becomes, filled in with its wishes."""

    decision_rule = OrderForm.declared_fields["decision_rule"]

    class Meta(OrderForm.Meta):
        fields = [name for name in OrderForm.Meta.fields if name != "customer"]

    def __init__(self, asked: CalibrationRequest, **options: Any) -> None:
        super().__init__(**options)
        self.instance.customer_id = asked.customer_id
        offer_part(self, "contact")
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
