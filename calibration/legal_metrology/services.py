"""Confirming a regulation, and saying under which authorisation the laboratory verifies."""

from django.db import transaction

from calibration.legal_metrology.models import Institute, Regulation
from calibration.legal_metrology.subject import LIMITS
from calibration.proposals.services import change_at_once
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import save_audited
from lims.files.uploads import Upload


def confirm_regulation(actor: User, regulation: Regulation) -> Regulation:
    """Store the next version. `regulation` is unsaved, and carries the version that it was made from.

    By this the manager states that they have checked it against the regulation's own text. Where changes
    need a second manager, it is refused, and must be proposed.
    """
    return change_at_once(actor, LIMITS, regulation)


@transaction.atomic
def save_institute(actor: User, institute: Institute, seal: Upload | None = None) -> Institute:
    require_role(actor, Role.MANAGER)
    institute.pk = Institute.ONLY_ID
    if seal:
        institute.seal = seal.store()
    return save_audited(actor, institute)
