from datetime import date
from typing import Self

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from calibration.procedures import procedure_at, procedures
from calibration.procedures.procedure import Procedure
from lims.accounts.models import Role, User
from lims.core.models import Registered

# A manager's work belongs to no procedure.
AUTHORISED_ROLES = (Role.TECHNICIAN, Role.REVIEWER, Role.SIGNATORY)


class AuthorisationQuerySet(models.QuerySet["Authorisation"]):
    def holding_on(self, day: date) -> Self:
        return self.filter(is_void=False, valid_from__lte=day, valid_until__gte=day)


class Authorisation(Registered):
    """That someone may enter, review or sign one procedure's runs, for a time."""

    user = models.ForeignKey(User, models.PROTECT, related_name="authorisations")
    procedure = models.CharField(max_length=40)
    role = models.CharField(max_length=20, choices=[(role.value, role.label) for role in AUTHORISED_ROLES])
    valid_from = models.DateField(pgettext_lazy("authorisation", "valid from"))
    valid_until = models.DateField(_("valid until"))
    basis = models.CharField(_("basis"), max_length=200, blank=True)
    is_void = models.BooleanField(_("Void: it should never have been given"), default=False)

    objects = AuthorisationQuerySet.as_manager()

    class Meta:
        ordering = ["-valid_until", "-id"]

    def __str__(self) -> str:
        return f"{self.user} {self.procedure} {self.role}"

    def get_absolute_url(self) -> str:
        return reverse("authorisations_of", args=[self.user_id])

    def clean(self) -> None:
        if self.procedure not in procedures():
            raise ValidationError(_("There is no such procedure."))
        if self.valid_from and self.valid_until and self.valid_until < self.valid_from:
            raise ValidationError({"valid_until": _("This is before the first day of validity.")})
        if not self.pk and self.role in AUTHORISED_ROLES and not self.user.holds(Role(self.role)):
            message = _("%(name)s does not hold the role “%(role)s”.")
            raise ValidationError(message % {"name": self.user.name, "role": self.get_role_display()})

    @property
    def method(self) -> Procedure:
        return procedure_at(self.procedure)

    @property
    def has_lapsed(self) -> bool:
        return self.valid_until < timezone.localdate()

    @property
    def is_in_force(self) -> bool:
        return not self.is_void and self.valid_from <= timezone.localdate() <= self.valid_until
