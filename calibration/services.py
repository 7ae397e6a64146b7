from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from calibration.models import ProcedureSettings, RepeatabilityStudy
from calibration.proposals.services import change_at_once
from calibration.subject import SETTINGS
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import save_audited

_GIVEN_BY_RUNS = (
    "subject",
    "item",
    "range_low",
    "range_high",
    "performed_on",
    "readings",
    "deviation",
    "count",
)


def save_study(actor: User, study: RepeatabilityStudy) -> RepeatabilityStudy:
    """Add or change a study. One is pooled by `pool_study` alone, and then keeps what its runs gave."""
    require_role(actor, Role.MANAGER)
    stored = RepeatabilityStudy.objects.filter(pk=study.pk).first() or RepeatabilityStudy()
    fixed = (*_GIVEN_BY_RUNS, *study.POOLING) if stored.is_pooled else study.POOLING
    if moved := [name for name in fixed if getattr(study, name) != getattr(stored, name)]:
        message = _("A pooled study keeps its figures. To change them, pool again.")
        raise ValidationError(dict.fromkeys(moved, message))
    return save_audited(actor, study)


def save_settings(actor: User, settings: ProcedureSettings) -> ProcedureSettings:
    """Store the next version. `settings` is unsaved, and carries the version that it was made from.

    It is refused where the laboratory asks for a second manager: see `calibration.proposals.services`.
    """
    return change_at_once(actor, SETTINGS, settings)
