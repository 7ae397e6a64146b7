from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from calibration.frozen.content import Difference
from calibration.proposals.subjects import SUBJECTS, Subject
from lims.accounts.models import Role, User
from lims.core.text.language import local


class SecondPersonRule(models.Model):
    """Whether a change needs a second manager. It is kept in versions, and is changed as the others are."""

    version = models.PositiveIntegerField(default=0, unique=True)
    is_on = models.BooleanField(_("Changes need a second manager"), default=False)
    reason = models.CharField(_("reason for the change"), max_length=200)
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-version"]

    def __str__(self) -> str:
        return f"second person {self.version}"

    def get_absolute_url(self) -> str:
        return reverse("proposals")

    @classmethod
    def current(cls) -> "SecondPersonRule":
        return cls.objects.first() or cls()


class State(models.TextChoices):
    PREPARED = "prepared", pgettext_lazy("proposal", "Not yet confirmed")
    OPEN = "open", pgettext_lazy("proposal", "Awaiting approval")
    APPLIED = "applied", pgettext_lazy("proposal", "Took effect")
    DECLINED = "declined", pgettext_lazy("proposal", "Declined")
    WITHDRAWN = "withdrawn", pgettext_lazy("proposal", "Withdrawn")
    OVERTAKEN = "overtaken", pgettext_lazy("proposal", "Overtaken")


PENDING = (State.PREPARED, State.OPEN)


class ProposalQuerySet(models.QuerySet["Proposal"]):
    def visible_to(self, user: User) -> "ProposalQuerySet":
        """For managers. One that was never confirmed or proposed is its author's alone."""
        if not user.holds(Role.MANAGER):
            return self.none()
        seen = self.filter(models.Q(proposed_at__isnull=False) | models.Q(author=user))
        return seen.select_related("author", "decided_by")


class Proposal(models.Model):
    """The next version of something, as a manager wrote it. What it proposes never changes."""

    kind = models.CharField(max_length=20)
    # The procedure, for a subject that is kept by procedure.
    key = models.CharField(max_length=40, blank=True)
    made_from = models.PositiveIntegerField()
    values = models.JSONField()
    # The names of those values that differ from the version that it was made from.
    altered = models.JSONField()
    # Old beside new, in both languages, as its author was shown them.
    differences = models.JSONField()
    reason = models.CharField(max_length=200)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    state = models.CharField(max_length=20, choices=State, default=State.PREPARED, db_index=True)
    proposed_at = models.DateTimeField(null=True)
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField(null=True)
    # Why it was declined.
    answer = models.TextField(blank=True)
    updated_at = models.DateTimeField(auto_now=True)

    objects = ProposalQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.kind} {self.key}".strip()

    def get_absolute_url(self) -> str:
        return reverse("proposal", args=[self.pk])

    @property
    def subject(self) -> Subject[Any]:
        return SUBJECTS[self.kind]

    @property
    def title(self) -> str:
        return local(self.subject.title(self.key))

    @property
    def is_pending(self) -> bool:
        return self.state in PENDING

    @property
    def rivals(self) -> ProposalQuerySet:
        """The others that wait to change the same thing. Only one of them can take effect."""
        return Proposal.objects.filter(kind=self.kind, key=self.key, state__in=PENDING).exclude(pk=self.pk)

    @property
    def keyed_differences(self) -> dict[str, Difference]:
        """For an audit entry. They go by place, as two may have one label."""
        return {f"line.{place:03d}": each for place, each in enumerate(self.differences)}

    def as_version(self) -> Any:
        """What it would store, unsaved."""
        version = self.subject.build(self.key, self.values)
        version.version, version.reason, version.saved_by = self.made_from, self.reason, self.author
        return version
