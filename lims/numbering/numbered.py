"""What a model needs to hold numbers: certificates, runs and orders are such books."""

import re
from collections.abc import Collection
from datetime import date
from typing import Any, ClassVar

from django.db import models, transaction
from django.utils import timezone

from lims.numbering import drawing
from lims.numbering.models import Counter, Series
from lims.numbering.patterns import Pattern
from lims.numbering.spelling import number_key


class Numbered(models.Model):
    # Its number, less whatever people type differently. The database keeps it from coming twice.
    number_key = models.CharField(max_length=200, null=True, unique=True, blank=True, editable=False)
    # The count that its running number is of. None for the usual numbers, which have no `Counter`.
    counter = models.ForeignKey(
        Counter, models.PROTECT, null=True, blank=True, editable=False, related_name="+", db_index=False
    )

    class Meta:
        abstract = True

    @classmethod
    def taken(cls, keys: Collection[str]) -> set[str]:
        """Those of some numbers' keys that are in the book."""
        stored = cls._base_manager.filter(number_key__in=keys).values_list("number_key", flat=True)
        return set(filter(None, stored))

    @classmethod
    def count_of(cls, pattern: Pattern, day: date) -> drawing.Count:
        """Where the count stands. It is stored only once a number is drawn."""
        place = {"book": cls._meta.label_lower, "stem": pattern.stem, "period": pattern.period(day)}
        return Counter.objects.filter(**place).first() or Counter(**place, pattern=pattern.text)


class NumberedWhenAdded(Numbered):
    """It is called by a letter and its id, unless the laboratory has a series for it when it is added."""

    document: ClassVar[str]
    letter: ClassVar[str]

    own_number = models.CharField(max_length=40, blank=True, default="", editable=False)
    sequence = models.PositiveIntegerField(null=True, blank=True, editable=False)

    class Meta:
        abstract = True

    def save(self, *args: Any, **options: Any) -> None:
        if not (self._state.adding and self.has_series()):
            return super().save(*args, **options)
        with transaction.atomic():
            drawing.hold(self.document)
            today = timezone.localdate()
            series = drawing.series_for(self.document, getattr(self, "procedure", ""))
            drawn = drawing.draw(series, today) if series.pk else None
            if drawn:
                self.own_number, self.number_key = drawn.number, drawn.key
                self.counter, self.sequence = drawn.counter, drawn.sequence
            super().save(*args, **options)
            if drawn:
                drawn.account_for(self)
            else:
                self._give_way(series, today)

    @property
    def number(self) -> str:
        return self.own_number or self._by_id(self.pk)

    @classmethod
    def _by_id(cls, pk: int) -> str:
        return f"{cls.letter}{pk:06d}"

    @classmethod
    def has_series(cls) -> bool:
        """Whether the laboratory has ever had one. Until then, adding a row needs no lock."""
        return Series.objects.filter(document=cls.document).exists()

    @classmethod
    def hold_numbers(cls) -> None:
        """Before locking a row: an import holds the numbers while it goes on to lock further rows."""
        if cls.has_series():
            drawing.hold(cls.document)

    @classmethod
    def taken(cls, keys: Collection[str]) -> set[str]:
        ids = [int(key[1:]) for key in keys if re.fullmatch(f"{cls.letter}[0-9]{{6,12}}", key)]
        by_id = cls._base_manager.filter(pk__in=ids, own_number="").values_list("pk", flat=True)
        return super().taken(keys) | (set(map(cls._by_id, by_id)) & set(keys))

    def _give_way(self, usual: Series, today: date) -> None:
        """A pattern may have spelt its usual number already. It then takes the next that is free."""
        if super().taken([self.number]):
            _sequence, self.own_number = drawing.first_free(usual, self.pk, today)
            self.number_key = number_key(self.own_number)
            super().save(update_fields=["own_number", "number_key"])
