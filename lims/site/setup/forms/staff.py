from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibration.authorisations import Standing, standings
from calibration.models.authorisations import AUTHORISED_ROLES
from calibration.views.authorisations import USUAL_TERM
from lims.accounts.models import Role, User
from lims.accounts.passwords.invitations import links_can_be_mailed
from lims.core.forms.fields import CodeField, DayField, EmailField, TextField
from lims.instruments.kinds import kinds_in_use
from lims.site.setup.forms.parts import Part, share_refusal
from lims.site.setup.staff import MAX_PEOPLE, Appointment

SPARE_ROWS = 3
# Certificates print it, so it is Chinese whatever the page's language.
USUAL_POST = "授权签字人"


class PersonForm(Part):
    """One row: a member of staff, who can be given more, or someone new."""

    name = TextField(label=_("full name"), max_length=100, required=False)
    username = CodeField(label=_("login name"), max_length=100, required=False)
    post = TextField(label=_("post"), max_length=100, required=False)
    email = EmailField(label=_("email"), max_length=254, required=False)
    roles = forms.MultipleChoiceField(choices=Role.choices, required=False)
    procedures = forms.MultipleChoiceField(required=False)

    def __init__(self, offered: Sequence[tuple[str, str]], user: User | None = None, **options: Any) -> None:
        super().__init__(**options)
        self.user, self.offered = user, offered
        self.standings: list[Standing] = []
        self.fields["procedures"].choices = kinds_in_use()  # type: ignore[attr-defined]
        for name in ("name", "username", "post", "email"):
            field = self.fields[name]
            field.widget.attrs |= {"aria-label": field.label, "autocomplete": "off"}
        self.fields["username"].widget.attrs["placeholder"] = _("The name in pinyin")
        self.fields["email"].widget.attrs["placeholder"] = _("Email, to mail the link")

    @property
    def role_ticks(self) -> list[tuple[Role, bool, bool]]:
        """Each role, whether it is ticked, and whether it is held already."""
        ticked, held = self["roles"].value() or (), self.user.roles if self.user else ()
        return [(role, role in ticked, role in held) for role in Role]

    @property
    def procedure_ticks(self) -> list[tuple[str, str, bool, list[Standing]]]:
        ticked = self["procedures"].value() or ()
        return [
            (
                key,
                title,
                key in ticked,
                [s for s in self.standings if s.procedure == key and s.days_left >= 0],
            )
            for key, title in self.offered
        ]

    @property
    def appointment(self) -> Appointment | None:
        """None for a row that was left as it was shown."""
        typed = self.cleaned_data
        if self.user:
            is_filled = typed["roles"] or typed["procedures"] or typed["post"]
        else:
            is_filled = typed["name"] or typed["username"] or typed["email"]
        if typed["post"] == USUAL_POST and not (self.user or Role.SIGNATORY in typed["roles"]):
            typed["post"] = ""
        return Appointment(self.user, **typed) if is_filled else None


class StaffForm(forms.Form):
    """Everyone on one page. `ticked` are the procedures that new rows start with, and the only ones shown."""

    valid_from = DayField(
        label=_("Valid from"), help_text=_("A technician's must cover the day of calibration.")
    )
    valid_until = DayField(label=_("Valid until"))
    basis = TextField(
        label=_("Basis"),
        max_length=200,
        required=False,
        help_text=_("Such as an examination or an appointment."),
    )

    def __init__(self, ticked: Sequence[str] = (), **options: Any) -> None:
        today = timezone.localdate()
        super().__init__(initial={"valid_from": today, "valid_until": today + USUAL_TERM}, **options)
        self.asks_for_email = links_can_be_mailed()
        offered = [(key, title) for key, title in kinds_in_use() if key in ticked or not ticked]
        staff = list(User.objects.filter(customer=None, is_active=True).order_by("pk"))
        held = defaultdict(list)
        for standing in standings(staff):
            held[standing.user.pk].append(standing)
        self.known = [PersonForm(offered, user, prefix=f"user.{user.pk}", **options) for user in staff]
        for row, user in zip(self.known, staff, strict=True):
            row.standings = held[user.pk]
        vacant = [role for role in AUTHORISED_ROLES if not any(user.holds(role) for user in staff)]
        starts: list[dict[str, Any]] = [
            {"roles": [role], "post": USUAL_POST if role == Role.SIGNATORY else ""} for role in vacant
        ]
        sent = sum(f"new.{n}.name" in self.data for n in range(MAX_PEOPLE))
        starts += [{}] * (1 if vacant else SPARE_ROWS)
        self.new = [
            PersonForm(offered, prefix=f"new.{n}", initial=start | {"procedures": ticked}, **options)
            for n, start in enumerate([{}] * sent if self.is_bound else starts)
        ]

    @property
    def rows(self) -> list[PersonForm]:
        return [*self.known, *self.new]

    def is_valid(self) -> bool:
        checked = [super().is_valid(), *(row.is_valid() for row in self.rows)]
        return all(checked)

    @property
    def people(self) -> dict[str, Appointment]:
        return {str(row.prefix): person for row in self.rows if (person := row.appointment)}

    def refuse(self, refusal: ValidationError) -> None:
        share_refusal(self, self.rows, refusal)
