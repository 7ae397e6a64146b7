"""Handing the outbox to the mail server. However many workers try, one holds a letter at a time."""

import logging
import smtplib
from contextlib import suppress
from datetime import timedelta
from email.utils import format_datetime

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.smtp import EmailBackend
from django.db import transaction
from django.utils import timezone

from lims.accounts.passwords.links import PLACEHOLDER, code_of, path_of
from lims.audit.services import audit
from lims.core.owed_work.retries import back_off, given_up
from lims.core.text import Text, tidy
from lims.laboratory.models import Laboratory
from lims.mail.models import Letter
from lims.mail.recipients import addresses_of, mail_is_on
from lims.mail.wording import public_link

logger = logging.getLogger(__name__)

BATCH, TIMEOUT_SECONDS = 50, 20
# Longer than a whole conversation in which every answer takes the timeout.
LEASE = timedelta(minutes=10)

_REFUSED = Text("The mail server refused it: {detail}", "邮件服务器拒收：{detail}")
_LATER = Text("The mail server asked to try later: {detail}", "邮件服务器要求稍后重试：{detail}")
_NO_LOGIN = Text(
    "The mail server did not accept the login or the sender: {detail}",
    "邮件服务器不接受该账号或发件人：{detail}",
)
_DOWN = Text("The mail server could not be used: {detail}", "无法使用邮件服务器：{detail}")
_UNEXPECTED = Text("It could not be written as a mail: {detail}", "无法生成邮件：{detail}")
_NOT_THEIRS = Text("This address is no longer the customer's.", "该地址已不再是此客户的邮箱。")
_DEAD_LINK = Text("Its link has been used or has expired.", "其中的链接已使用或已过期。")
_NO_ADDRESS = Text("The laboratory has no web address for its link.", "实验室未填写网址，无法生成链接。")


def send_owed() -> None:
    if not mail_is_on():
        return
    for pk in Letter.objects.next_owed(BATCH):
        # A server that hangs must not keep the worker from certificates for a timeout a letter.
        if not _attempt(pk):
            return


def _attempt(pk: int) -> bool:
    """Returns whether the server is worth trying for the next letter."""
    if not (letter := Letter.objects.select_related("customer", "password_link__user").claim(pk, LEASE)):
        return True
    if obstacle := _obstacle(letter):
        _fail(letter, obstacle, for_good=True)
        return True
    code = code_of(letter.password_link) if letter.password_link else ""
    try:
        _hand_over(letter, code)
    except Exception as error:
        wording, detail = _cause(error)
        # A spam filter may quote the link that it dislikes.
        detail = tidy(detail.replace(code, "…") if code else detail)[:300]
        _fail(letter, wording.format(detail=detail), for_good=wording in (_REFUSED, _UNEXPECTED))
        return wording not in (_DOWN, _NO_LOGIN)
    with transaction.atomic():
        Letter.objects.filter(pk=pk).update(state=Letter.State.SENT, sent_at=timezone.now(), failure={})
        audit(None, "sent", letter, to=letter.to)
    return True


def _obstacle(letter: Letter) -> Text | None:
    """What has changed since it was written, so that it should no longer go."""
    if stale := given_up(letter.give_up_at, letter.last_failure):
        return stale
    if letter.customer and letter.to not in addresses_of(letter.customer):
        return _NOT_THEIRS
    if letter.password_link and not letter.password_link.is_live:
        return _DEAD_LINK
    return _NO_ADDRESS if letter.password_link and not public_link("/") else None


def _hand_over(letter: Letter, code: str) -> None:
    body = letter.body.replace(PLACEHOLDER, public_link(path_of(code))) if code else letter.body
    headers = {
        "Message-ID": letter.message_id,
        "Date": format_datetime(timezone.localtime(letter.created_at)),
        "Auto-Submitted": "auto-generated",
    }
    reply_to = [address] if (address := Laboratory.current().email) else []
    message = EmailMessage(
        letter.subject, body, settings.MAIL_FROM, [letter.to], headers=headers, reply_to=reply_to
    )
    server = EmailBackend(timeout=TIMEOUT_SECONDS, **(settings.MAIL_SERVER or {}))
    try:
        server.open()
        server.send_messages([message])
    finally:
        # Once the server has taken it, a failed goodbye must not send it again.
        with suppress(OSError):
            server.close()


def _cause(error: Exception) -> tuple[Text, str]:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        error = smtplib.SMTPDataError(*next(iter(error.recipients.values())))
    if isinstance(error, smtplib.SMTPResponseException):
        said = error.smtp_error
        detail = f"{error.smtp_code} {said.decode(errors='replace') if isinstance(said, bytes) else said}"
        if isinstance(error, smtplib.SMTPDataError):
            return _REFUSED if error.smtp_code >= 500 else _LATER, detail
        # These are faults of the settings, and the letter can go once they are mended.
        is_login = isinstance(error, smtplib.SMTPAuthenticationError | smtplib.SMTPSenderRefused)
        return _NO_LOGIN if is_login else _DOWN, detail
    if isinstance(error, OSError):
        return _DOWN, str(error.strerror or error)
    return _UNEXPECTED, f"{type(error).__name__}: {error}"


@transaction.atomic
def _fail(letter: Letter, cause: Text, *, for_good: bool) -> None:
    state = Letter.State.FAILED if for_good else Letter.State.RETRYING
    noted = letter.note_failure(cause, state, back_off(letter.attempts))
    if noted and noted != letter.last_failure:
        logger.warning("Mail %s was not sent. %s", letter.pk, noted.en)
        audit(None, "failed", letter, reason=noted.en)
