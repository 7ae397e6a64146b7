import hashlib
import json
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from calibration.procedures import carried_procedure
from calibration.procedures.procedure import Procedure
from lims.accounts.models import User
from lims.core.models import Registered
from lims.core.text import Text


class _Kept(models.Manager["ProcedureDefinition"]):
    def get_queryset(self) -> models.QuerySet["ProcedureDefinition"]:
        return super().get_queryset().exclude(state="discarded")


class ProcedureDefinition(Registered):
    """One version of a procedure that the laboratory defines. Once approved, its content never changes.

    A draft may be unfinished, or wrong. A key has at most one draft, and one version in use.
    """

    class State(models.TextChoices):
        DRAFT = "draft", _("Draft")
        APPROVED = "approved", pgettext_lazy("definition", "Approved")
        RETIRED = "retired", pgettext_lazy("definition", "Retired")
        DISCARDED = "discarded", pgettext_lazy("definition", "Discarded")

    key = models.CharField(max_length=40)
    # The procedure's version. `version` counts this row's saves.
    number = models.PositiveIntegerField()
    state = models.CharField(max_length=20, choices=State, default=State.DRAFT)
    # JSON, kept as text: a database's own JSON type may rewrite numbers, and reorders keys.
    text = models.TextField()
    # Worked examples, as a JSON list. Each has a `name`, its `source`, a `document` without the definition,
    # and the `expected` figures.
    examples_text = models.TextField(default="[]")
    authors = models.ManyToManyField(User, related_name="+")
    approved_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    approved_at = models.DateTimeField(null=True, blank=True)
    retired_at = models.DateTimeField(null=True, blank=True)

    # The first is Django's default, which backups and the audit trail read.
    with_discarded = models.Manager["ProcedureDefinition"]()
    objects = _Kept()

    class Meta:
        ordering = ["key", "-number"]
        constraints = [
            models.UniqueConstraint(
                fields=["key", "number"], condition=~models.Q(state="discarded"), name="each_definition_once"
            ),
            models.UniqueConstraint(
                fields=["key"], condition=models.Q(state="draft"), name="one_draft_a_key"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.key} {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("definition", args=[self.pk])

    @property
    def sha256(self) -> str:
        """Of the definition and its examples. The audit entry of an approval holds it."""
        return hashlib.sha256(f"{self.text}\n{self.examples_text}".encode()).hexdigest()

    @property
    def title(self) -> Text:
        """Even a draft that has faults has one."""
        title = self.definition.get("title")
        given = title if isinstance(title, dict) else {"zh": title}
        zh, en = (text[:200] if isinstance(text := given.get(key), str) else "" for key in ("zh", "en"))
        return Text(en or zh or self.key, zh or en or self.key)

    @property
    def definition(self) -> Any:
        return json.loads(self.text)

    @property
    def examples(self) -> list[dict[str, Any]]:
        return list(json.loads(self.examples_text))

    @property
    def method(self) -> Procedure:
        """Raises DocumentError for a draft that has faults."""
        return carried_procedure(self.definition, self.number)
