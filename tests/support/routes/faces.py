"""The documents' face."""

from calibration.faces.services import add_mark
from lims.files.uploads import read_picture
from tests.support.browsing import picture
from tests.support.routes.visitors import API_STAFF, MANAGER, STAFF

ROUTES = {
    "face": ("get", None, STAFF),
    "edit_face": ("get", None, MANAGER),
    "face_picture": ("get", "second_mark", STAFF),
    "preview_face": ("get", None, STAFF),
    "preview_face_pdf": ("post", None, "login 404 404  403 403 403 400"),
    "api-face-current": ("api", None, API_STAFF),
    "api-face-detail": ("api", "usual_face", API_STAFF),
    # It takes a file, and no JSON.
    "api-face-marks": ("api-post", None, "401 404 404  403 403 403 415"),
    "api-face-picture": ("api", "second_mark", API_STAFF),
}


def fill(lab, things):
    return {"second_mark": add_mark(lab.manager, read_picture(picture())), "usual_face": 0}
