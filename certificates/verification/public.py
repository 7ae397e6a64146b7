"""What the pages that anyone may open have in common."""

from functools import wraps
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.utils import translation

from lims.core.forms.pages import View


def public_page(view: View) -> View:
    """The address may hold a certificate's code, so it is kept from search engines and from other pages.

    With no referrer, a browser's forms have no origin and fail the CSRF check. A link changes the language.
    """

    @wraps(view)
    def page(request: HttpRequest, **ids: Any) -> HttpResponse:
        language = request.GET.get("language", "")
        if is_chosen := language in dict(settings.LANGUAGES):
            translation.activate(language)
        response = view(request, **ids)
        if is_chosen:
            response.set_cookie(settings.LANGUAGE_COOKIE_NAME, language, settings.LANGUAGE_COOKIE_AGE)
        response["X-Robots-Tag"] = "noindex, nofollow"
        response["Referrer-Policy"] = "no-referrer"
        return response

    return login_not_required(page)
