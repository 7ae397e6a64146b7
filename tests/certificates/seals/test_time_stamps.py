import socket
from base64 import b64encode

import pytest
from django.utils import timezone

from certificates.issuing import issue_certificate
from certificates.models import Certificate
from certificates.seals.keys import SealError, present_key
from certificates.seals.sealing_certificates import check_sealing
from tests.support.pdfs import seal_status, sealed
from tests.support.servers.time_stamps import authority, time_stamp_server


@pytest.fixture
def server(settings):
    with time_stamp_server() as server:
        settings.TIMESTAMP_URL = f"http://lab:s3cret@127.0.0.1:{server.server_port}/tsa"
        yield server


def stamp_of(pdf):
    status = seal_status(pdf, present_key().certificate, authority()[0])
    assert status.bottom_line
    return status.timestamp_validity


def test_a_seal_has_no_time_stamp_unless_a_server_is_named():
    assert stamp_of(sealed()) is None


def test_a_certificate_waits_for_its_time_stamps_and_is_issued_when_the_server_is_back(
    lab, printer, server, caplog
):
    certificate, server.fault = lab.signed(), "busy"
    issue_certificate(certificate.pk)
    page = lab.client(lab.signatory).get(certificate.get_absolute_url()).text
    assert "The time-stamp server 127.0.0.1 answered with HTTP status 503." in page
    assert "s3cret" not in page + caplog.text
    assert Certificate.objects.get().pdf is None

    server.fault = None
    Certificate.objects.update(due_at=timezone.now())
    issue_certificate(certificate.pk)
    certificate.refresh_from_db()
    for file in (certificate.pdf, certificate.record):
        stamp = stamp_of(file.read())
        assert (stamp.intact, stamp.valid, stamp.trusted) == (True, True, True)
        assert certificate.signed_at.replace(microsecond=0) <= stamp.timestamp <= certificate.issued_at
    assert server.logins == [f"Basic {b64encode(b'lab:s3cret').decode()}"] * 3


@pytest.mark.parametrize("fault", ["garbage", "a page", "rejection", "another digest"])
def test_an_answer_that_is_no_stamp_of_the_seal_is_refused(server, fault):
    server.fault = fault
    with pytest.raises(SealError, match="refused, or its answer is not a time stamp of this seal"):
        sealed()


def test_a_silent_server_is_given_up_on(server, settings):
    server.fault, settings.TIMESTAMP_TIMEOUT = "silent", "0.2"
    with pytest.raises(SealError, match=r"did not answer within 0\.2 seconds"):
        sealed()


def test_a_server_that_is_down_is_named(settings):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        settings.TIMESTAMP_URL = f"http://127.0.0.1:{deaf.getsockname()[1]}/"
        with pytest.raises(SealError, match=r"127\.0\.0\.1 cannot be reached"):
            sealed()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(
            ("URL", address)
            for address in ("127.0.0.1/tsa", "ftp://127.0.0.1", "http://", "http://127.0.0.1:x")
        ),
        *(("TIMEOUT", seconds) for seconds in ("0", "31", "nan", "soon")),
    ],
)
def test_a_bad_setting_is_named_at_start(server, settings, name, value):
    setattr(settings, f"TIMESTAMP_{name}", value)
    with pytest.raises(SealError, match=f"LIMS_TIMESTAMP_{name} must be"):
        check_sealing()
