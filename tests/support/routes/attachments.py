"""Attachments. The one here is a photograph on customer A's order, marked for them."""

from calibration.attachments.services import attach
from lims.files.uploads import read_scan
from tests.support.browsing import picture
from tests.support.routes.visitors import API_ALL, API_OWN, INTAKE, STAFF

OWN = "login 200 404  200 200 200 200"
ROUTES = {
    "order_attachments": ("get", "order", STAFF),
    "instrument_attachments": ("get", "instrument", STAFF),
    "run_attachments": ("get", "draft", STAFF),
    "standard_attachments": ("get", "standard", STAFF),
    "edit_attachment": ("get", "attachment", "login 404 404  200 403 200 200"),
    "remove_attachment": ("get", "attachment", INTAKE),
    "download_attachment": ("get", "attachment", OWN),
    "attachment_picture": ("get", "attachment", OWN),
    "api-attachment-list": ("api", None, API_ALL),
    "api-attachment-detail": ("api", "attachment", API_OWN),
    "api-attachment-download": ("api", "attachment", API_OWN),
    "api-attachment-remove": ("api-post", "attachment", "401 403 404  400 400 400 400"),
}


def fill(lab, things):
    photograph = read_scan(picture())
    return {"attachment": attach(lab.technician, things["order"], photograph, "包装.png", is_shared=True)[0]}
