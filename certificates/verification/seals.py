"""The sealing certificates, which anyone may download; and the page on which a manager replaces the key."""

from django import forms
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from certificates.models import SealingCertificate
from certificates.seals.sealing_certificates import replace_key_as, usable_key
from certificates.verification.public import public_page
from lims.accounts.access import Request, staff_page
from lims.accounts.forms import password_field
from lims.accounts.models import Role
from lims.core.forms.fields import TextField
from lims.core.forms.pages import form_page, posted
from lims.core.text.reasons import MAX_REASON


@public_page
def seals(request: HttpRequest) -> HttpResponse:
    key = usable_key()
    context = {"seals": SealingCertificate.objects.all(), "present": key and key.fingerprint}
    return render(request, "verification/seals.html", context)


@public_page
def seal_certificate(request: HttpRequest, fingerprint: str) -> HttpResponse:
    found = get_object_or_404(SealingCertificate, fingerprint=fingerprint)
    disposition = content_disposition_header(True, f"seal-{found.fingerprint[:16]}.crt")
    return HttpResponse(
        found.pem, content_type="application/x-pem-file", headers={"Content-Disposition": disposition}
    )


class ReplacementForm(forms.Form):
    reason = TextField(label=_("Reason"), max_length=MAX_REASON, widget=forms.Textarea({"rows": 3}))
    password = password_field(_("Your password"), "off")


@staff_page(Role.MANAGER)
def replace_key(request: Request) -> HttpResponse:
    return form_page(
        request,
        ReplacementForm(**posted(request)),
        lambda form: replace_key_as(request.user, **form.cleaned_data),
        title=gettext("Replace the sealing key"),
        back=reverse("seals"),
        template="verification/replace_key.html",
        is_operators=bool(settings.SEAL_PKCS12),
    )
