"""The key that seals: the operator's, or else one of the product's own. Its file is read for each use."""

import os
import secrets
import tempfile
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from pathlib import Path

from asn1crypto.x509 import Name
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12
from django.conf import settings

from lims.core.keys import kept_secret
from lims.core.text import Text

OWN_KEY_YEARS = 30
_NAMELESS = "Meniscus laboratory seal"
_LONGEST_NAME = 64
_UNREADABLE = Text("The sealing key {path} cannot be read.", "无法读取签章密钥 {path}。")
_LOCKED = Text(
    "The sealing key {path} cannot be opened. It must be a PKCS#12 file with a key and its certificate, "
    "and LIMS_SEAL_PASSPHRASE must be its passphrase.",
    "无法打开签章密钥 {path}：该文件应为含私钥及其证书的 PKCS#12 文件，且 LIMS_SEAL_PASSPHRASE 应为其口令。",
)


class SealError(Exception):
    def __init__(self, text: Text) -> None:
        super().__init__(text.en)
        self.text = text


@dataclass(frozen=True)
class Key:
    """A sealing key, as it was read from its file.

    `chain` is the key's certificate, then any others in its file.
    """

    path: Path
    content: bytes = field(repr=False)
    passphrase: bytes | None = field(repr=False)
    chain: tuple[x509.Certificate, ...]

    @property
    def certificate(self) -> x509.Certificate:
        return self.chain[0]

    @property
    def fingerprint(self) -> str:
        return self.certificate.fingerprint(hashes.SHA256()).hex()


def _own_path() -> Path:
    path: Path = settings.KEYS_DIR / "seal.p12"
    return path


def _can_be_compared(name: str) -> bool:
    """X.509 compares names by rules of 2002, which refuse the rare characters added since."""
    try:
        return bool(name.strip() and Name.build({"common_name": name}).hashable)
    except ValueError:
        return False


def _subject(names: tuple[str, ...]) -> x509.Name:
    name = next(filter(_can_be_compared, names), _NAMELESS)[:_LONGEST_NAME]
    # The common name is limited in bytes, not characters.
    common = name.encode()[:_LONGEST_NAME].decode(errors="ignore")
    return x509.Name(
        [
            x509.NameAttribute(x509.NameOID.ORGANIZATION_NAME, name),
            # Readers find a trusted certificate by its subject, so no two keys may share one.
            x509.NameAttribute(x509.NameOID.SERIAL_NUMBER, secrets.token_hex(8)),
            x509.NameAttribute(x509.NameOID.COMMON_NAME, common),
        ]
    )


def _generate(names: tuple[str, ...]) -> bytes:
    key, now, name = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC), _subject(names)
    others = ("key_encipherment", "data_encipherment", "key_agreement", "key_cert_sign", "crl_sign")
    unused = dict.fromkeys([*others, "encipher_only", "decipher_only"], False)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + timedelta(days=365 * OWN_KEY_YEARS))
        .add_extension(
            x509.KeyUsage(digital_signature=True, content_commitment=True, **unused), critical=True
        )
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .sign(key, hashes.SHA256())
    )
    return pkcs12.serialize_key_and_certificates(
        b"seal", key, certificate, None, serialization.NoEncryption()
    )


@lru_cache(maxsize=2)
def _opened(path: Path, content: bytes, passphrase: bytes | None) -> Key:
    try:
        key, certificate, others = pkcs12.load_key_and_certificates(content, passphrase)
    except ValueError:
        raise SealError(_LOCKED.format(path=path)) from None
    if not (key and certificate):
        raise SealError(_LOCKED.format(path=path))
    return Key(path, content, passphrase, (certificate, *others))


def _read(path: Path, passphrase: str = "") -> Key:
    try:
        content = path.read_bytes()
    except OSError:
        raise SealError(_UNREADABLE.format(path=path)) from None
    return _opened(path, content, passphrase.encode() or None)


def present_key() -> Key | None:
    """None until the product has made its own. A lapsed key opens: it stops certificates, and no more."""
    if settings.SEAL_PKCS12:
        return _read(Path(settings.SEAL_PKCS12).expanduser(), settings.SEAL_PASSPHRASE)
    return _read(_own_path()) if _own_path().exists() else None


def key_for_sealing(*names: str) -> Key:
    """The product's own is made for the first seal, when the laboratory has `names` to give it."""
    return present_key() or _opened(_own_path(), kept_secret(_own_path(), lambda: _generate(names)), None)


def new_own_key(*names: str) -> Key:
    return _opened(_own_path(), _generate(names), None)


def install(key: Key) -> None:
    """Put it in the old one's place in one step, so that a worker reads one or the other, whole."""
    folder = key.path.parent
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        draft = Path(scratch) / key.path.name
        kept_secret(draft, lambda: key.content)
        if os.geteuid() == 0:
            # The workers, which need not run as root, must be able to read it.
            os.chown(draft, folder.stat().st_uid, folder.stat().st_gid)
        draft.replace(key.path)
