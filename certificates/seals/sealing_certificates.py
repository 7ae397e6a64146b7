"""The register of sealing certificates, and replacing the product's own key."""

from contextlib import suppress

from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding
from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from certificates.models import SealingCertificate
from certificates.seals import time_stamps
from certificates.seals.keys import Key, SealError, install, new_own_key, present_key
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.accounts.passwords.lockout import confirm_password
from lims.audit.services import audit
from lims.core.text import tidy
from lims.core.text.reasons import read_reason
from lims.laboratory.models import Laboratory


def _name(name: x509.Name) -> str:
    common = name.get_attributes_for_oid(x509.NameOID.COMMON_NAME)
    return tidy(str(common[0].value) if common else name.rfc4514_string())


@transaction.atomic
def record_key(key: Key, actor: User | None = None) -> SealingCertificate:
    own = key.certificate
    described = {
        "pem": "".join(certificate.public_bytes(Encoding.PEM).decode() for certificate in key.chain),
        "name": _name(own.subject),
        "issuer": "" if own.issuer == own.subject else _name(own.issuer),
        "valid_from": own.not_valid_before_utc,
        "valid_until": own.not_valid_after_utc,
    }
    recorded, is_new = SealingCertificate.objects.get_or_create(
        fingerprint=key.fingerprint, defaults=described
    )
    if is_new:
        audit(actor, "created", recorded, name=recorded.name, fingerprint=recorded.fingerprint)
    return recorded


def check_sealing() -> None:
    """At start: fail early on a key that cannot be opened or a bad setting, and publish a new key."""
    time_stamps.check_settings()
    if key := present_key():
        record_key(key)


def usable_key() -> Key | None:
    """The present key, for what goes on without one."""
    with suppress(SealError):
        return present_key()
    return None


def replace_key_as(actor: User, reason: str, password: str) -> SealingCertificate:
    require_role(actor, Role.MANAGER)
    confirm_password(actor, password)
    return replace_key(actor, reason)


@transaction.atomic
def replace_key(actor: User | None, reason: str) -> SealingCertificate:
    """The actor is None on the command line. The old key is overwritten, and its certificate kept."""
    if actor:
        require_role(actor, Role.MANAGER)
    if settings.SEAL_PKCS12:
        raise ValidationError(
            _("The key is the file that LIMS_SEAL_PKCS12 names. To replace it, change that and restart.")
        )
    reason, laboratory = read_reason(reason), Laboratory.current()
    old, new = usable_key(), new_own_key(laboratory.name, laboratory.name_en)
    before = record_key(old).fingerprint if old else None
    recorded = record_key(new, actor)
    audit(actor, "key_replaced", recorded, {"fingerprint": [before, new.fingerprint]}, reason=reason)
    # Last, so that a failure undoes the rest. Should the commit fail, the key's first seal records it.
    try:
        install(new)
    except OSError as error:
        message = _("The new key could not be written: %(cause)s.") % {"cause": error.strerror}
        raise ValidationError(message) from None
    return recorded
