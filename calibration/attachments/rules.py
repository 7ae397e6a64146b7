"""Who may attach, describe, share and remove. Each rule raises its refusal; `allows` asks without raising."""

from collections.abc import Callable
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils.translation import gettext as _

from calibration.attachments.models import Attachment, Holder, Standing
from calibration.authorisations import require_authorisation
from calibration.models import Run, State
from lims.accounts.access import INTAKE, require_role
from lims.accounts.models import Role, User
from lims.standards.models import Standard


def allows(rule: Callable[[User, Any], None], user: User, thing: Holder | Attachment) -> bool:
    try:
        rule(user, thing)
    except (PermissionDenied, ValidationError):
        return False
    return True


def may_attach(user: User, holder: Holder) -> None:
    if not isinstance(holder, Run):
        require_role(user, *INTAKE)
    elif holder.state == State.DRAFT:
        require_authorisation(user, Role.TECHNICIAN, holder.procedure)
    else:
        require_role(user, *Role)
        if holder.state == State.CANCELLED:
            raise ValidationError(_("This run is cancelled, so nothing can be attached."), code="wrong_state")


def may_share(user: User, holder: Holder) -> None:
    require_role(user, *INTAKE, Role.SIGNATORY)
    if isinstance(holder, Standard):
        raise ValidationError({"is_shared": _("A standard's files are never shown to customers.")})


def is_kept(user: User, attachment: Attachment) -> None:
    if attachment.removed_at:
        raise ValidationError(_("This attachment has been removed."), code="wrong_state")


def may_remove(user: User, attachment: Attachment) -> None:
    require_role(user, *Role)
    is_kept(user, attachment)
    if attachment.standing == Standing.FROZEN:
        message = _("This file was submitted with its run, so it and its caption stay as they are.")
        raise ValidationError(message, code="wrong_state")
    if attachment.order_id:
        require_role(user, *INTAKE)
    elif attachment.run and attachment.run.state == State.DRAFT:
        require_role(user, Role.TECHNICIAN)
    elif attachment.added_by_id != user.pk and not user.holds(Role.MANAGER):
        raise PermissionDenied(_("Only whoever added this file, or a manager, can do this."))


def may_describe(user: User, attachment: Attachment) -> None:
    may_remove(user, attachment)
    # After a return it may go into the record, which must not hold its reviewer's words.
    if attachment.run and attachment.run.submission_id and attachment.added_by_id != user.pk:
        raise PermissionDenied(_("Only whoever added this file can change its caption."))
