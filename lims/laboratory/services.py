from django.db import transaction

from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import save_audited
from lims.files.uploads import Upload
from lims.laboratory.models import Laboratory


@transaction.atomic
def save_laboratory(actor: User, laboratory: Laboratory, **pictures: Upload | None) -> Laboratory:
    """Save the laboratory's one profile. `pictures` are a new `logo`, `seal` or accreditation `mark`."""
    require_role(actor, Role.MANAGER)
    laboratory.pk = Laboratory.ONLY_ID
    for name, picture in pictures.items():
        if picture:
            setattr(laboratory, name, picture.store())
    return save_audited(actor, laboratory)
