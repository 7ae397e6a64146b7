from lims.numbering.models import Series
from lims.numbering.services import save_series
from tests.support.routes.visitors import API_MANAGER, API_STAFF, MANAGER, STAFF

ROUTES = {
    "numbers": ("get", None, STAFF),
    "new_series": ("get", "numbered_document", MANAGER),
    "edit_series": ("get", "series", MANAGER),
    "end_series": ("post", "series", "login 404 404  403 403 403 302"),
    "api-number-series-list": ("api", None, API_STAFF),
    "api-number-series-detail": ("api", "series", API_STAFF),
    "api-number-series-next": ("api", None, API_STAFF),
    "api-number-series-preview": ("api-post", None, API_MANAGER),
    "api-number-series-end": ("api-post", "series", "401 404 404  403 403 403 200"),
}


def fill(lab, things):
    series = Series(document="calibration", pattern="温字第{年}-{4位}号", procedures=["thermometer"])
    return {"series": save_series(lab.manager, series), "numbered_document": "calibration"}
