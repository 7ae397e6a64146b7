"""The code in a link that sets a password. It is signed with the secret key, so the database holds none."""

import re

from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.urls import reverse

from lims.accounts.models import PasswordLink

# Stands for the link in a stored mail.
PLACEHOLDER = "[链接不予保存 / link not stored]"
_CODE = re.compile(r"([0-9]{1,12})-(.+)")


def _tokens(link: PasswordLink) -> PasswordResetTokenGenerator:
    tokens = PasswordResetTokenGenerator()
    # So that a token from an expired link cannot be put behind the number of a live one.
    tokens.key_salt = f"lims.accounts.passwords.links.{link.pk}"
    return tokens


def code_of(link: PasswordLink) -> str:
    return f"{link.pk}-{_tokens(link).make_token(link.user)}"


def path_of(code: str) -> str:
    return reverse("set_password", args=[code])


def live_link(code: str) -> PasswordLink | None:
    if not (parts := _CODE.fullmatch(code)):
        return None
    link = PasswordLink.objects.select_related("user").filter(pk=parts[1]).first()
    return link if link and link.is_live and _tokens(link).check_token(link.user, parts[2]) else None
