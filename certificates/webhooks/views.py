from collections.abc import Callable

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from certificates.webhooks import services
from certificates.webhooks.forms import SecretForm, WebhookForm
from certificates.webhooks.log import DeliverySearch, delivery_table
from certificates.webhooks.models import Delivery, Webhook
from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role, User
from lims.core.forms.fields import RegisterForm, add_refusal
from lims.core.forms.pages import form_page, posted
from lims.core.lists.search import list_page


def _hosts() -> str:
    return ", ".join(f"{host}:{port}" if port else host for host, port in settings.WEBHOOK_HOSTS)


@staff_page(Role.MANAGER)
def webhooks(request: Request) -> HttpResponse:
    log = Delivery.objects.select_related("webhook", "certificate")
    context = {"webhooks": Webhook.objects.all(), "hosts": _hosts()}
    return list_page(request, "webhooks/list.html", DeliverySearch, log, delivery_table, **context)


def _secret_page(
    request: Request, form: RegisterForm, save: Callable[[User, Webhook], Webhook], title: str, template: str
) -> HttpResponse:
    """The secret is in the answer to the form, and on no page that can be asked for again."""
    if form.is_valid():
        try:
            return render(request, "webhooks/secret.html", {"webhook": save(request.user, form.instance)})
        except ValidationError as refusal:
            add_refusal(form, refusal)
    return render(
        request, template, {"form": form, "title": title, "back": reverse("webhooks"), "hosts": _hosts()}
    )


@staff_page(Role.MANAGER)
def add(request: Request) -> HttpResponse:
    form = WebhookForm(**posted(request))
    return _secret_page(request, form, services.save_webhook, _("Add a webhook"), "webhooks/form.html")


@staff_page(Role.MANAGER)
def edit(request: Request, pk: int) -> HttpResponse:
    webhook = get_object_or_404(Webhook, pk=pk)
    return form_page(
        request,
        WebhookForm(instance=webhook, **posted(request)),
        lambda form: services.save_webhook(request.user, webhook),
        title=f"{_('Webhook')} · {webhook}",
        back=reverse("webhooks"),
        template="webhooks/form.html",
        hosts=_hosts(),
    )


@staff_page(Role.MANAGER)
def replace_secret(request: Request, pk: int) -> HttpResponse:
    form = SecretForm(instance=get_object_or_404(Webhook, pk=pk), **posted(request))
    title = f"{_('Replace the secret')} · {form.instance}"
    return _secret_page(request, form, services.replace_secret, title, "webhooks/replace.html")


def _send(request: Request, service: Callable[[], object]) -> HttpResponse:
    if request.method == "POST":
        try:
            service()
        except ValidationError as refusal:
            messages.error(request, refusal.messages[0])
        else:
            messages.success(request, _("It is being sent. Reload this page to see how it went."))
    return redirect("webhooks")


@staff_page(Role.MANAGER)
def trial(request: Request, pk: int) -> HttpResponse:
    webhook = get_object_or_404(Webhook, pk=pk)
    return _send(request, lambda: services.send_test(request.user, webhook))


@staff_page(Role.MANAGER)
def send_again(request: Request, pk: int) -> HttpResponse:
    delivery = get_object_or_404(Delivery, pk=pk)
    return _send(request, lambda: services.send_again(request.user, delivery))
