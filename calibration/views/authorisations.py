from typing import Any

from dateutil.relativedelta import relativedelta
from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibration.authorisations import authorise, save_authorisation, standings
from calibration.exports.lists import authorisation_table
from calibration.models import Authorisation
from calibration.models.authorisations import AUTHORISED_ROLES
from calibration.procedures import procedures
from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role, User
from lims.core.forms.fields import DayField, RegisterForm, TextField
from lims.core.forms.pages import form_page, posted
from lims.core.spreadsheets.exports import send_export, wants_export
from lims.instruments.kinds import kind_choices

USUAL_TERM = relativedelta(years=3, days=-1)


class AuthoriseForm(forms.Form):
    procedures = forms.MultipleChoiceField(
        label=_("Procedures"), choices=kind_choices, widget=forms.CheckboxSelectMultiple
    )
    roles = forms.MultipleChoiceField(label=_("Role"), widget=forms.CheckboxSelectMultiple)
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

    def __init__(self, person: User, **options: Any) -> None:
        held, today = [role for role in AUTHORISED_ROLES if person.holds(role)], timezone.localdate()
        initial = {"valid_from": today, "valid_until": today + USUAL_TERM, "roles": held}
        super().__init__(initial=initial, **options)
        self.fields["roles"].choices = [(role.value, role.label) for role in held]  # type: ignore[attr-defined]


class AuthorisationForm(RegisterForm):
    class Meta(RegisterForm.Meta):
        model = Authorisation
        fields = ["valid_from", "valid_until", "basis", "is_void"]
        help_texts = {
            "valid_until": _("To end it early, give its last day."),
            "is_void": _("Runs that were entered under it can no longer be approved or signed."),
        }


@staff_page()
def authorisations(request: Request) -> HttpResponse:
    people = [user for user in User.objects.filter(customer=None) if user.holds(*AUTHORISED_ROLES)]
    if wants_export(request):
        table = authorisation_table(standings(people))
        return send_export(request, table.title, [table])
    cells: dict[User, dict[str, list[Any]]] = {person: {key: [] for key in procedures()} for person in people}
    for standing in standings(people):
        cells[standing.user][standing.procedure].append(standing)
    rows = [(person, row.values()) for person, row in cells.items()]
    return render(
        request, "calibration/authorisations.html", {"procedures": procedures().values(), "rows": rows}
    )


@staff_page(Role.MANAGER)
def authorisations_of(request: Request, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk, customer=None)

    def save(form: AuthoriseForm) -> str:
        data = form.cleaned_data
        period = (data["valid_from"], data["valid_until"])
        authorise(request.user, person, data["procedures"], data["roles"], period, data["basis"])
        return reverse("authorisations")

    return form_page(
        request,
        AuthoriseForm(person, **posted(request)),
        save,
        title=_("Authorise %(name)s") % {"name": person},
        back=reverse("authorisations"),
        template="calibration/authorise.html",
        given=person.authorisations.all(),
    )


@staff_page(Role.MANAGER)
def edit_authorisation(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Authorisation, pk=pk)
    title = f"{found.user} · {dict(kind_choices())[found.procedure]} · {found.get_role_display()}"
    form = AuthorisationForm(instance=found, **posted(request))
    return form_page(
        request,
        form,
        lambda form: save_authorisation(request.user, found),
        title=title,
        back=found.get_absolute_url(),
    )
