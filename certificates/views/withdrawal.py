from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _

from certificates.ending import standards_resting_on
from certificates.models import Certificate
from certificates.signing import withdraw_certificate
from lims.accounts.access import Request, staff_page
from lims.accounts.forms import password_field
from lims.accounts.models import Role
from lims.core.forms.fields import TextField
from lims.core.forms.pages import form_page, posted
from lims.core.text.reasons import MAX_REASON


class WithdrawalForm(forms.Form):
    reason = TextField(
        label=_("Reason"),
        max_length=MAX_REASON,
        widget=forms.Textarea({"rows": 3}),
        help_text=_("The customer reads this."),
    )
    password = password_field(_("Your password"), "off")


@staff_page(Role.SIGNATORY)
def withdraw(request: Request, pk: int) -> HttpResponse:
    certificate = get_object_or_404(Certificate.objects.visible_to(request.user), pk=pk)
    if certificate.state != Certificate.State.ISSUED:
        return redirect(certificate)
    return form_page(
        request,
        WithdrawalForm(**posted(request)),
        lambda form: withdraw_certificate(request.user, certificate, **form.cleaned_data),
        title=_("Withdraw %(number)s") % {"number": certificate.number},
        back=certificate.get_absolute_url(),
        template="certificates/withdraw.html",
        certificate=certificate,
        frozen=certificate.content,
        standards=standards_resting_on(certificate),
    )
