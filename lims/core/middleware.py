import re
from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext as _

from lims.core.json_errors import error_body

MAX_REQUEST_BYTES = 64 * 2**20
_HEADERS = {
    "Cross-Origin-Resource-Policy": "same-origin",
    "Permissions-Policy": "camera=(), geolocation=(), microphone=(), payment=(), usb=()",
}
# A media type's `charset`, and any parameter that names an encoding of its own.
_ENCODINGS = re.compile(r";\s*(charset|[^;=]*\*)\s*=[^;]*", re.IGNORECASE)

Handler = Callable[[HttpRequest], HttpResponse]


def only_utf8(application: Callable[..., Any]) -> Callable[..., Any]:
    """Around the WSGI application: Django fails on a charset such as "hex" before any middleware runs."""

    def wrapped(environ: dict[str, Any], start_response: Any) -> Any:
        if "CONTENT_TYPE" in environ:
            environ["CONTENT_TYPE"] = _ENCODINGS.sub("", environ["CONTENT_TYPE"])
        return application(environ, start_response)

    return wrapped


def guard_requests(get_response: Handler) -> Handler:
    """Refuse a huge request before reading it, and keep pages out of the cache of a shared computer."""

    def middleware(request: HttpRequest) -> HttpResponse:
        length, is_api = request.headers.get("Content-Length", ""), request.path.startswith("/api/")
        if length.isdecimal() and float(length) > MAX_REQUEST_BYTES:
            if is_api:
                message = _("This request is larger than %(limit)d MB.") % {
                    "limit": MAX_REQUEST_BYTES // 2**20
                }
                return JsonResponse(error_body("too_large", message), status=413)
            message = _("This is larger than %(limit)d MB. Go back and choose a smaller file.")
            body = message % {"limit": MAX_REQUEST_BYTES // 2**20}
            return HttpResponse(body, content_type="text/plain; charset=utf-8", status=413)
        response = get_response(request)
        if is_api and response.status_code == 301 and request.method not in {"GET", "HEAD"}:
            # Its address lacks the last slash. After a 301, a client would send a GET and see a success.
            response.status_code = 308
        if not response.has_header("Cache-Control"):
            add_never_cache_headers(response)
        for name, value in _HEADERS.items():
            response.setdefault(name, value)
        return response

    return middleware
