from collections.abc import Iterator
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Model
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from calibration.attachments import rules, services
from calibration.attachments.forms import AttachForm, ChangeForm, RemovalForm
from calibration.attachments.models import Attachment
from lims.accounts.access import Request, staff_page
from lims.accounts.models import User
from lims.core.forms.pages import form_page, posted
from lims.core.text import tidy
from lims.files.downloads import file_response
from lims.files.uploads import UploadField

# A notice's level, and its words.
Outcome = tuple[str, str]


def _attach_each(user: User, form: AttachForm) -> Iterator[Outcome]:
    caption, is_shared = form.cleaned_data["caption"], form.cleaned_data.get("is_shared", False)
    for file in form.cleaned_data["uploads"]:
        named = {"name": tidy(file.name)}
        try:
            # Before the file is decoded, which takes a while.
            rules.may_attach(user, form.holder)
            upload = UploadField(scan=True).clean(file)
            assert upload, "Django takes no file without a name."
            found, is_new = services.attach(
                user, form.holder, upload, file.name, caption, is_shared=is_shared
            )
        except ValidationError as refusal:
            yield "error", _("“%(name)s” was not attached. %(why)s") % {"why": refusal.messages[0], **named}
        else:
            if is_new:
                yield "success", _("“%(name)s” is attached.") % named
            else:
                message = _("“%(name)s” is here already, as “%(first)s”. Use “Edit” to change that.")
                yield "warning", message % {"first": found.name, **named}


@staff_page()
def attachments(request: Request, pk: int, model: type[Model]) -> HttpResponse:
    """The card on a page of its own. Its script posts here too, and gets the card alone."""
    rows: Any = model._default_manager.all()
    page = get_object_or_404(rows.visible_to(request.user) if hasattr(rows, "visible_to") else rows, pk=pk)
    form, outcomes = AttachForm(page, request.user, **posted(request)), []
    if form.is_valid():
        outcomes = list(_attach_each(request.user, form))
    elif form.is_bound:
        outcomes = [("error", f"{form[name].label}: {errors[0]}") for name, errors in form.errors.items()]
    is_whole = all(level != "error" for level, _words in outcomes)
    template = "list" if "X-Requested-With" in request.headers else "page"
    context = {"of": page, "outcomes": outcomes, "attach_form": None if is_whole else form}
    return render(request, f"attachments/{template}.html", context)


def _visible(request: Request, pk: int) -> Attachment:
    return get_object_or_404(Attachment.objects.visible_to(request.user), pk=pk)


def _back(request: Request, attachment: Attachment) -> str:
    """An item's file is on two pages."""
    if attachment.item and request.GET.get("from") == "instrument":
        return f"{attachment.item.instrument.get_absolute_url()}#attachments"
    return attachment.get_absolute_url()


def _turned_back(request: Request, refusal: ValidationError, back: str) -> HttpResponse:
    messages.error(request, refusal.messages[0])
    return redirect(back.partition("#")[0])


@staff_page()
def change(request: Request, pk: int) -> HttpResponse:
    attachment = _visible(request, pk)
    back = _back(request, attachment)
    try:
        rules.is_kept(request.user, attachment)
        if not rules.allows(rules.may_share, request.user, attachment.holder):
            rules.may_describe(request.user, attachment)
    except ValidationError as refusal:
        return _turned_back(request, refusal, back)

    def save(form: ChangeForm) -> str:
        sent = {name: form.cleaned_data.get(name) for name in ("caption", "is_shared")}
        services.change_attachment(request.user, attachment, **sent)
        return back

    form = ChangeForm(attachment, request.user, **posted(request))
    context: dict[str, Any] = {"template": "attachments/form.html", "attachment": attachment}
    return form_page(request, form, save, title=_("Edit an attachment"), back=back, **context)


@staff_page()
def remove(request: Request, pk: int) -> HttpResponse:
    attachment = _visible(request, pk)
    back = _back(request, attachment)
    try:
        rules.may_remove(request.user, attachment)
    except ValidationError as refusal:
        return _turned_back(request, refusal, back)

    def save(form: RemovalForm) -> str:
        services.remove_attachment(request.user, attachment, form.cleaned_data["reason"])
        return back

    form = RemovalForm(**posted(request))
    context: dict[str, Any] = {"template": "attachments/form.html", "attachment": attachment, "removes": True}
    return form_page(request, form, save, title=_("Remove an attachment"), back=back, **context)


def download(request: Request, pk: int) -> HttpResponse:
    return services.send_attachment(request.user, _visible(request, pk))


def picture(request: Request, pk: int) -> HttpResponse:
    """The thumbnail. It can be shown in a page, as Meniscus drew it."""
    if not (thumbnail := _visible(request, pk).thumbnail):
        raise Http404
    return file_response(thumbnail, "thumbnail")
