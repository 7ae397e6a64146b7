from certificates.filed.models import FiledCertificate
from certificates.filed.services import file_certificate
from lims.files.uploads import read_scan
from tests.support.browsing import PDF
from tests.support.laboratory import day
from tests.support.routes.visitors import API_ALL, API_OWN, INTAKE, PORTAL, STAFF

ROUTES = {
    "file_certificate": ("get", "instrument", INTAKE),
    "filed_certificates": ("get", None, STAFF),
    "filed_certificate": ("get", "filed", STAFF),
    "correct_filed_certificate": ("get", "filed", INTAKE),
    "add_filed_file": ("get", "filed", INTAKE),
    "void_filed_certificate": ("get", "filed", INTAKE),
    "download_filed_certificate": ("get", "filed", "login 200 404  200 200 200 200"),
    "portal_filed_certificates": ("get", None, PORTAL),
    "api-filed-certificate-list": ("api", None, API_ALL),
    "api-filed-certificate-detail": ("api", "filed", API_OWN),
    "api-filed-certificate-download": ("api", "filed", API_OWN),
    "api-filed-certificate-void": ("api-post", "filed", "401 403 404  400 403 403 400"),
}


def fill(lab, things):
    filed = FiledCertificate(
        instrument=things["instrument"], issuer="外部计量院", number="W-1", done_on=day(-400)
    )
    return {"filed": file_certificate(lab.technician, filed, read_scan(PDF))}
