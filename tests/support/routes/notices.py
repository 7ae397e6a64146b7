"""The routes of notices of verification results."""

from tests.support.own_documents.verifications import cracked
from tests.support.pdfs import blank_documents
from tests.support.routes.visitors import API_ALL, API_OWN

_OF_STAFF = "401 403 404  200 200 200 200"
ROUTES = {
    "api-verification-notice-list": ("api", None, API_ALL),
    "api-verification-notice-detail": ("api", "verification_notice", API_OWN),
    "api-verification-notice-pdf": ("api", "verification_notice", API_OWN),
    "api-verification-notice-record": ("api", "verification_notice", _OF_STAFF),
    "api-verification-notice-retry": ("api-post", "verification_notice", _OF_STAFF),
}


def fill(lab, things):
    with blank_documents():
        return {"verification_notice": lab.issue(cracked(lab))}
