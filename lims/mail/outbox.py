"""Putting mail into the outbox. It is written in the transaction of whatever it tells."""

import secrets
from collections.abc import Iterable, Mapping
from datetime import timedelta
from email.utils import make_msgid, parseaddr
from typing import Any, TypeVar

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import audit
from lims.core.owed_work.retries import PATIENCE
from lims.core.text import Text
from lims.customers.models import Customer
from lims.mail.models import Letter, Told
from lims.mail.recipients import addresses_of, mail_is_on
from lims.mail.tasks import hurry
from lims.mail.wording import letter_text, subject_line

Thing = TypeVar("Thing")

TESTS_AN_HOUR = 10
_TEST = (
    Text("Test mail", "测试邮件"),
    Text(
        "{name} sent this to test the laboratory's mail. It works.",
        "{name}发送此邮件以测试实验室的邮件设置。邮件发送正常。",
    ),
)


def post(key: str, addresses: Iterable[str], subject: Text, body: Text, **about: Any) -> list[Letter]:
    """Mail each address once for a key. With mail off nothing is kept, so none piles up for later."""
    if not mail_is_on():
        return []
    return _put(key, addresses, subject=subject_line(subject), body=letter_text(body), **about)


def _put(key: str, addresses: Iterable[str], **fields: Any) -> list[Letter]:
    domain = parseaddr(settings.MAIL_FROM)[1].rpartition("@")[2]
    letters = []
    for to in addresses:
        own = {"message_id": make_msgid(domain=domain), "give_up_at": timezone.now() + PATIENCE}
        letters.append(Letter.objects.get_or_create(key=key, to=to, defaults=fields | own)[0])
    hurry()
    return letters


def untold(things: Mapping[str, Thing]) -> dict[str, Thing]:
    """Those whose keys have been in no digest."""
    told = Told.objects.in_bulk(list(things), field_name="key")
    return {key: thing for key, thing in things.items() if key not in told}


def claim(things: Mapping[str, Thing]) -> dict[str, Thing]:
    """Mark things as told, in the transaction that posts their digest. Returns those that nobody else has."""
    # In one order, so that two workers cannot each wait for a key that the other holds.
    won = {key for key in sorted(things) if Told.objects.get_or_create(key=key)[1]}
    return {key: thing for key, thing in things.items() if key in won}


def _require_mail() -> None:
    if not mail_is_on():
        raise ValidationError(_("Mail is not set up, so none can be sent."))


@transaction.atomic
def send_test(actor: User, to: str) -> None:
    require_role(actor, Role.MANAGER)
    _require_mail()
    an_hour_ago = timezone.now() - timedelta(hours=1)
    if Letter.objects.filter(key__startswith="test:", created_at__gt=an_hour_ago).count() >= TESTS_AN_HOUR:
        raise ValidationError(_("At most %(count)d test mails go in an hour.") % {"count": TESTS_AN_HOUR})
    (letter,) = post(f"test:{secrets.token_hex(8)}", [to], _TEST[0], _TEST[1].format(name=actor.name))
    audit(actor, "created", letter, to=to)


@transaction.atomic
def retry_letter(actor: User, letter: Letter) -> None:
    """Try a failed mail now. A customer's also goes to any address that was added or corrected since."""
    require_role(actor, Role.MANAGER)
    _require_mail()
    now = timezone.now()
    failed = Letter.objects.filter(pk=letter.pk, state__in=[Letter.State.RETRYING, Letter.State.FAILED])
    if not failed.update(state=Letter.State.WAITING, due_at=now, give_up_at=now + PATIENCE):
        return
    audit(actor, "retried", letter)
    if letter.customer_id:
        same = {name: getattr(letter, name) for name in ("subject", "body", "customer_id", "notice_id")}
        _put(letter.key, addresses_of(Customer.objects.get(pk=letter.customer_id)), **same)
    else:
        hurry()
