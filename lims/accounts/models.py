from datetime import datetime, timedelta
from typing import ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.core.exceptions import ValidationError
from django.db import connection, models
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_lazy as _

from lims.core.models import Registered
from lims.core.text import narrow, tidy


class Role(models.TextChoices):
    TECHNICIAN = "technician", _("Technician")
    REVIEWER = "reviewer", _("Reviewer")
    SIGNATORY = "signatory", _("Signatory")
    MANAGER = "manager", _("Manager")


def _typed(username: str) -> str:
    """A phone capitalises the first letter of a login name, and pasting adds others."""
    return User.normalize_username(narrow(tidy(username)))


class UserManager(BaseUserManager["User"]):
    def named(self, username: str) -> models.QuerySet["User"]:
        """The login of that name, if any."""
        # Folded as the constraint folds them: `iexact` compares capitals, and could find two.
        return self.alias(folded=Lower("username")).filter(folded=Lower(models.Value(_typed(username))))

    def folded(self, username: str) -> str:
        """What `named` compares. Each database has its own idea of lower case, so it is asked."""
        with connection.cursor() as cursor:
            cursor.execute("SELECT LOWER(%s)", [_typed(username)])
            return str(cursor.fetchone()[0])

    def get_by_natural_key(self, username: str | None) -> "User":
        return self.named(username or "").get()


class User(Registered, AbstractBaseUser):
    """A member of staff, or one of a customer's logins."""

    username = models.CharField(
        _("login name"), max_length=100, unique=True, validators=[UnicodeUsernameValidator()]
    )
    name = models.CharField(_("full name"), max_length=100)
    post = models.CharField(_("post"), max_length=100, blank=True)
    email = models.EmailField(_("email"), blank=True)
    is_active = models.BooleanField(_("may log in"), default=True)
    is_technician = models.BooleanField(_("Technician"), default=False)
    is_reviewer = models.BooleanField(_("Reviewer"), default=False)
    is_signatory = models.BooleanField(_("Signatory"), default=False)
    is_manager = models.BooleanField(_("Manager"), default=False)
    customer = models.ForeignKey(
        "customers.Customer", models.PROTECT, null=True, blank=True, related_name="logins"
    )

    objects: ClassVar[UserManager] = UserManager()
    USERNAME_FIELD = "username"
    codes = ("username", "email")

    class Meta:
        verbose_name = _("user")
        ordering = ["username"]
        constraints = [
            models.UniqueConstraint(
                Lower("username"),
                name="one_login_whatever_the_case",
                violation_error_message=_("This login name is taken."),
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("customer", args=[self.customer_id]) if self.customer_id else reverse("users")

    def clean(self) -> None:
        super().clean()
        if User.objects.named(self.username).exclude(pk=self.pk).exists():
            raise ValidationError({"username": _("This login name is taken.")})
        if self.customer_id and self.roles:
            raise ValidationError(_("A customer's login cannot hold a role in the laboratory."))
        if not self.customer_id and self.is_active and not self.roles:
            raise ValidationError(_("Give this person at least one role."))
        if self.is_signatory and not self.post:
            raise ValidationError({"post": _("Certificates print the signatory's post.")})

    @property
    def roles(self) -> list[Role]:
        return [role for role in Role if getattr(self, f"is_{role}")]

    @property
    def is_staff(self) -> bool:
        return self.is_active and not self.customer_id and bool(self.roles)

    @property
    def credentials_stamp(self) -> str:
        """Changes with the password and with the email address."""
        return salted_hmac(
            "lims.accounts.stamp", f"{self.password} {self.email}", algorithm="sha256"
        ).hexdigest()

    def holds(self, *roles: Role) -> bool:
        return self.is_staff and any(role in self.roles for role in roles)


class ApiTokenQuerySet(models.QuerySet["ApiToken"]):
    def visible_to(self, user: User) -> "ApiTokenQuerySet":
        return self if user.holds(Role.MANAGER) else self.filter(user=user)

    def live(self) -> "ApiTokenQuerySet":
        return self.filter(revoked_at=None, expires_at__gt=timezone.now())


def in_a_year() -> datetime:
    return timezone.now() + timedelta(days=365)


class ApiToken(models.Model):
    """What lets a program act as a login.

    Only a token's hash is kept, and its first characters to tell it by.
    """

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    sha256 = models.CharField(max_length=64, unique=True)
    prefix = models.CharField(max_length=12)
    name = models.CharField(max_length=100, blank=True)
    read_only = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)
    expires_at = models.DateTimeField(default=in_a_year)
    revoked_at = models.DateTimeField(null=True)
    last_used_at = models.DateTimeField(null=True)

    objects = ApiTokenQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.prefix}…"

    @property
    def is_expired(self) -> bool:
        return self.expires_at <= timezone.now()


class SecondStep(models.Model):
    """A login's authenticator app. A new phone gets a new row, which ends the old one's sessions."""

    user = models.OneToOneField(User, models.PROTECT, related_name="second_step")
    key = models.CharField(max_length=32)
    # The half-minute of the last code taken. Neither that code nor an earlier one is taken again.
    last_period = models.BigIntegerField()
    recovery_hashes = models.JSONField(default=list)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.user.username


class SignaturePicture(models.Model):
    """A person's present one. Each step of a run keeps the file that was theirs at the time."""

    user = models.OneToOneField(User, models.PROTECT, related_name="signature_picture")
    file = models.ForeignKey("files.StoredFile", models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return self.user.username


class Guess(models.TextChoices):
    LOGIN = "login", _("Wrong passwords at login")
    PASSWORD = "password", _("Wrong passwords when signing or confirming")
    CODE = "code", _("Wrong two-step codes")
    ADDRESS = "address", _("Failed logins from one address")


class FailureCount(models.Model):
    """The recent wrong guesses at one thing: see lockout.py."""

    key = models.CharField(max_length=64, unique=True)
    kind = models.CharField(max_length=10, choices=Guess)
    # With a constraint, counting would wait for whoever is changing the user, and they for the count.
    user = models.ForeignKey(User, models.DO_NOTHING, null=True, db_constraint=False, related_name="+")
    failures = models.PositiveIntegerField(default=0)
    is_locked = models.BooleanField(default=False)
    # When the failures are forgotten, and any lock ends.
    until = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.kind} × {self.failures}"


class PasswordLink(models.Model):
    """An invitation, or the answer to a forgotten password. The link itself is not stored: see links.py."""

    user = models.ForeignKey(User, models.PROTECT, related_name="password_links")
    is_invitation = models.BooleanField()
    # The user's `credentials_stamp` when it was made.
    stamp = models.CharField(max_length=64)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.user.username

    def get_absolute_url(self) -> str:
        return reverse("invitation", args=[self.pk])

    @property
    def is_live(self) -> bool:
        user = self.user
        return user.is_active and self.stamp == user.credentials_stamp and timezone.now() < self.expires_at


class ResetRequest(models.Model):
    """That someone asked for a new password, kept for an hour to limit how often."""

    source = models.CharField(max_length=64)
    at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return self.source
