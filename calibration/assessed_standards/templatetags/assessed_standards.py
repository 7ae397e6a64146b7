from django import template
from django.utils.translation import gettext as _

from calibration.assessed_standards.models import AssessedStandard
from lims.standards.models import Standard

register = template.Library()


@register.simple_tag
def memberships_of(standard: Standard) -> list[tuple[AssessedStandard, str]]:
    """The assessed standards that hold it, each with what it serves as."""
    parts = ((standard.main_in, _("Main standard")), (standard.auxiliary_in, _("Auxiliary equipment")))
    return [(each, part) for found, part in parts for each in found.prefetch_related("certificates")]
