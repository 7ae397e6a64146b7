from datetime import date
from typing import Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from lims.core.models import Registered
from lims.core.text import InputError
from lims.core.text.language import local
from lims.instruments.kinds import kind_choices
from lims.numbering.documents import DOCUMENTS, Document, document_choices
from lims.numbering.patterns import Pattern, read_pattern

MAX_FIRST = 99_999_999


class SeriesQuerySet(models.QuerySet["Series"]):
    def of_book(self, book: str) -> Self:
        return self.filter(document__in=[key for key, each in DOCUMENTS.items() if each.book == book])


class Series(Registered):
    """How the laboratory numbers one kind of document, for some procedures or for all the rest.

    One that is not stored stands for the document's usual numbers.
    """

    document = models.CharField(_("kind of document"), max_length=20, choices=document_choices)
    pattern = models.CharField(pgettext_lazy("of numbers", "pattern"), max_length=100)
    # The procedures' keys. With none, it takes every procedure that no other series has.
    procedures = models.JSONField(_("procedures"), default=list, blank=True)
    first_number = models.PositiveIntegerField(
        _("first number"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(MAX_FIRST)],
    )
    # The first number holds for the count that was running on this day, and for no later one.
    first_set_on = models.DateField(_("first number set on"), null=True, blank=True)
    is_ended = models.BooleanField(_("No longer used"), default=False)

    objects = SeriesQuerySet.as_manager()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.pattern

    def get_absolute_url(self) -> str:
        return f"{reverse('numbers')}#{self.document}"

    def clean(self) -> None:
        errors = {}
        try:
            self.pattern = self.pattern and self.parsed.text
        except InputError as error:
            errors["pattern"] = local(error.text)
        known = dict(kind_choices())
        if unknown := [str(key) for key in self.procedures if key not in known]:
            errors["procedures"] = _("There is no procedure “%(key)s”.") % {"key": unknown[0][:40]}
        elif self.procedures and self.document in DOCUMENTS and not self.numbered.has_procedure:
            errors["procedures"] = str(_("An order may hold items of any procedure, so it has one series."))
        if errors:
            raise ValidationError(errors)
        self.procedures = sorted(set(self.procedures))

    @classmethod
    def usual(cls, document: str) -> "Series":
        return cls(document=document, pattern=local(DOCUMENTS[document].usual))

    @property
    def numbered(self) -> Document:
        return DOCUMENTS[self.document]

    @property
    def parsed(self) -> Pattern:
        return read_pattern(self.pattern)

    @property
    def procedure_titles(self) -> list[str]:
        return [title for key, title in kind_choices() if key in self.procedures]

    @property
    def present_first(self) -> int | None:
        return self.first_on(timezone.localdate())

    def first_on(self, day: date) -> int | None:
        holds = self.first_set_on and self.parsed.period(self.first_set_on) == self.parsed.period(day)
        return self.first_number if holds else None


class Counter(models.Model):
    """The last running number of one count. It belongs to a pattern's stem, and outlives any series.

    So a return to an old pattern goes on where that left off.
    """

    book = models.CharField(max_length=40)
    stem = models.TextField()
    period = models.CharField(max_length=10, blank=True)
    # As it was written when the count began.
    pattern = models.CharField(max_length=100)
    last = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["book", "stem", "period"], name="one_counter")]

    def __str__(self) -> str:
        return f"{self.pattern} ({self.period})" if self.period else self.pattern
