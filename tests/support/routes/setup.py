from tests.support.routes.visitors import API_MANAGER, MANAGER

_SENT_ON = "login 404 404  403 403 403 302"

ROUTES = {
    "setup_resume": ("get", None, _SENT_ON),
    "setup_laboratory": ("get", None, MANAGER),
    "setup_standards": ("get", None, MANAGER),
    "setup_staff": ("get", None, MANAGER),
    "setup_end": ("get", None, MANAGER),
    "staff_together": ("get", None, MANAGER),
    "staff_links": ("get", None, MANAGER),
    "renew_staff_link": ("post", "colleague", _SENT_ON),
    "api-setup-state": ("api", None, "401 404 404  403 403 403 200"),
    "api-setup-procedures": ("api-post", None, API_MANAGER),
    "api-setup-standards": ("api-post", None, API_MANAGER),
    "api-setup-staff": ("api-post", None, API_MANAGER),
}


def fill(lab, things):
    return {"colleague": lab.technician}
