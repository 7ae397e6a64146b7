"""The pages that say why a request was refused."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from lims.core.json_errors import error_body


def _refusal(request: HttpRequest, status: int, code: str, title: str, advice: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse(error_body(code, title), status=status)
    return render(request, "site/error.html", {"title": title, "advice": advice}, status=status)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    advice = _("Check the address, and that you are logged in to the right account.")
    return _refusal(request, 404, "not_found", _("There is nothing here"), advice)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _refusal(request, 403, "permission_denied", _("You cannot do this"), str(exception))


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    advice = _("The page was opened under an earlier login. Go back, reload it, and try again.")
    return _refusal(request, 403, "permission_denied", _("Nothing was saved"), advice)
