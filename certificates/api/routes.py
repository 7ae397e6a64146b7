"""Where the API serves a document. Programs take an issued certificate to be valid, so notices are apart."""

from certificates.models import Certificate

NOTICES = "api-verification-notice"


def route_of(certificate: Certificate, part: str = "detail") -> str:
    return f"{NOTICES if certificate.is_notice else 'api-certificate'}-{part}"
