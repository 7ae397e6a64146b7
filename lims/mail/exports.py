from django.utils.translation import gettext as _

from lims.core.spreadsheets.exports import Column, table_of
from lims.core.spreadsheets.tables import Table
from lims.core.text.language import local
from lims.mail.models import Letter, LetterQuerySet, NoticeQuerySet


def letter_table(found: LetterQuerySet) -> Table:
    columns: list[Column] = [
        (_("Written"), "created_at"),
        (_("Recipient"), "to"),
        (_("Mail"), "subject"),
        (_("State"), Letter.get_state_display),
        (_("Sent at"), "sent_at"),
        (_("Attempts"), "attempts"),
        (_("Cause"), lambda letter: local(letter.failure, "message") if letter.failure else ""),
    ]
    return table_of(_("Outbox"), found, columns)


def notice_table(found: NoticeQuerySet) -> Table:
    columns: list[Column] = [
        (_("Written"), "created_at"),
        (_("Notice"), lambda notice: local(notice.wording, "subject")),
        (_("Message"), lambda notice: local(notice.wording, "body")),
        (_("Unread"), lambda notice: not notice.is_read),
    ]
    return table_of(_("Notices"), found, columns)
