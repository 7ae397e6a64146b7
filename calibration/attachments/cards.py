"""The card of attachments that a page shows to staff."""

from dataclasses import dataclass

from django.urls import reverse

from calibration.attachments import rules
from calibration.attachments.forms import AttachForm
from calibration.attachments.models import Attachment, Holder
from calibration.attachments.services import MAX_ATTACHMENTS
from calibration.models import Run
from lims.accounts.models import User
from lims.files.decoding import MAX_PIXELS
from lims.files.uploads import MAX_UPLOAD_BYTES
from lims.instruments.models import Instrument
from lims.orders.models import Order

Page = Holder | Instrument


@dataclass(frozen=True)
class Tile:
    attachment: Attachment
    may_change: bool
    may_remove: bool


@dataclass(frozen=True)
class Card:
    # The page's model, as in `order`.
    kind: str
    address: str
    tiles: list[Tile]
    removed: list[Attachment]
    form: AttachForm | None
    # For an instrument that has never been booked in, and so has nothing to attach to.
    lacks_a_stay: bool
    # For a run: how many files its item has.
    of_item: int

    max_bytes, max_megabytes = MAX_UPLOAD_BYTES, MAX_UPLOAD_BYTES // 2**20
    max_megapixels, max_count = MAX_PIXELS // 10**6, MAX_ATTACHMENTS


def _tile(user: User, attachment: Attachment) -> Tile:
    may_share = rules.allows(rules.may_share, user, attachment.holder)
    may_change = may_share or rules.allows(rules.may_describe, user, attachment)
    return Tile(attachment, may_change, rules.allows(rules.may_remove, user, attachment))


def card_of(page: Page, user: User, form: AttachForm | None = None) -> Card:
    """An order's has its items' files too, and an instrument's has those of its stays."""
    visible, kind = Attachment.objects.visible_to(user), str(page._meta.model_name)
    if isinstance(page, Instrument):
        found = visible.filter(item__instrument=page).order_by("-item", "pk")
    else:
        found = visible.filter(order=page) if isinstance(page, Order) else visible.on(page)
    listed, form = list(found.for_lists()), form or AttachForm(page, user)
    item = page.order_item_id if isinstance(page, Run) else None
    return Card(
        kind=kind,
        address=reverse(f"{kind}_attachments", args=[page.pk]),
        tiles=[_tile(user, each) for each in listed if not each.removed_at],
        removed=[each for each in listed if each.removed_at],
        form=form if form.first and rules.allows(rules.may_attach, user, form.first) else None,
        lacks_a_stay=not form.first,
        of_item=visible.kept().filter(item=item).count() if item else 0,
    )
