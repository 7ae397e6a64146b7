"""Certificates and due dates as spreadsheets. A customer's have only what the portal shows."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.exports.lists import day_heading
from calibration.frozen.content import Content
from certificates.due import due_on, failed
from certificates.filters import has_verifications
from certificates.models import Certificate, CertificateQuerySet, RecallDecision
from certificates.templatetags.verdicts import verdict_of
from certificates.tracing.outstanding import marked_certificates
from lims.accounts.models import User
from lims.core.spreadsheets.exports import Column, fields, table_of
from lims.core.spreadsheets.tables import Cell, Table
from lims.core.tags import named
from lims.core.verdicts import Verdict, verdict_words
from lims.core.verdicts.exports import verdict_column
from lims.instruments.exports import instrument_columns, retirement_columns
from lims.instruments.models import Instrument, InstrumentQuerySet


def _day(text: str) -> date | None:
    return date.fromisoformat(text) if text else None


def _amended(content: Content) -> str | None:
    return content["amends"]["number"] if "amends" in content else None


def _frozen(read: Callable[[Content], Cell]) -> Callable[[Certificate], Cell]:
    return lambda certificate: read(certificate.content)


def _printed(found: CertificateQuerySet) -> list[Column]:
    """From the frozen content, whatever the register says now."""
    return [
        (_("Instrument"), _frozen(lambda content: named(content["instrument"]))),
        (_("serial number"), _frozen(lambda content: content["instrument"]["serial_number"])),
        (_("model"), _frozen(lambda content: content["instrument"]["model"])),
        (
            day_heading(has_verifications(found)),
            _frozen(lambda content: _day(content["details"]["calibrated_on"])),
        ),
        (_("Date of issue"), lambda each: timezone.localdate(each.signed_at)),
        (_("Printed next date"), _frozen(lambda content: _day(content["details"]["next_due"]))),
        (_("State"), _state),
        (_("Amendment of"), _frozen(_amended)),
        (_("Not valid since"), lambda each: each.ended_at and timezone.localdate(each.ended_at)),
        (_("Reason"), "end_reason"),
    ]


def _verified(found: CertificateQuerySet) -> list[Column]:
    """Last, and only where they say something, so that a calibration laboratory's sheet stays as it is."""
    columns: list[Column] = [
        (_("Kind of document"), Certificate.get_kind_display),
        (_("Verdict of the verification"), _frozen(verdict_of)),
        (_("valid until"), "valid_until"),
    ]
    return columns if has_verifications(found) else []


def _judged(found: CertificateQuerySet) -> list[Column]:
    """Verifications alone need no second column."""
    return verdict_column(found.filter(kind=Certificate.Kind.CALIBRATION))


def _state(certificate: Certificate) -> str:
    if certificate.is_notice and certificate.state == Certificate.State.ISSUED:
        return _("Notice issued")
    return certificate.get_state_display()


def certificate_table(found: CertificateQuerySet) -> Table:
    columns: list[Column] = [
        (_("certificate number"), "number"),
        (_("customer"), _frozen(lambda content: named(content["customer"]))),
        *_printed(found),
        (_("Replaced by"), lambda each: each.replaced_by and each.replaced_by.number),
        *_verified(found),
        *_judged(found),
    ]
    return table_of(_("Certificates"), found.select_related("replacement"), columns)


def own_certificate_table(user: User, found: CertificateQuerySet) -> Table:
    told, outcome = marked_certificates(user), RecallDecision.Outcome
    words = {outcome.RECALIBRATE.value: _("Recalled"), outcome.AMEND.value: _("To be amended")}
    columns: list[Column] = [
        (_("certificate number"), "number"),
        *_printed(found),
        (_("Replaced by"), lambda each: each.own_replacement and each.own_replacement.number),
        (_("Decision"), lambda each: words.get(told.get(each.run_id, ""))),
        *_verified(found),
        *_judged(found),
    ]
    return table_of(_("Certificates"), found, columns)


def _due(found: InstrumentQuerySet) -> list[Column]:
    heading = day_heading(found.filter(Q(is_verified=True)).exists())
    columns: list[Column] = [(heading, "last_calibrated_on"), (_("Due date"), due_on)]
    return [*columns, (_("Failed verification on"), "failed_on")] if failed(found).exists() else columns


def _latest_verdict(found: InstrumentQuerySet) -> list[Column]:
    def words(noted: Any) -> str:
        return verdict_words(noted.verdict, is_verification=bool(noted.is_verified or noted.failed_on))

    own = Q(last_calibrations__verdict__in=Verdict.values, last_calibrations__customer=F("customer"))
    return [(_("Verdict"), words)] if found.filter(own).exists() else []


def instrument_table(found: InstrumentQuerySet) -> Table:
    return table_of(
        _("Instruments"), found, [*instrument_columns(found), *_due(found), *_latest_verdict(found)]
    )


def _whereabouts(instrument: Any) -> str:
    if instrument.is_here:
        return _("In the laboratory")
    return _("Calibration requested") if instrument.is_requested else ""


def own_instrument_table(found: InstrumentQuerySet) -> Table:
    columns: list[Column] = [
        (_("name"), named),
        *fields(Instrument, "serial_number model asset_number"),
        *_due(found),
        (_("State"), _whereabouts),
        *retirement_columns(found),
        *_latest_verdict(found),
    ]
    return table_of(_("Instruments"), found, columns)
