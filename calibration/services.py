from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from calibration.models import ProcedureSettings, RepeatabilityStudy
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import audit, save_audited
from lims.core.models import stale_error
from lims.core.text import tidy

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


@transaction.atomic
def save_settings(actor: User, settings: ProcedureSettings) -> ProcedureSettings:
    """Store the next version. `settings` is unsaved, and carries the version that it was made from."""
    require_role(actor, Role.MANAGER)
    before = ProcedureSettings.current(settings.procedure)
    if settings.pk or settings.version != before.version:
        raise stale_error()
    settings.reason, settings.saved_by = tidy(settings.reason), actor
    if settings.covers_site is None:
        settings.covers_site = before.covers_site
    settings.full_clean(validate_constraints=False)
    settings.version += 1
    try:
        settings.save()
    except IntegrityError:
        raise stale_error() from None
    pairs = {name: [getattr(before, name), getattr(settings, name)] for name in ProcedureSettings.FIGURES}
    audit(
        actor,
        "created",
        settings,
        {name: pair for name, pair in pairs.items() if pair[0] != pair[1]},
        reason=settings.reason,
    )
    return settings
