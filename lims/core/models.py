from collections.abc import Collection
from decimal import Decimal
from typing import ClassVar

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from lims.core.lists.keys import Key
from lims.core.text import InputError, narrow, tidy
from lims.core.text.language import local
from lims.core.text.numbers import Measure, plain


class Registered(models.Model):
    """Something in the register. It is saved through `save_audited`, which counts its versions."""

    version = models.PositiveIntegerField(default=0, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField(auto_now=True)

    # The fields that hold a number or an address rather than words. They lose their full-width forms.
    codes: ClassVar[tuple[str, ...]] = ()

    class Meta:
        abstract = True

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        for field in self._meta.fields:
            if not isinstance(field, Key) and isinstance(text := getattr(self, field.attname), str):
                text = narrow(text) if field.name in self.codes else text
                setattr(self, field.attname, tidy(text, lines=isinstance(field, models.TextField)))
        super().clean_fields(exclude)

    def read_figures(self, measure: Measure, *names: str) -> None:
        """Put figures into their clean form. They are stored as text, so that 20.10 keeps its zero."""
        errors = {}
        for name in names:
            try:
                if typed := getattr(self, name):
                    setattr(self, name, plain(measure.read(typed)))
            except InputError as error:
                errors[name] = local(error.text)
        if errors:
            raise ValidationError(errors)

    def read_range(self, unit: str, low: str, high: str) -> None:
        self.read_figures(Measure(unit), low, high)
        if is_reversed(getattr(self, low), getattr(self, high)):
            raise ValidationError({high: _("The upper end is below the lower end.")})


def stale_error() -> ValidationError:
    message = _("Someone changed this while you were editing. Open it again, and repeat your change.")
    return ValidationError(message, code="stale")


def limit(stored: str | None) -> Decimal | None:
    """An end of a range, which is open where it was left empty."""
    return Decimal(stored) if stored else None


def is_reversed(low: str | None, high: str | None) -> bool:
    return bool(low and high and Decimal(low) > Decimal(high))
