from collections.abc import Collection

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.models import RepeatabilityStudy, Run, State, StudySource
from calibration.studies.pools import Pool, discredited
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import audit, save_audited
from lims.core.text import tidy


def preview_pool(actor: User, study: RepeatabilityStudy, leave_out: Collection[int] = ()) -> Pool:
    """What pooling would give. `study` is unsaved, and has its subject, items, range and period."""
    require_role(actor, Role.MANAGER)
    study.read_reach()
    if not study.item:
        raise ValidationError({"item": _("Say which items are alike: fill in their kind or size.")})
    first, last = study.pooled_from, study.pooled_until
    if not (first and last):
        raise ValidationError({"pooled_until" if first else "pooled_from": _("This field is required.")})
    if last < first:
        raise ValidationError({"pooled_until": _("The period ends before it begins.")})
    return Pool(study, Run.objects.visible_to(actor), leave_out)


def _changed_since() -> ValidationError:
    return ValidationError(_("The runs that enter have changed. Look at them again."), code="stale")


def _is_stored_already(study: RepeatabilityStudy, runs: set[int]) -> bool:
    same = {name: getattr(study, name) for name in ("subject", "range_low", "range_high", "deviation", "dof")}
    return any(
        other.item == study.item and set(other.sources.values_list("run", flat=True)) == runs
        for other in RepeatabilityStudy.objects.filter(is_withdrawn=False, **same)
    )


def pool_study(
    actor: User,
    study: RepeatabilityStudy,
    leave_out: Collection[int] = (),
    seen: Collection[int] | None = None,
) -> RepeatabilityStudy:
    """Store what `preview_pool` gives, as a study of today. `seen` are the runs that were shown to enter."""
    # Before the transaction, which on SQLite would hold every writer up while the runs are calculated.
    pool = preview_pool(actor, study, leave_out)
    runs = {each.run.pk for each in pool.entering}
    if study.pk or (seen is not None and set(seen) != runs):
        raise _changed_since()
    if not pool.is_enough:
        raise ValidationError(_("Pooling takes at least two issued runs of like items."), code="too_few")
    if pool.left_out and not tidy(study.notes):
        raise ValidationError({"notes": _("Say why runs were left out.")})
    study.performed_on, study.readings = timezone.localdate(), ""
    study.deviation, study.count, study.dof = pool.s, pool.n, pool.dof
    with transaction.atomic():
        standing = Run.objects.select_for_update().filter(pk__in=runs, state=State.ISSUED).order_by("pk")
        if len(standing.values_list("pk")) != len(runs) or discredited(runs):
            raise _changed_since()
        if _is_stored_already(study, runs):
            raise ValidationError(_("These runs have been pooled already."), code="duplicate")
        save_audited(actor, study)
        StudySource.objects.bulk_create(
            StudySource(study=study, run=each.run, points=each.as_stored()) for each in pool.entering
        )
        left_out = sorted(each.run.pk for each in pool.left_out)
        audit(actor, "pooled", study, pooled_runs=sorted(runs), runs_left_out=left_out or None)
    return study
