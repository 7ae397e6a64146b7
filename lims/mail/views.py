from django.conf import settings
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db.models import Exists, OuterRef
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role
from lims.core.forms.pages import form_page, posted
from lims.core.lists.paging import PAGE_SIZE
from lims.core.lists.search import list_page
from lims.core.spreadsheets.exports import send_export, wants_export
from lims.mail.exports import letter_table, notice_table
from lims.mail.filters import LetterSearch
from lims.mail.forms import TrialForm
from lims.mail.models import Letter, Notice
from lims.mail.notices import mark_read
from lims.mail.outbox import retry_letter, send_test
from lims.mail.recipients import mail_is_on


@staff_page(Role.MANAGER)
def outbox(request: Request) -> HttpResponse:
    server = settings.MAIL_SERVER or {}
    return list_page(
        request,
        "mail/outbox.html",
        LetterSearch,
        Letter.objects.all(),
        letter_table,
        is_on=mail_is_on(),
        host=server.get("host"),
        sender=settings.MAIL_FROM,
    )


@staff_page(Role.MANAGER)
def trial(request: Request) -> HttpResponse:
    def save(form: TrialForm) -> str:
        send_test(request.user, form.cleaned_data["to"])
        return reverse("outbox")

    form = TrialForm(initial={"to": request.user.email}, **posted(request))
    title, back = _("Send a test mail"), reverse("outbox")
    return form_page(request, form, save, title=title, back=back, template="mail/form.html", button=title)


@staff_page(Role.MANAGER)
def retry(request: Request, pk: int) -> HttpResponse:
    letter = get_object_or_404(Letter, pk=pk)
    if request.method == "POST":
        try:
            retry_letter(request.user, letter)
        except ValidationError as refusal:
            messages.error(request, refusal.messages[0])
        else:
            messages.success(request, _("It is being tried again. Reload this page to see how it went."))
    return redirect("outbox")


def notices(request: Request) -> HttpResponse:
    if not request.user.customer_id:
        return redirect("customers")
    read = Notice.objects.filter(pk=OuterRef("pk"), read_by=request.user.pk)
    own = Notice.objects.visible_to(request.user).annotate(is_read=Exists(read))
    if wants_export(request):
        return send_export(request, _("Notices"), [notice_table(own)])
    page = Paginator(own, PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "mail/all_notices.html", {"page": page})


def read_notice(request: Request, pk: int) -> HttpResponse:
    if not request.user.customer_id:
        raise Http404
    notice = get_object_or_404(Notice.objects.visible_to(request.user), pk=pk)
    if request.method == "POST":
        mark_read(request.user, notice)
    return redirect("home" if "from_home" in request.POST else "notices")
