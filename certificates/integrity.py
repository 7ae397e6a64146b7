"""Checking certificates against the audit trail. Each function yields what is wrong, in a sentence."""

from collections.abc import Iterator

from calibration.frozen.content import kind_of, valid_until
from calibration.models import Action, Step, Submission
from certificates.models import Certificate, SealingCertificate, YearCounter
from lims.audit.integrity import batches, entries_about, vanished
from lims.audit.models import AuditEntry
from lims.customers.models import Customer
from lims.files.models import StoredFile
from lims.numbering.integrity import check_book, check_count, check_records_and_orders
from lims.numbering.spelling import number_key

_DOCUMENTS = [field for field in Certificate._meta.fields if field.related_model is StoredFile]
_ENDINGS = {
    Action.SUPERSEDE.value: Certificate.State.SUPERSEDED,
    Action.WITHDRAW.value: Certificate.State.WITHDRAWN,
}


def check_certificates() -> Iterator[str]:
    for entry in vanished(Certificate):
        yield f"Certificate {entry.details.get('number')} is missing."
    keys = dict(SealingCertificate.objects.values_list("pk", "fingerprint"))
    merges = _merges()
    # Nothing is joined: a row whose partner was deleted would drop out unchecked.
    for batch in batches(Certificate.objects.all()):
        entries = entries_about(Certificate, batch)
        ids = {getattr(certificate, field.attname) for certificate in batch for field in _DOCUMENTS}
        hashes = dict(StoredFile.objects.filter(pk__in=ids).values_list("pk", "sha256"))
        signed = Step.objects.filter(action=Action.SIGN, run__in=[each.run_id for each in batch])
        signatures = {step.run_id: step for step in signed}
        submissions = Submission.objects.in_bulk([each.submission_id for each in batch])
        for certificate in batch:
            audited = {entry.action: entry for entry in entries[certificate.pk]}
            signature, submission = (
                signatures.get(certificate.run_id),
                submissions.get(certificate.submission_id),
            )
            faults = [
                *_signing(certificate, audited.get("created"), signature, submission, merges),
                *_documents(certificate, audited.get("issued"), hashes),
                *_seal(keys.get(certificate.sealed_with_id or 0), audited.get("issued")),
                *_state(certificate, audited),
            ]
            yield from (f"Certificate {certificate}: {fault}." for fault in faults)


def _merges() -> dict[int, int]:
    """Which customer went into which, by the audit trail: the register's own word would prove nothing."""
    gone = Customer.objects.filter(merged_into__isnull=False).values("pk")
    entries = AuditEntry.objects.filter(
        subject_type="customers.customer", subject_id__in=gone, action="merged"
    )
    return {entry.subject_id: entry.changes["merged_into"][1] for entry in entries}


def _signing(
    certificate: Certificate,
    made: AuditEntry | None,
    signature: Step | None,
    submission: Submission | None,
    merges: dict[int, int],
) -> Iterator[str]:
    if not (made and signature and submission):
        yield "its signature, its content or its audit entry is missing"
        return
    if made.details.get("number") != certificate.number:
        yield f"the audit trail gives it the number {made.details.get('number')}"
    elif certificate.number_key != number_key(certificate.number):
        yield "it is filed under another number"
    if made.details.get("sha256") != submission.sha256 or signature.submission_id != submission.pk:
        yield "its content is not what was signed"
    if signature.at != certificate.signed_at:
        yield "its time of signing was altered"
    try:
        customer = submission.content["customer"]["id"]
    except (ValueError, LookupError, TypeError):
        # The run's check names content that was altered.
        return
    if (certificate.kind, certificate.valid_until) != (
        kind_of(submission.content),
        valid_until(submission.content),
    ):
        yield "its kind or its last day of validity is not what was signed"
    if certificate.verdict != submission.verdict:
        yield "the verdict that it is listed under is not what was signed"
    # A customer is merged away only once, so no chain is longer than this.
    for _step in merges:
        if customer not in merges:
            break
        customer = merges[customer]
    if customer != certificate.customer_id:
        yield "it was moved to another customer"


def _documents(certificate: Certificate, issued: AuditEntry | None, hashes: dict[int, str]) -> Iterator[str]:
    for field in _DOCUMENTS:
        if hashes.get(getattr(certificate, field.attname)) != (issued and issued.details.get(field.name)):
            yield f"its {field.name} is not the file that was issued"


def _seal(fingerprint: str | None, issued: AuditEntry | None) -> Iterator[str]:
    if fingerprint != (issued and issued.details.get("sealed_with")):
        yield "its sealing certificate is not the one that it was sealed with"


def _state(certificate: Certificate, audited: dict[str, AuditEntry]) -> Iterator[str]:
    ending = next((audited[action] for action in _ENDINGS if action in audited), None)
    owed = (Certificate.State.RENDERING, Certificate.State.FAILED)
    states = (
        [_ENDINGS[ending.action]] if ending else [Certificate.State.ISSUED] if "issued" in audited else owed
    )
    if certificate.state not in states:
        yield f"its state is {certificate.state}, but the audit trail says {states[0]}"
    elif (bool(certificate.issued_at), bool(certificate.ended_at)) != ("issued" in audited, bool(ending)):
        yield "its time of issue or of ending was altered"
    elif certificate.end_reason not in ("", ending.reason if ending else ""):
        yield "the reason for its ending was altered"


def check_numbers() -> Iterator[str]:
    drawn = dict(YearCounter.objects.values_list("year", "last"))
    firsts = Certificate.objects.filter(revision=0)
    usual = firsts.filter(counter=None)
    for year in sorted({*drawn, *usual.order_by().values_list("year", flat=True).distinct()}):
        yield from check_count(usual.filter(year=year), drawn.get(year, 0), "certificates", str(year))
    yield from check_book(firsts, "certificates")
    yield from check_records_and_orders()
