"""The one answer, on pages and in the API, when a request needs a stored file and cannot have it."""

import logging

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.deprecation import MiddlewareMixin

from lims.core.json_errors import error_body
from lims.files.downloads import VIEWED
from lims.files.models import DamagedFile, StoreDown

logger = logging.getLogger(__name__)
# A preview's frame shows this in place of the PDF.
_FRAMED = {"Content-Security-Policy": VIEWED, "X-Frame-Options": "SAMEORIGIN"}


class FileFaults(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, StoreDown):
            logger.error("The file store failed: %s.", error)
            status, code = 503, "store_down"
        elif isinstance(error, DamagedFile):
            logger.error("A stored file was not sent: %s.", error)
            status, code = 500, "damaged_file"
        else:
            return None
        advice = str(error.advice)
        if request.path.startswith("/api/"):
            return JsonResponse(error_body(code, advice), status=status)
        return HttpResponse(advice, content_type="text/plain; charset=utf-8", status=status, headers=_FRAMED)
