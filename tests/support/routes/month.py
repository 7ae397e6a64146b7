from tests.support.routes.visitors import MANAGER

ROUTES = {
    "month": ("get", None, MANAGER),
    "api-report-month": ("api", None, "401 404 404  403 403 403 200"),
}
