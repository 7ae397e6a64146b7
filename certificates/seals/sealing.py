"""The laboratory's electronic seal (PAdES), which shows that a PDF is unchanged since it was issued."""

from datetime import UTC, datetime
from functools import lru_cache
from io import BytesIO
from typing import Any

from cryptography.hazmat.primitives.serialization import Encoding

from certificates.seals.keys import Key, SealError
from certificates.seals.time_stamps import time_stamper
from lims.core.text import Text

# Bytes to leave free in the PDF, besides the certificates. Unless told, pyHanko signs twice to find out.
_ROOM_FOR_SIGNATURE, _ROOM_FOR_TIME_STAMP = 3_000, 16_000
_LAPSED = Text(
    "The certificate of the sealing key {path} is valid only from {start} to {end}.",
    "签章密钥 {path} 的数字证书仅在 {start} 至 {end} 期间有效。",
)


@lru_cache(maxsize=1)
def _signer(key: Key) -> Any:
    from pyhanko.sign.signers import SimpleSigner

    return SimpleSigner.load_pkcs12_data(key.content, [], passphrase=key.passphrase)


def _writer(pdf: bytes) -> Any:
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter

    class WithinPdfA(IncrementalPdfFileWriter):
        """For an ECDSA key pyHanko would declare PDF 2.0. PDF/A-3 is 1.7, where PAdES allows such keys."""

        def ensure_output_version(self, version: tuple[int, int]) -> None:
            super().ensure_output_version(min(version, (1, 7)))

        def register_extension(self, ext: Any) -> None:
            if ext.base_version != "/2.0":
                super().register_extension(ext)

    return WithinPdfA(BytesIO(pdf))


def seal(pdf: bytes, key: Key, laboratory: str, reason: str) -> bytes:
    from pyhanko.sign import fields, signers

    start, end = key.certificate.not_valid_before_utc, key.certificate.not_valid_after_utc
    if not start <= datetime.now(UTC) <= end:
        raise SealError(_LAPSED.format(path=key.path, start=start.date(), end=end.date()))
    meaning = signers.PdfSignatureMetadata(
        field_name="Seal", name=laboratory, reason=reason, subfilter=fields.SigSeedSubFilter.PADES
    )
    stamper = time_stamper()
    room = sum(len(certificate.public_bytes(Encoding.DER)) for certificate in key.chain)
    room += _ROOM_FOR_SIGNATURE + (_ROOM_FOR_TIME_STAMP if stamper else 0)
    sealed: BytesIO = signers.sign_pdf(
        _writer(pdf),
        meaning,
        _signer(key),
        timestamper=stamper,
        # It is written in hexadecimal.
        bytes_reserved=2 * room,
    )
    return sealed.getvalue()
