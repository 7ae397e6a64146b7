from django.db import transaction

from calibration.faces.models import Face, Mark
from calibration.faces.subject import FACE
from calibration.proposals.services import change_at_once
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import audit
from lims.files.uploads import Upload


def save_face(actor: User, face: Face) -> Face:
    """Store the next version, such as `Face.current().next(language="zh", reason="…")`.

    It is refused where the laboratory asks for a second manager: see `calibration.proposals.services`.
    """
    return change_at_once(actor, FACE, face)


@transaction.atomic
def add_mark(actor: User, picture: Upload) -> Mark:
    """Keep a picture for a face to name as its second mark. No document prints it before one does."""
    require_role(actor, Role.MANAGER)
    file = picture.store()
    mark, is_new = Mark.objects.get_or_create(file=file)
    if is_new:
        audit(actor, "created", mark, files={str(file.pk): file.sha256})
    return mark
