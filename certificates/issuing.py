"""Making a signed run's documents. However many workers try, and however often, one result is stored."""

import logging
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import transaction

from calibration.frozen.content import face_of
from calibration.frozen.freezing import digest
from calibration.frozen.pictures import DamagedSignature
from calibration.models import Action
from calibration.sheets.drafts import locked
from calibration.workflow import take_step
from certificates.dcc import has_dcc, write_dcc
from certificates.documents.pdfs import print_document
from certificates.due import note_last_calibration
from certificates.ending import supersede
from certificates.models import Certificate
from certificates.seals.keys import Key, SealError, key_for_sealing
from certificates.seals.sealing import seal
from certificates.seals.sealing_certificates import record_key
from certificates.webhooks.events import announce
from lims.audit.services import audit
from lims.core.owed_work.retries import CannotBeDone, back_off, unexpected
from lims.core.printing.unprintable import name_characters
from lims.core.text import Text
from lims.files.models import DamagedFile, StoredFile

logger = logging.getLogger(__name__)

# A worker that has not finished by then is taken for dead.
LEASE = timedelta(seconds=3 * settings.SWEEP_SECONDS)
FIRST_RETRY, LONGEST_RETRY = timedelta(seconds=settings.SWEEP_SECONDS), timedelta(minutes=15)

_NO_FONT = Text(
    "No font on the worker's machine can print {characters}.",
    "生成证书的服务器上没有可打印 {characters} 的字体。",
)
_ALTERED = Text("The stored content is not what was signed.", "存储的内容与批准时不一致。")
_DAMAGED = Text(
    "The laboratory's logo or seal is damaged: {detail}.", "实验室的标志或印章文件已损坏：{detail}。"
)
_DAMAGED_SIGNATURE = Text("A signature picture is damaged: {detail}.", "签名图片文件已损坏：{detail}。")
_NOT_STORED = Text("A file could not be read or written: {detail}.", "无法读写文件：{detail}。")


class CannotIssue(CannotBeDone):
    pass


def issue_certificate(pk: int) -> None:
    if not (certificate := Certificate.objects.select_related("submission").claim(pk, LEASE)):
        return
    try:
        _store(certificate, _make(certificate))
    except Exception as error:
        logger.exception("Certificate %s could not be issued.", certificate.number)
        _fail(certificate, _cause(error))
    else:
        logger.info("Certificate %s is issued.", certificate.number, extra={"certificate": pk})


@dataclass(frozen=True)
class _Made:
    pdf: bytes
    record: bytes
    dcc: bytes | None
    key: Key


def _printed(kind: str, certificate: Certificate, dcc: bytes | None) -> bytes:
    printed = print_document(kind, certificate.submission, certificate, dcc)
    if printed.unprintable:
        raise CannotIssue(_NO_FONT.format(characters=name_characters(sorted(printed.unprintable))))
    return printed.pdf


def _make(certificate: Certificate) -> _Made:
    signature = certificate.submission.step(Action.SIGN)
    if not signature or digest(certificate.submission.text) != signature.sha256:
        raise CannotIssue(_ALTERED)
    laboratory, dcc = (
        certificate.content["laboratory"],
        write_dcc(certificate) if has_dcc(certificate) else None,
    )
    printed = _printed("certificate", certificate, dcc), _printed("record", certificate, None)
    # Read once, so that both documents have one key's seal even while it is being replaced.
    key = key_for_sealing(laboratory["name"], laboratory["name_en"])
    role = "批准人" if face_of(certificate.content)["language"] == "zh" else "批准人 Approved by"
    reason = f"{certificate.number} {role}: {signature.name}"
    pdf, record = (seal(document, key, laboratory["name"], reason) for document in printed)
    return _Made(pdf, record, dcc, key)


@transaction.atomic
def _store(certificate: Certificate, made: _Made) -> None:
    run = locked(certificate.run)
    certificate = Certificate.objects.select_for_update().get(pk=certificate.pk)
    if certificate.issued_at:
        return
    certificate.pdf = StoredFile.store(made.pdf, "application/pdf")
    certificate.record = StoredFile.store(made.record, "application/pdf")
    certificate.dcc = StoredFile.store(made.dcc, "application/xml") if made.dcc else None
    certificate.sealed_with = record_key(made.key)
    certificate.state, certificate.failure = Certificate.State.ISSUED, {}
    certificate.issued_at = take_step(None, run, Action.ISSUE).at
    certificate.save()
    dcc: dict[str, Any] = {"dcc": certificate.dcc.sha256} if certificate.dcc else {}
    audit(
        None,
        "issued",
        certificate,
        pdf=certificate.pdf.sha256,
        record=certificate.record.sha256,
        sealed_with=made.key.fingerprint,
        **dcc,
    )
    announce(certificate)
    if certificate.replaces:
        supersede(certificate.replaces, certificate)
    # Last: a withdrawal locks the old run first, and then this.
    note_last_calibration(certificate)


def _cause(error: Exception) -> Text:
    if isinstance(error, CannotIssue | SealError):
        return error.text
    if isinstance(error, DamagedSignature):
        return _DAMAGED_SIGNATURE.format(detail=error)
    if isinstance(error, DamagedFile):
        return _DAMAGED.format(detail=error)
    if isinstance(error, OSError):
        return _NOT_STORED.format(detail=error.strerror or error)
    return unexpected(error)


@transaction.atomic
def _fail(certificate: Certificate, cause: Text) -> None:
    wait = back_off(certificate.attempts, FIRST_RETRY, LONGEST_RETRY)
    noted = certificate.note_failure(cause, Certificate.State.FAILED, wait)
    if noted and noted != certificate.last_failure:
        audit(None, "failed", certificate, reason=noted.en)
