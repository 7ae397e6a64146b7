from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from calibration.attachments import rules
from calibration.attachments.models import MAX_CAPTION, Attachment, Holder
from calibration.models import Run
from lims.accounts.models import User
from lims.core.forms.fields import TextField
from lims.core.models import stale_error
from lims.core.tags import named
from lims.core.text.reasons import MAX_REASON
from lims.files.uploads import SCAN_ENDINGS
from lims.instruments.models import Instrument
from lims.orders.models import Order, OrderItem

# The page's script sends one at a time, so only a browser without it meets this.
MAX_AT_ONCE = 10


class _SeveralFiles(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.Field):
    """It only collects them: each is judged alone, so that one bad file does not cost the others."""

    widget = _SeveralFiles({"accept": SCAN_ENDINGS})
    default_error_messages = {"required": _("Choose a file, or take a photograph.")}

    def validate(self, value: list[UploadedFile]) -> None:
        super().validate(value)
        if len(value) > MAX_AT_ONCE:
            raise ValidationError(_("Send at most %(limit)d files at once.") % {"limit": MAX_AT_ONCE})


def _sharing(holder: Holder) -> forms.BooleanField:
    hint = _("The customer sees it once the certificate is issued.") if isinstance(holder, Run) else ""
    return forms.BooleanField(label=_("Show to the customer"), required=False, help_text=hint)


def _caption() -> TextField:
    return TextField(label=_("Caption"), required=False, max_length=MAX_CAPTION)


def _choices(page: Holder | Instrument, user: User) -> dict[str, tuple[Holder, str]]:
    """What a page can attach to, by the form's value for it. The first is the likeliest."""
    items = OrderItem.objects.visible_to(user)
    if isinstance(page, Instrument):
        stays = items.filter(instrument=page).select_related("order__customer").order_by("-pk")
        return {
            str(stay.pk): (stay, f"{stay.order} · {stay.order.received_on} · {named(stay.order.customer)}")
            for stay in stays
        }
    choices: dict[str, tuple[Holder, str]] = {"": (page, str(_("The whole order")))}
    if isinstance(page, Order):
        for item in items.filter(order=page).select_related("instrument"):
            choices[str(item.pk)] = item, f"{item} · {named(item.instrument)} {item.instrument.serial_number}"
    return choices


class AttachForm(forms.Form):
    """On an order's or an instrument's page, it also asks which item."""

    uploads = FilesField(label=pgettext_lazy("attachment", "Files"))

    def __init__(self, page: Holder | Instrument, user: User, **options: Any) -> None:
        super().__init__(auto_id="attach-%s", **options)
        choices = _choices(page, user)
        self.holders = {key: holder for key, (holder, _label) in choices.items()}
        # None for an instrument that has never been booked in.
        self.first = next(iter(self.holders.values()), None)
        if isinstance(page, Order | Instrument):
            self.fields["item"] = forms.ChoiceField(
                label=_("Attach to"),
                choices=[(key, label) for key, (_holder, label) in choices.items()],
                required=isinstance(page, Instrument),
            )
        self.fields["caption"] = _caption()
        if self.first and rules.allows(rules.may_share, user, self.first):
            self.fields["is_shared"] = _sharing(self.first)

    @property
    def holder(self) -> Holder:
        return self.holders[self.cleaned_data.get("item", "")]


class ChangeForm(forms.Form):
    """It has the fields that this person may change."""

    seen_version = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, attachment: Attachment, user: User, **options: Any) -> None:
        now = {
            "caption": attachment.caption,
            "is_shared": attachment.is_shared,
            "seen_version": attachment.version,
        }
        super().__init__(initial=now, **options)
        # A caption that was typed just as the run was submitted is refused in words, not dropped.
        if "caption" in self.data or rules.allows(rules.may_describe, user, attachment):
            self.fields["caption"] = _caption()
        if rules.allows(rules.may_share, user, attachment.holder):
            self.fields["is_shared"] = _sharing(attachment.holder)

    def clean_seen_version(self) -> None:
        if self.cleaned_data["seen_version"] != str(self.initial["seen_version"]):
            self.add_error(None, stale_error())


class RemovalForm(forms.Form):
    reason = TextField(label=_("Reason"), max_length=MAX_REASON, widget=forms.Textarea({"rows": 2}))
