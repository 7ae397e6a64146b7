from copy import deepcopy
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibration.faces import wording
from calibration.faces.reading import Reader
from calibration.frozen.content import usual_face
from calibration.proposals.supposing import supposed
from lims.accounts.models import User
from lims.files.models import StoredFile


class Mark(models.Model):
    """A picture that was uploaded as a second mark. A face can name no other file, such as a signature."""

    file = models.OneToOneField(StoredFile, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return self.file.sha256[:8]

    def get_absolute_url(self) -> str:
        return reverse("face_picture", args=[self.pk])


def whole_cover() -> list[str]:
    return list(wording.COVER_FIELDS)


def usual_cover_margins() -> dict[str, Any]:
    return dict(usual_face()["cover_margins"])


def usual_margins() -> dict[str, Any]:
    return dict(usual_face()["margins"])


class Face(models.Model):
    """How the laboratory's documents look, and what they state. A change is a new version."""

    FIELDS = (
        *("language", "reworded", "statements", "cover", "second_mark", "second_mark_on"),
        *("letterhead", "cover_margins", "margins", "form_number", "form_numbers"),
    )

    version = models.PositiveIntegerField(default=0)
    language = models.CharField(max_length=10, default="both")
    # By kind of work, and then by declaration: its `zh` and `en`.
    reworded = models.JSONField(default=dict, blank=True)
    # Rows of `statement_columns`, in the order in which they print.
    statements = models.JSONField(default=list, blank=True)
    cover = models.JSONField(default=whole_cover, blank=True)
    second_mark = models.ForeignKey(Mark, models.PROTECT, null=True, blank=True, related_name="+")
    second_mark_on = models.CharField(max_length=20, default="calibration")
    letterhead = models.BooleanField(default=False)
    cover_margins = models.JSONField(default=usual_cover_margins, blank=True)
    margins = models.JSONField(default=usual_margins, blank=True)
    form_number = models.TextField(blank=True)
    # Rows of `form_columns`, for the records that have a form of their own.
    form_numbers = models.JSONField(default=list, blank=True)
    reason = models.CharField(_("reason for the change"), max_length=200)
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-version"]
        constraints = [models.UniqueConstraint(fields=["version"], name="each_face_once")]

    def __str__(self) -> str:
        return f"face {self.version}"

    def get_absolute_url(self) -> str:
        return f"{reverse('face')}?version={self.version}"

    @classmethod
    def current(cls) -> "Face":
        """Version 0, which is not stored, is the usual face."""
        return supposed(cls) or cls.objects.select_related("second_mark__file").first() or cls()

    @classmethod
    def as_of(cls, version: int) -> "Face | None":
        return cls.objects.filter(version=version).first() if version else cls()

    def next(self, **changes: Any) -> "Face":
        """An unsaved face that is made from this one, for `save_face`."""
        carried = {name: deepcopy(getattr(self, name)) for name in self.FIELDS}
        return Face(version=self.version, **carried | changes)

    def read_typed(self) -> dict[str, list[str]]:
        """Put what was typed into its clean form, as far as it can be read, and say what is wrong."""
        read = Reader()
        for name, choices in (("language", wording.LANGUAGES), ("second_mark_on", wording.MARKED)):
            if getattr(self, name) not in choices:
                read.errors[name] = [str(_("Choose one from the list."))]
                setattr(self, name, next(iter(choices)))
        self.reworded = read.reworded(self.reworded, is_bilingual=self.language == "both")
        self.statements, self.cover = read.statements(self.statements), read.cover(self.cover)
        self.cover_margins = read.margins("cover_margins", self.cover_margins, usual_cover_margins())
        self.margins = read.margins("margins", self.margins, usual_margins())
        self.form_number = read.form_number(self.form_number)
        self.form_numbers = read.form_numbers(self.form_numbers)
        return read.errors

    def clean(self) -> None:
        if errors := self.read_typed():
            raise ValidationError(dict(errors))
