"""`/api/v1/verification-notices/`."""

from rest_framework.routers import SimpleRouter

from certificates.api.certificates import Documents
from certificates.api.routes import NOTICES
from certificates.filters import ApiDocumentSearch
from certificates.models import CertificateQuerySet


class VerificationNoticeViewSet(Documents):
    """Notices of verification results (检定结果通知书), each for an instrument that failed.

    One that is `issued` is genuine, but makes nothing valid. A customer gets their own, once they are issued.
    """

    search = ApiDocumentSearch

    def of_its_kinds(self, documents: CertificateQuerySet) -> CertificateQuerySet:
        return documents.notices()


router = SimpleRouter(use_regex_path=False)
router.register("verification-notices", VerificationNoticeViewSet, NOTICES)
