import subprocess
from datetime import UTC, datetime, timedelta
from io import BytesIO

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from pyhanko.pdf_utils.generic import NumberObject
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter

from certificates.seals.keys import SealError, present_key
from tests.support.pdfs import seal_status, sealed
from tests.support.servers.programs import program

PASSPHRASE = "印章 passphrase"


def own_certificate(settings):
    return pkcs12.load_key_and_certificates((settings.KEYS_DIR / "seal.p12").read_bytes(), None)[1]


def certify(name, key, issuer, issuer_key, days=(-1, 1)):
    subject, by = (x509.Name.from_rfc4514_string(f"CN={each}") for each in (name, issuer))
    start, end = (datetime.now(UTC) + timedelta(days=offset) for offset in days)
    is_authority = name != "Laboratory"
    return (
        x509.CertificateBuilder(by, subject, key.public_key(), x509.random_serial_number(), start, end)
        .add_extension(x509.BasicConstraints(is_authority, None), critical=True)
        .add_extension(
            x509.KeyUsage(True, True, False, False, False, is_authority, False, False, False), True
        )
        .sign(issuer_key, hashes.SHA256())
    )


@pytest.fixture
def install_key(settings, tmp_path):
    """Gives the laboratory a key certified through an intermediate authority, and returns the root."""

    def install(key=None, days=(-1, 1)):
        root, middle, leaf = (ec.generate_private_key(ec.SECP256R1()) for _ in range(3))
        key, path = key or leaf, tmp_path / "laboratory.p12"
        certificate = certify("Laboratory", key, "Middle", middle, days)
        locked = serialization.BestAvailableEncryption(PASSPHRASE.encode())
        chain = [certify("Middle", middle, "Root", root)]
        path.write_bytes(pkcs12.serialize_key_and_certificates(b"seal", key, certificate, chain, locked))
        settings.SEAL_PKCS12, settings.SEAL_PASSPHRASE = str(path), PASSPHRASE
        return certify("Root", root, "Root", root)

    return install


def test_the_key_made_for_the_first_seal_is_private_and_is_kept(settings, tmp_path):
    settings.KEYS_DIR = tmp_path / "keys"
    assert present_key() is None
    sealed()
    first = own_certificate(settings)
    assert first.public_key().curve.name == "secp256r1"
    assert (settings.KEYS_DIR / "seal.p12").stat().st_mode & 0o077 == 0
    assert seal_status(sealed(), first).bottom_line


def change_a_digit(pdf):
    return pdf.replace(b"595", b"596", 1)


def append_a_revision(pdf):
    writer, revised = IncrementalPdfFileWriter(BytesIO(pdf)), BytesIO()
    page, _resources = writer.find_page_for_modification(0)
    page.get_object()["/Rotate"] = NumberObject(90)
    writer.mark_update(page)
    writer.write(revised)
    return revised.getvalue()


@pytest.mark.parametrize("tamper", [change_a_digit, append_a_revision])
def test_a_changed_file_no_longer_passes(tamper):
    pdf = sealed()
    assert seal_status(pdf).bottom_line
    assert tamper(pdf) != pdf
    assert not seal_status(tamper(pdf)).bottom_line


def test_poppler_finds_a_valid_pades_seal_over_the_whole_document(tmp_path):
    path = tmp_path / "sealed.pdf"
    path.write_bytes(sealed())
    report = subprocess.run(
        [program("pdfsig"), "-nocert", path], capture_output=True, text=True, check=False
    ).stdout
    for line in ("Signature is Valid.", "Total document signed", "ETSI.CAdES.detached"):
        assert line in report


@pytest.mark.parametrize(
    "make_key", [lambda: None, lambda: rsa.generate_private_key(65537, 2048)], ids=["EC", "RSA"]
)
def test_the_laboratorys_own_key_seals_with_its_chain(install_key, make_key):
    root = install_key(make_key())
    status = seal_status(sealed(), root)
    assert status.bottom_line
    assert status.signing_cert.subject.native["common_name"] == "Laboratory"


@pytest.mark.parametrize("passphrase", ["", "wrong"])
@pytest.mark.parametrize("use", [present_key, sealed])
def test_a_wrong_passphrase_is_named_as_the_cause(install_key, settings, passphrase, use):
    install_key()
    settings.SEAL_PASSPHRASE = passphrase
    with pytest.raises(SealError, match=r"laboratory\.p12 cannot be opened.*LIMS_SEAL_PASSPHRASE"):
        use()


def test_a_file_that_is_no_key_is_refused(settings, tmp_path):
    settings.SEAL_PKCS12 = str(tmp_path / "seal.pem")
    (tmp_path / "seal.pem").write_text("-----BEGIN CERTIFICATE-----")
    with pytest.raises(SealError, match="must be a PKCS#12 file"):
        present_key()


@pytest.mark.parametrize("days", [(-9, -1), (1, 9)], ids=["lapsed", "not yet valid"])
def test_a_key_outside_its_validity_lets_the_laboratory_start_but_seals_nothing(install_key, days):
    install_key(days=days)
    present_key()
    with pytest.raises(SealError, match="valid only from"):
        sealed()
