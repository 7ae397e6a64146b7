"""Addresses and ids of what was merged away lead to the one that was kept."""

import re
from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseRedirect

from lims.core.merged import surviving_id
from lims.customers.models import Customer
from lims.instruments.models import Instrument

_MODELS: dict[str, Any] = {"customer": Customer, "instrument": Instrument}
_IN_PATH = re.compile(r"/(customer|instrument)s/([0-9]{1,12})/")


class OldAddresses:
    """It only swaps ids. Who may see the survivor is still for `visible_to` to say."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        response = self.get_response(request)
        if response.status_code != 404 or not (match := _IN_PATH.search(request.path)):
            return response
        if (
            not request.resolver_match
            or request.path.startswith("/api/")
            or not request.user.is_authenticated
        ):
            return response
        # Staff see every survivor. Anyone else must not learn of a merge that is none of theirs.
        if not (kept := _MODELS[match[1]].objects.visible_to(request.user).filter(merged=match[2]).first()):
            return response
        return HttpResponseRedirect(request.get_full_path().replace(match[0], f"/{match[1]}s/{kept.pk}/", 1))

    def process_view(self, request: Any, view: Any, args: Any, kwargs: dict[str, Any]) -> None:
        """A program is answered at once, as few follow a redirect with a body."""
        match = _IN_PATH.search(request.path)
        if match and request.path.startswith("/api/") and kwargs.get("pk") == int(match[2]):
            kwargs["pk"] = surviving_id(_MODELS[match[1]], kwargs["pk"])
        for name, model in _MODELS.items():
            asked = request.GET.get(name, "")
            if re.fullmatch("[0-9]{1,12}", asked) and (kept := surviving_id(model, int(asked))) != int(asked):
                request.GET = request.GET.copy()
                request.GET[name] = str(kept)
