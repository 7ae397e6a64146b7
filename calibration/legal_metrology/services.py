"""Confirming a regulation, and saying under which authorisation the laboratory verifies."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from calibration.legal_metrology.models import Institute, Regulation
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import audit, save_audited
from lims.core.models import stale_error


def changes_in(before: Regulation, after: Regulation) -> dict[str, list[Any]]:
    pairs = {name: [getattr(before, name), getattr(after, name)] for name in (*Regulation.FIGURES, "units")}
    return {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}


def check_regulation(actor: User, regulation: Regulation) -> Regulation:
    """Put an unsaved version into its clean form, or refuse it. Gives the version that it would replace."""
    require_role(actor, Role.MANAGER)
    before = Regulation.current(regulation.procedure)
    if regulation.pk or regulation.version != before.version:
        raise stale_error()
    regulation.saved_by = actor
    regulation.full_clean(validate_constraints=False)
    if not changes_in(before, regulation):
        raise ValidationError(_("Nothing differs from the present version."), code="unchanged")
    return before


@transaction.atomic
def confirm_regulation(actor: User, regulation: Regulation) -> Regulation:
    """Store the next version. `regulation` is unsaved, and carries the version that it was made from.

    By this the manager states that they have checked it against the regulation's own text.
    """
    before = check_regulation(actor, regulation)
    regulation.version += 1
    try:
        regulation.save()
    except IntegrityError:
        raise stale_error() from None
    changes = changes_in(before, regulation)
    changes.pop("units", None)
    audit(actor, "regulation_confirmed", regulation, changes, reason=regulation.reason)
    return regulation


def save_institute(actor: User, institute: Institute) -> Institute:
    require_role(actor, Role.MANAGER)
    return save_audited(actor, institute)
