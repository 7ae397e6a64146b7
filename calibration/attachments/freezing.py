"""A run's attachments in its frozen content, and the rule that they are whole when it is signed."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from calibration.attachments.models import Attachment, Standing
from calibration.frozen.content import AttachmentCopy, Content
from calibration.models import Run
from calibration.sheets.sheet import Sheet
from lims.accounts.models import User
from lims.core.printing.unprintable import spell_unprintable
from lims.files.models import DamagedFile, StoreDown


def _copy(attachment: Attachment) -> AttachmentCopy:
    """An emoji in a phone's file name must not keep the record from printing."""
    return {
        "id": attachment.pk,
        "name": spell_unprintable(attachment.name),
        "caption": spell_unprintable(attachment.caption),
        "content_type": attachment.file.content_type,
        "size": attachment.file.size,
        "sha256": attachment.file.sha256,
    }


def add_attachments(content: Content, sheet: Sheet) -> None:
    """A run that is handed in keeps the list that it had: a file that comes later corrects nothing."""
    run = sheet.run
    if run.submission:
        copies = run.submission.content.get("attachments", [])
    else:
        kept = Attachment.objects.on(run).kept().for_lists()
        copies = [_copy(each) for each in kept if each.standing == Standing.PENDING]
    if copies:
        content["attachments"] = copies


def attachments_are_intact(actor: User, run: Run) -> Iterator[str]:
    """Nobody signs a record that names evidence which the laboratory no longer has."""
    copies = run.frozen.content.get("attachments", [])
    stored = run.attachments.select_related("file").in_bulk([copy["id"] for copy in copies])
    for copy in copies:
        try:
            if (found := stored.get(copy["id"])) is None or found.file.sha256 != copy["sha256"]:
                raise DamagedFile
            found.file.read()
        except DamagedFile:
            yield _(
                "The attachment “%(name)s” is damaged or missing. "
                "Attach the same file again, or have it restored from a backup."
            ) % {"name": copy["name"]}
        except StoreDown as failure:
            yield str(failure.advice)
            return
