"""The pictures that a run's documents print, each checked against its hash."""

from collections.abc import Iterable

from django.utils.functional import lazystr
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from calibration.frozen.content import Content, face_of
from calibration.models import Step
from lims.core.printing.pdf import Asset
from lims.files.models import DamagedFile
from lims.laboratory.pictures import DamagedPicture, frozen_pictures


class DamagedMark(DamagedPicture):
    advice = gettext_lazy("The second mark is damaged. Upload it again, and submit the run again.")


class DamagedSignature(DamagedPicture):
    def __init__(self, name: str, *args: object) -> None:
        super().__init__(*args)
        message = _(
            "The signature picture of %(name)s is damaged. Return the run, for them to upload it again."
        )
        self.advice = lazystr(message % {"name": name})


def pictures_of(content: Content) -> dict[str, Asset]:
    """The laboratory's pictures, by the names that the templates give them."""
    pictures = frozen_pictures(content["laboratory"])
    if second := face_of(content)["second_mark"]:
        try:
            pictures["second-mark"] = frozen_pictures({"mark": second})["mark"]
        except DamagedPicture as damage:
            raise DamagedMark(*damage.args) from None
    return pictures


def signatures_of(steps: Iterable[Step]) -> dict[str, Asset]:
    """The signature pictures that were taken with these steps."""
    pictures = {}
    for step in steps:
        if step.picture:
            try:
                pictures[f"signature-{step.action}"] = Asset(step.picture.read(), step.picture.content_type)
            except DamagedFile as damage:
                raise DamagedSignature(step.name, *damage.args) from None
    return pictures
