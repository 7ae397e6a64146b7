from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from lims.core.models import Registered
from lims.standards.models import Standard


class Plan(Registered):
    """The procedures that the laboratory ticked. There is one, and only the guided path reads it."""

    procedures = models.JSONField(_("Procedures"), default=list)

    ONLY_ID = 1

    def __str__(self) -> str:
        return ", ".join(self.procedures)

    def get_absolute_url(self) -> str:
        return reverse("setup_laboratory")

    @classmethod
    def current(cls) -> "Plan":
        return cls.objects.filter(pk=cls.ONLY_ID).first() or cls(pk=cls.ONLY_ID)


class Started(models.Model):
    """Which of the usual standards a registered one was made from, so that the path never asks twice."""

    key = models.CharField(max_length=40, unique=True)
    standard = models.OneToOneField(Standard, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return self.key
