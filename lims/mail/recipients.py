"""Whether mail goes at all, and to whom."""

from collections.abc import Iterable

from django.conf import settings

from lims.accounts.models import User
from lims.customers.models import Customer
from lims.laboratory.models import Laboratory


def mail_is_on() -> bool:
    """The demo writes to nobody, whatever its environment says."""
    return bool(settings.MAIL_SERVER) and not Laboratory.current().is_demo


def _distinct(addresses: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(address.lower() for address in addresses if address))


def addresses_of(customer: Customer) -> list[str]:
    """Its first contact, the further ones that are marked for it, and its logins."""
    contacts = customer.contacts.filter(gets_mail=True, has_left=False).values_list("email", flat=True)
    logins = customer.logins.filter(is_active=True).values_list("email", flat=True)
    return _distinct([customer.email, *contacts, *logins])


def managers_addresses() -> list[str]:
    """The laboratory's own, where no manager has one."""
    managers = User.objects.filter(is_manager=True, is_active=True).values_list("email", flat=True)
    return _distinct(managers) or _distinct([Laboratory.current().email])
