"""Telling whoever starts the site where to find it."""

import os

from django.conf import settings
from django.core.management import CommandError
from django.urls import reverse

from lims.accounts.first_manager import is_needed, setup_code
from lims.site.serving.parts import in_address


def site_name(host: str) -> str:
    """The name to type into a browser, which the site must also accept."""
    if host in {"0.0.0.0", "::"}:
        if not settings.NETWORK_HOSTS:
            raise CommandError(
                "Set LIMS_ALLOWED_HOSTS to the names or addresses by which people reach this machine."
            )
        return str(settings.NETWORK_HOSTS[0].lstrip(".").replace("*", "localhost"))
    name = in_address(host)
    if name not in settings.ALLOWED_HOSTS:
        os.environ["LIMS_ALLOWED_HOSTS"] = ",".join([*settings.NETWORK_HOSTS, name])
    return name


def site_address(name: str, port: int) -> str:
    if settings.SECURE_SSL_REDIRECT and settings.NETWORK_HOSTS:
        return f"https://{site_name('0.0.0.0')}"
    return f"http://{name}:{port}"


def first_manager_line(address: str) -> str:
    """Empty once there is one."""
    if not is_needed():
        return ""
    return f"Create the first manager at {address}{reverse('setup')}?code={setup_code()}\n"
