from calibration.assessed_standards.services import save_assessment_certificate
from lims.files.uploads import read_scan
from tests.support.browsing import PDF
from tests.support.own_documents.assessed_standards import assess
from tests.support.routes.visitors import API_MANAGER, API_STAFF, MANAGER, STAFF

ROUTES = {
    "assessed_standards": ("get", None, STAFF),
    "new_assessed_standard": ("get", None, MANAGER),
    "assessed_standard": ("get", "assessed", STAFF),
    "edit_assessed_standard": ("get", "assessed", MANAGER),
    "add_assessment_certificate": ("get", "assessed", MANAGER),
    "edit_assessment_certificate": ("get", "assessment", MANAGER),
    "void_assessment_certificate": ("get", "assessment", MANAGER),
    "assessment_scan": ("get", "assessment", STAFF),
    "api-assessed-standard-list": ("api", None, API_STAFF),
    "api-assessed-standard-detail": ("api", "assessed", API_STAFF),
    "api-assessment-certificate-list": ("api", None, API_STAFF),
    "api-assessment-certificate-detail": ("api", "assessment", API_STAFF),
    "api-assessment-certificate-void": ("api-post", "assessment", API_MANAGER),
    "api-assessment-certificate-scan": ("api", "assessment", API_STAFF),
}


def fill(lab, things):
    assessed = assess(lab.manager, "plasticware", [lab.standards["balance"]], name="塑料量器检定装置")
    certificate = save_assessment_certificate(lab.manager, assessed.certificates.get(), read_scan(PDF))
    return {"assessed": assessed, "assessment": certificate}
