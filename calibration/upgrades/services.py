from django.db import transaction
from django.db.models import Count, Max, QuerySet
from django.utils import timezone

from calibration.models import RuleChange, RuleCheck, Run, State
from calibration.models.upgrades import Moved
from calibration.upgrades.rules import changes_to, is_of_older_rules, present_rules
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import audit

# So many runs are calculated in one request.
PORTION = 200
_STANDING = (State.SIGNED, State.ISSUED)


def present_check() -> RuleCheck | None:
    return RuleCheck.objects.filter(rules=present_rules()).first()


def is_check_wanted() -> bool:
    """Whether runs that were signed under older rules are still unchecked. The first run tells."""
    if RuleCheck.objects.filter(rules=present_rules(), finished_at__isnull=False).exists():
        return False
    first = Run.objects.filter(state=State.ISSUED).select_related("submission").order_by("pk").first()
    return first is not None and is_of_older_rules(first.frozen.content)


def standing_changes(user: User) -> QuerySet[RuleChange]:
    """What has been found so far. A certificate leaves the list once it is superseded or withdrawn."""
    found = RuleChange.objects.visible_to(user).filter(
        rule_check__rules=present_rules(), run__state__in=_STANDING
    )
    return found.select_related("run__certificate", "run__submission").defer("run__entries")


@transaction.atomic
def _begun(actor: User) -> RuleCheck:
    signed = Run.objects.filter(state__in=_STANDING).aggregate(
        last_run=Max("pk", default=0), total=Count("pk")
    )
    check, is_new = RuleCheck.objects.get_or_create(rules=present_rules(), defaults=signed)
    if is_new:
        audit(actor, "requested", check)
    return check


def _found(check: RuleCheck, run: Run) -> RuleChange | None:
    if not (changes := changes_to(run)):
        return None
    kinds = " ".join(kind for kind in Moved if kind in dict(changes))
    return RuleChange(rule_check=check, run=run, kinds=kinds, differences=[each for _kind, each in changes])


def check_next_portion(actor: User) -> RuleCheck:
    """Begin the check with today's rules, or take it one portion further. It changes no certificate."""
    require_role(actor, Role.MANAGER)
    check = present_check() or _begun(actor)
    if check.finished_at:
        return check
    ahead = Run.objects.filter(state__in=_STANDING, pk__gt=check.reached, pk__lte=check.last_run)
    runs = list(ahead.select_related("submission").defer("entries").order_by("pk")[:PORTION])
    # Before the transaction, which on SQLite would hold every writer up.
    found = [change for run in runs if (change := _found(check, run))]
    with transaction.atomic():
        stored = RuleCheck.objects.select_for_update().get(pk=check.pk)
        # Another request may have done the same portion meanwhile.
        if (stored.reached, stored.finished_at) == (check.reached, None):
            RuleChange.objects.bulk_create(found)
            stored.checked += len(runs)
            stored.reached = runs[-1].pk if len(runs) == PORTION else check.last_run
            if stored.reached == check.last_run:
                # Some may have ended, or been signed, on the way.
                stored.finished_at, stored.total = timezone.now(), stored.checked
                counts = {"certificates_checked": stored.checked, "would_change": stored.changes.count()}
                audit(actor, "checked", stored, None, reason="", **counts)
            stored.save()
    return stored
