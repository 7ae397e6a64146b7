"""The steps of the guided path. Each stores all that it is given or nothing, by the register's services."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from copy import copy
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from calibration.models import RepeatabilityStudy
from calibration.procedures import built_in
from calibration.services import save_study
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import audit, save_audited
from lims.core.forms.rows import Row
from lims.core.locks import take_turn
from lims.core.models import Registered
from lims.core.text import narrow, tidy
from lims.site.setup.models import Plan, Started
from lims.site.setup.needs import Need, needs
from lims.site.setup.usual_standards import CORRECTION, ERROR
from lims.standards.figures import in_words, read_terms
from lims.standards.models import Standard, StandardCertificate
from lims.standards.services import save_standard, save_standard_certificate

CONFIRMED = "starting_values_confirmed"
OF_THE_STANDARD = ("number", "name", "name_en", "model", "maker", "range_low", "range_high")
# What a step's caller calls a certificate's field → the model's name for it.
OF_THE_CERTIFICATE = {"certificate_number": "number"} | {
    name: name
    for name in (
        *("issuer", "valid_from", "valid_until", "accuracy", "terms", "corrections"),
        *("lot", "certified_value", "temperature_coefficient"),
    )
}
_SAME_STUDY = ("subject", "performed_on", "range_low", "range_high", "readings", "deviation", "count", "item")


class Refusals:
    """Gathers the errors of a step's parts, each under its path, so that one answer shows them all."""

    def __init__(self) -> None:
        self._errors: dict[str, list[ValidationError]] = {}

    @contextmanager
    def under(self, path: str, names: Mapping[str, str] | None = None) -> Iterator[None]:
        try:
            with transaction.atomic():
                yield
        except ValidationError as refusal:
            for name, errors in refusal.update_error_dict({}).items():
                own = path if name == NON_FIELD_ERRORS else f"{path}.{(names or {}).get(name, name)}"
                self._errors.setdefault(own, []).extend(errors)

    def raise_any(self) -> None:
        if self._errors:
            raise ValidationError(self._errors)


def begin_step(actor: User) -> None:
    """Two managers, or a form that is sent twice, must not both find that something is still lacking."""
    require_role(actor, Role.MANAGER)
    take_turn(b"setup")


@transaction.atomic
def choose_procedures(actor: User, keys: Collection[str]) -> Plan:
    """Unticking one takes nothing out of the register."""
    begin_step(actor)
    if not keys or set(keys) - set(built_in()):
        raise ValidationError({"procedures": _("Tick at least one of the built-in procedures.")})
    plan = Plan.current()
    plan.procedures = [key for key in built_in() if key in keys]
    return save_audited(actor, plan)


@transaction.atomic
def confirm_standards(
    actor: User,
    typed: Mapping[str, Mapping[str, Any]],
    studies: Mapping[str, RepeatabilityStudy] | None = None,
) -> dict[str, StandardCertificate]:
    """Register each usual standard with its certificate, and any studies. Errors are under their keys.

    A starting value is stored only if it is sent back, with `confirmed`.
    """
    begin_step(actor)
    wanted, refusals, certificates = {need.usual.key: need for need in needs()}, Refusals(), {}
    for key, values in typed.items():
        if key not in wanted:
            with refusals.under(key):
                raise ValidationError(_("None of the ticked procedures needs this standard."))
        elif certificate := _confirm(actor, wanted[key], values, refusals):
            certificates[key] = certificate
    for key, study in (studies or {}).items():
        with refusals.under(key):
            study.full_clean()
            same = {name: getattr(study, name) for name in _SAME_STUDY}
            if not RepeatabilityStudy.objects.filter(is_withdrawn=False, **same).exists():
                save_study(actor, study)
    refusals.raise_any()
    return certificates


def _confirm(
    actor: User, need: Need, values: Mapping[str, Any], refusals: Refusals
) -> StandardCertificate | None:
    key, kind = need.usual.key, need.usual.kind
    if need.standard:
        with refusals.under(key):
            return _sent_before(need.standard, values)
        return None
    with refusals.under(key):
        if not values.get("confirmed"):
            message = _("Check the values against the certificate, and confirm them.")
            raise ValidationError({"confirmed": message})
    characteristics = dict(values.get("characteristics", {}))
    described = {name: values.get(name, "") for name in OF_THE_STANDARD}
    standard = Standard(kind=kind, characteristics=characteristics, **described)
    with refusals.under(key, {f"{kind}.{name}": f"characteristics.{name}" for name in characteristics}):
        save_standard(actor, standard)
    if not standard.pk:
        return None
    with refusals.under(key, {"number": "certificate_number"}):
        certificate = _certify(actor, standard, values)
        Started.objects.create(key=key, standard=standard)
        _audit_starting_values(actor, need, certificate)
        return certificate
    return None


def _sent_before(standard: Standard, values: Mapping[str, Any]) -> StandardCertificate:
    """A step that is sent again changes nothing. One that says something else must not seem to be saved."""
    number = narrow(tidy(values.get("certificate_number", "")))
    if certificate := standard.certificates.filter(number=number).first():
        described = {name: values.get(name, "") for name in OF_THE_STANDARD}
        described["characteristics"] = values.get("characteristics", {})
        stated = _stated(values) | {"accuracy": values.get("accuracy") or certificate.accuracy}
        if _holds(standard, described) and _holds(certificate, stated):
            return certificate
    message = _("%(standard)s is already registered for this. Change it, or add another, under Standards.")
    raise ValidationError({"number": message % {"standard": standard}})


def _holds(stored: Registered, values: Mapping[str, Any]) -> bool:
    """Whether these values, once they are read, are those that are stored."""
    sent = copy(stored)
    for name, value in values.items():
        setattr(sent, name, value)
    try:
        sent.full_clean()
    except ValidationError:
        return False
    return all(getattr(sent, name) == getattr(stored, name) for name in values)


def _stated(values: Mapping[str, Any]) -> dict[str, Any]:
    return {own: values[name] for name, own in OF_THE_CERTIFICATE.items() if name in values}


def _certify(actor: User, standard: Standard, values: Mapping[str, Any]) -> StandardCertificate:
    certificate = StandardCertificate(standard=standard, **_stated(values))
    if not (certificate.accuracy or standard.is_material):
        # Where the terms cannot be read, that is the one error to show.
        certificate.accuracy = "—"
        with suppress(ValidationError):
            certificate.accuracy = (
                _accuracy(read_terms(certificate.terms, standard.unit), standard.unit) or "—"
            )
    save_standard_certificate(actor, certificate)
    if not certificate.corrections and any(term["name"] == CORRECTION for term in certificate.terms):
        message = _(
            "Enter the certificate's corrections, or replace the term 修正值 with its limit of error."
        )
        raise ValidationError({"corrections": message})
    return certificate


def _accuracy(terms: list[Row], unit: str) -> str:
    """What certificates print. It follows the confirmed terms, as a starting value could contradict them."""
    if errors := [term for term in terms if term["name"] == ERROR and term["form"] == "rectangular"]:
        return f"MPE: {in_words(errors, unit)}"
    if expanded := [term for term in terms if term["name"] == CORRECTION]:
        return in_words(expanded, unit)
    return "; ".join(f"{term['name']} {in_words([term], unit)}" for term in terms)


def _audit_starting_values(actor: User, need: Need, certificate: StandardCertificate) -> None:
    standard, offered = certificate.standard, need.starting_values
    stored = {name: getattr(standard, name) for name in OF_THE_STANDARD} | standard.characteristics
    plain = {name: offered[name] for name in OF_THE_STANDARD if offered.get(name)} | offered[
        "characteristics"
    ]
    terms = [term for term in offered["terms"] if term["value"]]
    details = {
        "starting_kept": [name for name, value in plain.items() if stored.get(name) == value],
        "starting_changed": [name for name, value in plain.items() if stored.get(name) != value],
        "starting_terms_kept": [term for term in terms if term in certificate.terms],
        "starting_terms_changed": [term for term in terms if term not in certificate.terms],
    }
    found: dict[str, Any] = {name: value for name, value in details.items() if value}
    audit(actor, CONFIRMED, standard, checked_against=certificate.number, **found)
