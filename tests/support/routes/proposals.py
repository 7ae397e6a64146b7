"""Changes that are looked over first."""

from calibration.models import ProcedureSettings
from calibration.proposals.services import prepare_change, propose_change
from calibration.subject import SETTINGS
from tests.support.routes.visitors import API_MANAGER, MANAGER

_READ = "401 404 404  403 403 403 200"
_OWN = " 401 404 404  403 403 403 409"
ROUTES = {
    "proposals": ("get", None, MANAGER),
    "proposal": ("get", "proposal", MANAGER),
    "edit_second_person": ("get", None, MANAGER),
    "api-proposal-list": ("api", None, _READ),
    "api-proposal-detail": ("api", "proposal", _READ),
    "api-proposal-rule": ("api", None, _READ),
    "api-proposal-alterations": ("api", "proposal", _READ),
    "api-proposal-trial": ("api-post", None, API_MANAGER),
    "api-proposal-approve": ("api-post", "proposal", _OWN),
    "api-proposal-confirm": ("api-post", "proposal", _READ),
    "api-proposal-decline": ("api-post", "proposal", API_MANAGER),
    "api-proposal-withdraw": ("api-post", "proposal", _READ),
}


def fill(lab, things):
    version = ProcedureSettings.current("plasticware").version
    settings = ProcedureSettings(procedure="plasticware", version=version, digits=1, reason="修约")
    return {"proposal": propose_change(lab.manager, prepare_change(lab.manager, SETTINGS, settings))}
