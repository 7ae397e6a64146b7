from uuid import uuid4

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from lims.accounts.access import INTAKE, require_role
from lims.accounts.models import User
from lims.audit.services import save_audited
from lims.core.text import tidy
from lims.customers.models import Contact, Customer, Department


@transaction.atomic
def save_customer(actor: User, customer: Customer) -> Customer:
    """One that takes the name of a customer merged into it leaves that its own, so both still lead here."""
    require_role(actor, *INTAKE)
    former = customer.merged.filter(name=tidy(customer.name)).first() if customer.pk else None
    if not former:
        return save_audited(actor, customer)
    present = Customer.objects.get(pk=customer.pk).name
    Customer.objects.filter(pk=former.pk).update(name=uuid4().hex)
    save_audited(actor, customer)
    Customer.objects.filter(pk=former.pk).update(name=present)
    return customer


def _check_stays(part: Contact | Department) -> None:
    if part.pk and type(part).objects.filter(pk=part.pk, version=part.version).exclude(
        customer=part.customer_id
    ):
        raise ValidationError({"customer": _("It stays with its customer. Add a new one instead.")})


def save_contact(actor: User, contact: Contact) -> Contact:
    require_role(actor, *INTAKE)
    _check_stays(contact)
    return save_audited(actor, contact)


def save_department(actor: User, department: Department) -> Department:
    require_role(actor, *INTAKE)
    _check_stays(department)
    return save_audited(actor, department)
