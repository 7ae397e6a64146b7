from calibration.legal_metrology.models import Institute
from calibration.legal_metrology.services import save_institute
from lims.files.uploads import read_picture
from tests.support.browsing import picture
from tests.support.routes.visitors import API_MANAGER, API_STAFF, MANAGER, STAFF

ROUTES = {
    "legal_metrology": ("get", None, STAFF),
    "edit_institute": ("get", None, MANAGER),
    "verification_seal_picture": ("get", None, STAFF),
    "regulation": ("get", "procedure", STAFF),
    "edit_regulation": ("get", "procedure", MANAGER),
    "api-regulation-list": ("api", None, API_STAFF),
    "api-regulation-detail": ("api", "procedure", API_STAFF),
    "api-regulation-confirm": ("api-post", "procedure", API_MANAGER),
    "api-institute-authorisation": ("api", None, API_STAFF),
}


def fill(lab, things):
    save_institute(lab.manager, Institute.current(), read_picture(picture()))
    return {}
