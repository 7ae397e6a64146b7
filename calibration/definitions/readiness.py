"""What an approved procedure still needs before it can give a certificate."""

from typing import NamedTuple

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.models import Authorisation
from calibration.models.authorisations import AUTHORISED_ROLES
from calibration.procedures.procedure import Procedure
from lims.accounts.models import Role
from lims.core.text.language import local
from lims.standards.kinds import KINDS
from lims.standards.models import StandardCertificate


class Need(NamedTuple):
    text: str
    address: str


def still_needed(procedure: Procedure) -> list[Need]:
    today, needs = timezone.localdate(), []
    given = Authorisation.objects.holding_on(today).filter(procedure=procedure.key).select_related("user")
    held = {each.role for each in given if each.user.holds(Role(each.role))}
    if roles := [str(role.label) for role in AUTHORISED_ROLES if role not in held]:
        text = _("Authorise someone for it as: %(roles)s") % {"roles": " · ".join(roles)}
        needs.append(Need(text, reverse("authorisations")))
    valid = StandardCertificate.objects.filter(
        is_void=False, valid_from__lte=today, valid_until__gte=today, standard__in_service=True
    )
    kinds = set(valid.filter(standard__kind__in=procedure.needs).values_list("standard__kind", flat=True))
    for kind in dict.fromkeys(kind for kind in procedure.needs if kind not in kinds):
        title = local(KINDS[kind].title) if kind in KINDS else kind
        text = _("Register a standard with a valid certificate, of the kind “%(kind)s”") % {"kind": title}
        needs.append(Need(text, reverse("standards")))
    return needs
