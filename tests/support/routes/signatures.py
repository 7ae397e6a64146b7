"""Signature pictures. The reviewer has one, and nobody else."""

from lims.accounts.models import SignaturePicture
from lims.laboratory.models import Laboratory
from tests.support.routes.visitors import API_STAFF, STAFF

ROUTES = {
    "upload_signature": ("get", None, STAFF),
    "remove_signature": ("get", None, "login 404 404  302 200 302 302"),
    "signature_picture": ("get", None, "login 404 404  404 200 404 404"),
    "api-signature-state": ("api", None, API_STAFF),
    "api-signature-picture": ("api", None, "401 404 404  404 200 404 404"),
    "api-signature-remove": ("api-post", None, "401 404 404  400 400 400 400"),
}


def fill(lab, things):
    SignaturePicture.objects.create(user=lab.reviewer, file=Laboratory.current().logo)
    return {}
