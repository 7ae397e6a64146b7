"""What is under /api/v1/."""

from django.urls import path
from rest_framework.routers import SimpleRouter

from calibration.api.evaluation import EvaluateViewSet
from calibration.api.procedures import ProcedureViewSet
from calibration.assessed_standards import api as assessed_standards
from calibration.attachments import api as attachments
from calibration.definitions.api import DefinitionViewSet
from calibration.faces import api as faces
from calibration.joint_sheets import api as joint_sheets
from calibration.legal_metrology import api as legal_metrology
from calibration.proposals import api as proposals
from calibration.studies.api import StudyViewSet
from calibration.upgrades.api import RuleChangeViewSet
from certificates.api import notices
from certificates.api.certificates import CertificateViewSet
from certificates.filed import api as filed
from lims.accounts.signatures import api as signatures
from lims.api import description
from lims.customers import api as customers
from lims.customers.api import CustomerViewSet
from lims.numbering import api as numbering
from lims.orders.api.requests import RequestViewSet
from lims.site.api.instruments import InstrumentViewSet
from lims.site.api.orders import ItemViewSet, OrderViewSet
from lims.site.api.recalls import CorrectionViewSet, RecallViewSet
from lims.site.api.runs import RunViewSet
from lims.site.api.standards import StandardCertificateViewSet, StandardViewSet
from lims.site.merging import api as merging
from lims.site.month import api as month
from lims.site.setup import api as setup
from lims.standards.api.checks import CheckViewSet
from lims.standards.api.kinds import StandardKindViewSet

router = SimpleRouter(use_regex_path=False)
router.register("customers", CustomerViewSet, "api-customer")
router.register("instruments", InstrumentViewSet, "api-instrument")
router.register("standards", StandardViewSet, "api-standard")
router.register("standard-kinds", StandardKindViewSet, "api-standard-kind")
router.register("standard-certificates", StandardCertificateViewSet, "api-standard-certificate")
router.register("intermediate-checks", CheckViewSet, "api-check")
router.register("recalls", RecallViewSet, "api-recall")
router.register("corrections", CorrectionViewSet, "api-correction")
router.register("requests", RequestViewSet, "api-request")
router.register("orders", OrderViewSet, "api-order")
router.register("order-items", ItemViewSet, "api-item")
router.register("runs", RunViewSet, "api-run")
router.register("certificates", CertificateViewSet, "api-certificate")
router.register("procedures", ProcedureViewSet, "api-procedure")
router.register("definitions", DefinitionViewSet, "api-definition")
router.register("studies", StudyViewSet, "api-study")
router.register("rule-changes", RuleChangeViewSet, "api-rule-change")
router.register("evaluate", EvaluateViewSet, "api-evaluate")
for part in (
    numbering,
    faces,
    proposals,
    legal_metrology,
    assessed_standards,
    attachments,
    notices,
    filed,
    signatures,
    joint_sheets,
    customers,
    merging,
    month,
    setup,
):
    router.registry.extend(part.router.registry)

urlpatterns = [
    path("schema/", description.schema, name="api-schema"),
    path("docs/", description.docs, name="api-docs"),
    *router.urls,
]
