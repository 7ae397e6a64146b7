"""How the entries about the register, the accounts and the installation read."""

from collections.abc import Callable, Iterable
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from lims.accounts.models import Guess, User
from lims.audit.kinds import ACTIONS, FIELDS, KINDS, Field, Kind
from lims.core.text.entries import Entry
from lims.core.text.language import local
from lims.instruments.kinds import every_kind_choices
from lims.orders.models import DECISION_RULES
from lims.standards import figures
from lims.standards import kinds as standard_kinds
from lims.standards.models import StandardCertificate
from lims.standards.pieces import piece_columns


def _under(name: str, entries: Iterable[Entry]) -> Callable[[str], Field | None]:
    return {f"{name}.{entry.key}": Field.of(entry) for entry in entries}.get


def _tables(certificate: StandardCertificate) -> Callable[[str], Field | None]:
    unit = certificate.standard.unit
    return {
        "terms": Field(pgettext_lazy("audit", "Uncertainty terms"), rows=figures.term_columns(unit)),
        "corrections": Field(pgettext_lazy("audit", "Corrections"), rows=figures.correction_columns(unit)),
        "pieces": Field(_("Pieces"), rows=piece_columns(unit)),
    }.get


def _belongings(user: User) -> list[QuerySet[Any]]:
    """Tokens, authorisations, and whatever else is a user's."""
    owned = (relation for relation in User._meta.related_objects if relation.field.name == "user")
    return [relation.field.model._default_manager.filter(user=user) for relation in owned]


KINDS.update(
    {
        "accounts.user": Kind(pgettext_lazy("audit", "User"), is_open=False, parts=_belongings),
        "accounts.apitoken": Kind(pgettext_lazy("audit", "API token"), is_open=False),
        "customers.customer": Kind(
            pgettext_lazy("audit", "Customer"),
            parts=lambda customer: [
                customer.contacts.all(),
                customer.departments.all(),
                customer.merged.all(),
            ],
        ),
        "files.storedfile": Kind(
            pgettext_lazy("audit", "File"), is_open=False, name=lambda file: file.sha256[:12]
        ),
        "instruments.instrument": Kind(
            pgettext_lazy("audit", "Instrument"),
            parts=lambda instrument: [instrument.merged.all()],
            fields=lambda instrument: _under("item", instrument.kind.entries),
        ),
        "laboratory.laboratory": Kind(pgettext_lazy("audit", "Laboratory")),
        "mail.letter": Kind(pgettext_lazy("audit", "Mail"), is_open=False),
        "mail.notice": Kind(
            pgettext_lazy("audit", "Notice to a customer"),
            is_open=False,
            name=lambda notice: str(notice.customer),
            joins=("customer",),
        ),
        "orders.calibrationrequest": Kind(pgettext_lazy("audit", "Request")),
        "orders.order": Kind(pgettext_lazy("audit", "Order"), parts=lambda order: [order.items.all()]),
        "orders.orderitem": Kind(pgettext_lazy("audit", "Item of an order")),
        "standards.addedkind": Kind(pgettext_lazy("audit", "Kind of standard")),
        "standards.intermediatecheck": Kind(
            pgettext_lazy("audit", "Intermediate check"), joins=("standard",)
        ),
        "standards.standard": Kind(
            pgettext_lazy("audit", "Standard"),
            parts=lambda standard: [standard.certificates.all(), standard.checks.all()],
            fields=lambda standard: _under(
                "characteristics", standard_kinds.KINDS[standard.kind].characteristics
            ),
        ),
        "standards.standardcertificate": Kind(
            pgettext_lazy("audit", "Certificate of a standard"), fields=_tables, joins=("standard",)
        ),
    }
)

ACTIONS.update(
    {
        "created": pgettext_lazy("audit", "Created"),
        "changed": pgettext_lazy("audit", "Changed"),
        "downloaded": pgettext_lazy("audit", "Downloaded"),
        "failed": pgettext_lazy("audit", "Failed"),
        "retried": pgettext_lazy("audit", "Tried again"),
        "sent": pgettext_lazy("audit", "Sent"),
        "read": pgettext_lazy("audit", "Read"),
        "named_instruments": pgettext_lazy("audit", "Instruments named"),
        "removed_item": pgettext_lazy("audit", "Item removed"),
        "logged_in": pgettext_lazy("audit", "Logged in"),
        "logged_out": pgettext_lazy("audit", "Logged out"),
        "timed_out": pgettext_lazy("audit", "Logged out when idle"),
        "login_failed": pgettext_lazy("audit", "Login failed"),
        "wrong_password": pgettext_lazy("audit", "Wrong password"),
        "wrong_code": pgettext_lazy("audit", "Wrong code"),
        "locked_out": pgettext_lazy("audit", "Locked out"),
        "unlocked": pgettext_lazy("audit", "Unlocked"),
        "invited": pgettext_lazy("audit", "Invited"),
        "invitation_accepted": pgettext_lazy("audit", "Invitation accepted"),
        "reset_requested": pgettext_lazy("audit", "New password asked for"),
        "password_reset": pgettext_lazy("audit", "Password reset"),
        "two_step_on": pgettext_lazy("audit", "Two-step login turned on"),
        "two_step_off": pgettext_lazy("audit", "Two-step login turned off"),
        "two_step_moved": pgettext_lazy("audit", "Two-step login moved"),
        "two_step_reset": pgettext_lazy("audit", "Two-step login reset"),
        "recovery_code_used": pgettext_lazy("audit", "Recovery code used"),
        "recovery_codes_renewed": pgettext_lazy("audit", "Recovery codes renewed"),
        "revoked": pgettext_lazy("audit", "Revoked"),
        "exported": pgettext_lazy("audit", "Audit trail exported"),
        "backed_up": pgettext_lazy("audit", "Backed up"),
        "restored": pgettext_lazy("audit", "Restored from a backup"),
        "triggers_replaced": pgettext_lazy("audit", "Missing database protection put back"),
    }
)

FIELDS.update(
    {
        "address": Field(pgettext_lazy("audit", "Network address")),
        "asked_by": Field(pgettext_lazy("audit", "Asked by")),
        "checked_by": Field(pgettext_lazy("audit", "Checked by")),
        "customer": Field(_("customer")),
        "days": Field(pgettext_lazy("audit", "Days of validity")),
        "decision_rule": Field(
            _("Statement of conformity"), lambda: {key: local(name) for key, name in DECISION_RULES.items()}
        ),
        "file": Field(pgettext_lazy("audit", "File")),
        "instrument": Field(pgettext_lazy("audit", "Instrument"), model="instruments.instrument"),
        "instruments": Field(_("Instruments"), model="instruments.instrument"),
        "is_demo": Field(_("Demo")),
        "is_void": Field(_("Void")),
        "item": Field(pgettext_lazy("audit", "Item of an order")),
        "kind": Field(pgettext_lazy("audit", "Cause"), lambda: dict(Guess.choices)),
        "kinds": Field(pgettext_lazy("audit", "Cause"), lambda: dict(Guess.choices)),
        "left": Field(pgettext_lazy("audit", "Codes left")),
        "logo": Field(_("Logo")),
        "made_at": Field(pgettext_lazy("audit", "Taken at")),
        "mark": Field(_("Accreditation mark")),
        "name": Field(_("name")),
        "network": Field(pgettext_lazy("audit", "Network address")),
        "order": Field(pgettext_lazy("audit", "Order")),
        "points": Field(pgettext_lazy("audit", "Calibration points")),
        "procedure": Field(_("procedure"), lambda: dict(every_kind_choices())),
        "read_only": Field(pgettext_lazy("audit", "Read only")),
        "scan": Field(pgettext_lazy("audit", "Scan")),
        "seal": Field(_("Seal")),
        "search": Field(pgettext_lazy("audit", "Searched for")),
        "standard": Field(pgettext_lazy("audit", "Standard"), model="standards.standard"),
        "state": Field(_("State")),
        "tables": Field(pgettext_lazy("audit", "Tables")),
        "to": Field(pgettext_lazy("audit", "Recipient")),
        "two_step": Field(pgettext_lazy("audit", "With a second step")),
        "user": Field(pgettext_lazy("audit", "User"), model="accounts.user"),
    }
)
