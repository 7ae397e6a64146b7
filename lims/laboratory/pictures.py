"""The laboratory's logo, seal and accreditation mark, as a run froze them."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from lims.core.printing.pdf import Asset
from lims.files.models import DamagedFile, StoredFile

PICTURES = ("logo", "seal", "mark")


class DamagedPicture(DamagedFile):
    advice = _("The laboratory's logo or seal is damaged. Upload it again, and submit the run again.")


def frozen_pictures(laboratory: Mapping[str, Any]) -> dict[str, Asset]:
    """The pictures that the laboratory's copy in frozen content names, each checked against its hash."""
    pictures = {}
    for name in filter(laboratory.get, PICTURES):
        file = StoredFile.objects.get(pk=laboratory[name]["id"])
        if file.sha256 != laboratory[name]["sha256"]:
            raise DamagedPicture(f"{file.path} is not the {name} that was submitted")
        try:
            pictures[name] = Asset(file.read(), file.content_type)
        except DamagedFile as damage:
            raise DamagedPicture(*damage.args) from None
    return pictures
