"""Keeping one's own signature picture. Nothing here takes another person, so nobody can change theirs."""

from django.db import transaction

from lims.accounts.access import require_role
from lims.accounts.models import Role, SignaturePicture, User
from lims.accounts.passwords.lockout import confirm_password
from lims.audit.services import audit
from lims.files.models import StoredFile
from lims.files.uploads import Upload

UPLOADED, REMOVED = "signature_uploaded", "signature_removed"


def signature_of(user: User) -> StoredFile | None:
    held = SignaturePicture.objects.filter(user=user).select_related("file").first()
    return held.file if held else None


def _lock(user: User) -> None:
    """So that the last audit entry is that of the picture which stays."""
    User.objects.select_for_update().get(pk=user.pk)


def upload_signature(actor: User, picture: Upload, password: str) -> StoredFile:
    """Take a picture from `read_signature` for the steps that the actor takes from now on."""
    require_role(actor, *Role)
    # Outside the transaction, so that a wrong password stays counted.
    confirm_password(actor, password)
    with transaction.atomic():
        _lock(actor)
        file = picture.store()
        if file != signature_of(actor):
            SignaturePicture.objects.update_or_create(user=actor, defaults={"file": file})
            audit(actor, UPLOADED, actor, signature_picture=file.sha256)
    return file


def remove_signature(actor: User, password: str) -> None:
    """The steps that were taken with it keep it."""
    require_role(actor, *Role)
    confirm_password(actor, password)
    with transaction.atomic():
        _lock(actor)
        if SignaturePicture.objects.filter(user=actor).delete()[0]:
            audit(actor, REMOVED, actor)
