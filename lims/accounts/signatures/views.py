from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from lims.accounts.access import Request, staff_page
from lims.accounts.forms import PasswordForm
from lims.accounts.signatures import services
from lims.accounts.signatures.forms import SignatureForm
from lims.core.forms.pages import form_page, posted
from lims.files.downloads import file_response


@staff_page()
def upload_signature(request: Request) -> HttpResponse:
    def save(form: SignatureForm) -> str:
        services.upload_signature(request.user, form.cleaned_data["picture"], form.cleaned_data["password"])
        return reverse("account")

    form, title = SignatureForm(**posted(request)), _("Upload your signature")
    return form_page(
        request, form, save, title=title, back=reverse("account"), template="accounts/signatures/upload.html"
    )


@staff_page()
def remove_signature(request: Request) -> HttpResponse:
    def remove(form: PasswordForm) -> str:
        services.remove_signature(request.user, form.cleaned_data["password"])
        messages.success(request, _("Your signature picture is removed."))
        return reverse("account")

    if not services.signature_of(request.user):
        return redirect("account")
    title = _("Remove your signature")
    return form_page(
        request,
        PasswordForm(**posted(request)),
        remove,
        title=title,
        button=title,
        back=reverse("account"),
        template="accounts/confirm.html",
        confirm=False,
        advice=_("Your next steps will print your name alone. Those that you have taken keep the picture."),
    )


@staff_page()
def signature_picture(request: Request) -> HttpResponse:
    """One's own. No address gives another person's."""
    if not (file := services.signature_of(request.user)):
        raise Http404
    return file_response(file, "signature")
