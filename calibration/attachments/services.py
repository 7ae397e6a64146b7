"""Attaching, changing, removing and sending. Pages, the API and the demo all come here."""

import hashlib
import re

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.attachments import rules
from calibration.attachments.models import MAX_NAME, Attachment, Holder, place_of
from calibration.authorisations import require_authorisation
from calibration.models import Run, State
from lims.accounts.models import Role, User
from lims.audit.services import audit, save_audited
from lims.core.merged import surviving_id
from lims.core.models import stale_error
from lims.core.text import tidy
from lims.core.text.reasons import read_reason
from lims.customers.models import Customer
from lims.files.downloads import file_response
from lims.files.models import StoredFile
from lims.files.uploads import Upload
from lims.orders.models import Order, OrderItem

MAX_ATTACHMENTS = 50
_ENDING = re.compile(r"(?<=.)\.[A-Za-z]{2,5}$")


def _locked(holder: Holder) -> Holder:
    """As it is now. A run is thus never submitted halfway through a change to its files."""
    if not (found := type(holder)._default_manager.select_for_update().filter(pk=holder.pk).first()):
        raise ValidationError(_("This item has been taken out of its order."), code="wrong_state")
    return found


def _held(attachment: Attachment) -> Attachment:
    _locked(attachment.holder)
    return Attachment.objects.get(pk=attachment.pk)


def _work_on_sheet(actor: User, holder: Holder) -> None:
    """A draft's files are part of its record, so whoever touches them neither reviews nor signs it."""
    if isinstance(holder, Run) and holder.state == State.DRAFT:
        require_authorisation(actor, Role.TECHNICIAN, holder.procedure)
        holder.technicians.add(actor)


def _customer_of(holder: Holder) -> int:
    """Whose order it is, or to whom the run's certificate is or would be made out."""
    if isinstance(holder, Order | OrderItem):
        return (holder if isinstance(holder, Order) else holder.order).customer_id
    assert isinstance(holder, Run), "A standard has no customer."
    if holder.submission:
        return surviving_id(Customer, holder.submission.content["customer"]["id"])
    if holder.amends and holder.entries.get("amendment.customer") != "owner":
        return _customer_of(holder.amends)
    return holder.instrument.customer_id


def _plain_name(sent: str) -> str:
    """Without its folders, and cut short if need be: a scanner's long name is not worth a refusal."""
    name = tidy(re.split(r"[/\\]", sent)[-1]) or "-"
    return name if len(name) <= MAX_NAME else f"{name[: MAX_NAME - 11]}…{name[-10:]}"


def _store(attachment: Attachment, upload: Upload) -> None:
    attachment.file = upload.store()
    attachment.thumbnail = StoredFile.store_once(upload.thumbnail, "image/jpeg") if upload.thumbnail else None


@transaction.atomic
def attach(
    actor: User, holder: Holder, upload: Upload, name: str, caption: str = "", *, is_shared: bool = False
) -> tuple[Attachment, bool]:
    """Attach what `read_scan` took. Returns the attachment, and whether it is new.

    One that is there already keeps its name, caption and mark. If its stored copy is damaged, this mends it.
    """
    holder = _locked(holder)
    rules.may_attach(actor, holder)
    if is_shared:
        rules.may_share(actor, holder)
    kept = Attachment.objects.on(holder).kept()
    if same := kept.filter(file__sha256=hashlib.sha256(upload.content).hexdigest()).first():
        _store(same, upload)
        return save_audited(actor, same), False
    if kept.count() >= MAX_ATTACHMENTS:
        message = _("There are %(limit)d attachments here already, which is the limit.")
        raise ValidationError(message % {"limit": MAX_ATTACHMENTS}, code="too_many")
    new = Attachment(name=_plain_name(name), caption=caption, added_by=actor, **place_of(holder))
    new.shared_with_id = _customer_of(holder) if is_shared else None
    # First, so that a refusal leaves nothing in the store.
    new.clean_fields(exclude=["file"])
    _store(new, upload)
    _work_on_sheet(actor, holder)
    return save_audited(actor, new), True


@transaction.atomic
def change_attachment(
    actor: User, attachment: Attachment, *, caption: str | None = None, is_shared: bool | None = None
) -> Attachment:
    """Change its caption, or whether the customer sees it. What is None stays as it is."""
    seen, attachment = attachment.version, _held(attachment)
    rules.is_kept(actor, attachment)
    if attachment.version != seen:
        raise stale_error()
    if caption is not None and tidy(caption) != attachment.caption:
        rules.may_describe(actor, attachment)
        _work_on_sheet(actor, attachment.holder)
        attachment.caption = caption
    if is_shared is not None and is_shared != attachment.is_shared:
        rules.may_share(actor, attachment.holder)
        attachment.shared_with_id = _customer_of(attachment.holder) if is_shared else None
    return save_audited(actor, attachment)


@transaction.atomic
def remove_attachment(actor: User, attachment: Attachment, reason: str) -> Attachment:
    """Take it off its list. The file is kept, as an earlier submission may name it."""
    attachment = _held(attachment)
    rules.may_remove(actor, attachment)
    attachment.removal_reason, attachment.removed_at = read_reason(reason), timezone.now()
    _work_on_sheet(actor, attachment.holder)
    attachment.version += 1
    attachment.save()
    audit(actor, "attachment_removed", attachment, reason=attachment.removal_reason)
    return attachment


def carry_over_attachments(actor: User, original: Run, amendment: Run) -> None:
    """An amendment starts with its original's files, as it does with its readings."""
    carried = ("name", "caption", "file_id", "thumbnail_id", "shared_with_id", "added_by_id")
    for values in original.attachments.kept().values(*carried):
        save_audited(actor, Attachment(run=amendment, **values))


def send_attachment(user: User, attachment: Attachment) -> HttpResponse:
    """Send one that the user may see: only ever as a download, and with the ending of what it really is."""
    response = file_response(attachment.file, _ENDING.sub("", attachment.name), download=True)
    audit(user, "downloaded", attachment)
    return response
