"""Runs that were signed before something that they share was corrected. A certificate never changes.

Such a run is in doubt until it is amended or withdrawn, a manager lets it stand, or the correction is undone.
"""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from calibration.frozen.content import Difference, difference
from calibration.joint_sheets.models import SIGNED, JointSheet, Member
from calibration.joint_sheets.shared import lacking, understood
from calibration.models import Run
from calibration.sheets.drafts import locked
from calibration.sheets.history import shown_entry
from calibration.sheets.layout import Layout
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import audit
from lims.core.text.reasons import read_reason


def _corrected(member: Member) -> dict[str, str]:
    layout, held = Layout.of(member.run), member.run.entries
    return {
        key: text
        for key, text in lacking(member, layout).items()
        if understood(layout, key, text) != understood(layout, key, held.get(key, ""))
    }


def _changes(member: Member, corrected: dict[str, str]) -> dict[str, list[str]]:
    return {key: [member.run.entries.get(key, ""), text] for key, text in corrected.items()}


def is_in_doubt(member: Member) -> bool:
    return member.is_in_doubt and member.run.state in SIGNED


def corrected_since_signing(member: Member) -> list[Difference]:
    """What a run in doubt was signed with, beside what the joint sheet has now."""
    if not is_in_doubt(member):
        return []
    layout, held = Layout.of(member.run), member.run.entries
    return [
        difference(layout.label(key, held), *(shown_entry(layout, key, text) for text in texts))
        for key, texts in sorted(_changes(member, _corrected(member)).items())
    ]


def note_doubt(actor: User, member: Member) -> None:
    corrected = _corrected(member)
    if (is_now := not corrected.items() <= member.stands_despite.items()) != member.is_in_doubt:
        member.is_in_doubt = is_now
        member.save()
        action = "shared_corrected" if is_now else "shared_restored"
        audit(actor, action, member.run, _changes(member, corrected), joint_sheet=member.sheet.number)


def members_in_doubt(user: User) -> QuerySet[Member]:
    """Managers answer for them all, and a technician for those that they worked on."""
    found = Member.objects.filter(
        is_in_doubt=True, run__state__in=SIGNED, sheet__in=JointSheet.objects.visible_to(user)
    )
    if not user.holds(Role.MANAGER):
        found = found.filter(sheet__technicians=user)
    return found.select_related("sheet", "run__instrument").order_by("sheet", "position")


@transaction.atomic
def let_stand(actor: User, run: Run, seen: int, reason: str) -> Member:
    """Decide that a certificate holds in spite of the corrections. `seen` is the joint sheet's version."""
    require_role(actor, Role.MANAGER)
    member = Member.objects.select_related("sheet", "run").filter(run=locked(run)).first()
    if not (member and is_in_doubt(member)):
        message = _("Nothing shared was corrected after this run was signed.")
        raise ValidationError(message, code="wrong_state")
    if member.sheet.version != seen:
        message = _("The joint sheet has changed since you opened it. Check it again.")
        raise ValidationError(message, code="stale")
    reason, corrected = read_reason(reason), _corrected(member)
    member.is_in_doubt, member.stands_despite = False, corrected
    member.save()
    changes = _changes(member, corrected)
    audit(actor, "shared_let_stand", member.run, changes, reason=reason, joint_sheet=member.sheet.number)
    return member
