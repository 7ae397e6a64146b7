"""The one password of the demo's logins. It is random, and is kept so that each start can print it."""

import secrets

from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError

from lims.core.keys import kept_secret


def _is_accepted(password: bytes) -> bool:
    try:
        validate_password(password.decode(errors="replace"))
    except ValidationError:
        return False
    return password.isascii()


def _new_password() -> bytes:
    # One in 280 is all digits.
    while not _is_accepted(password := secrets.token_hex(6).encode()):
        pass
    return password


def demo_password(*, is_new: bool) -> str:
    """While the demo has no logins yet, a kept password that they would refuse is replaced."""
    kept = settings.KEYS_DIR / "demo-password"
    if is_new and kept.exists() and not _is_accepted(kept.read_bytes()):
        kept.unlink()
    return kept_secret(kept, _new_password).decode()
