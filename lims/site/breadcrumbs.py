"""The way back from a page, read from its address: /orders/5/edit/ lies under /orders/5/ and /orders/.

A new page needs nothing here. It gets its trail from its address, or from the `back` that its view gives.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any
from urllib.parse import urlsplit

from django.apps import apps
from django.db.models import Model
from django.urls import Resolver404, ResolverMatch, resolve, reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from lims.accounts.access import may_open
from lims.accounts.models import User
from lims.core.text import name_of
from lims.core.text.language import local
from lims.instruments.kinds import KINDS

# The pages that others lie under, unless they show one thing, which has its own name.
_TITLES = {
    "orders": _("Orders"),
    "requests": _("Customers' requests"),
    "runs": _("Runs"),
    "stopped_runs": _("Stopped runs"),
    "certificates": _("Certificates"),
    "filed_certificates": _("Certificates made elsewhere"),
    "instruments": _("Instruments"),
    "customers": _("Customers"),
    "imports": _("Import from a spreadsheet"),
    "standards": _("Standards"),
    "standard_kinds": _("Kinds of standard"),
    "assessed_standards": _("Assessed standards"),
    "procedures": _("Procedures"),
    "definitions": _("Definitions"),
    "studies": _("Repeatability studies"),
    "users": _("Users"),
    "authorisations": _("Authorisations"),
    "account": _("Your account"),
    "laboratory": _("Laboratory"),
    "outbox": _("Outbox"),
    "webhooks": _("Webhooks"),
    "numbers": pgettext_lazy("of documents", "Numbers"),
    "face": _("The documents' face"),
    "legal_metrology": pgettext_lazy("service", "Verification"),
    "proposals": _("Proposed changes"),
    "portal_orders": _("Orders"),
    "portal_instruments": _("Instruments"),
    "portal_requests": _("Requests"),
}
# Addresses that do not begin with that of their section.
_UNDER = {
    "definitions": "/procedures/",
    "studies": "/procedures/",
    "regulations": "/laboratory/verification/",
    "corrections": "/standards/",
    "password": "/account/",
}
# The header's links. They are where a trail begins, and have none.
_SECTIONS = {
    *("home", "orders", "runs", "certificates", "instruments", "customers", "standards", "procedures"),
    *("users", "laboratory", "portal", "portal_orders", "portal_instruments", "portal_requests"),
}


@dataclass(frozen=True)
class Crumb:
    name: str
    address: str


def crumbs_above(user: User, path: str, back: str = "") -> list[Crumb]:
    """The pages above one, from its section down. The user may open each of them."""
    if not (match := _resolved(path)) or match.url_name in _SECTIONS:
        return []
    above = _lineage(path)[:-1]
    behind = _lineage(urlsplit(back).path) if back.startswith("/") else []
    # /items/5/edit/ says less about its place than does the order that its form returns to.
    if path not in behind and len(behind) > len(above) and behind[: len(above)] == above:
        above = behind
    crumbs = [Crumb(name, address) for address in above if (name := _name(user, address))]
    if crumbs:
        return crumbs
    start, title = ("home", _("My work")) if user.is_staff else ("portal", _("Certificates"))
    return [Crumb(str(title), reverse(start))]


def _resolved(address: str) -> ResolverMatch | None:
    try:
        return resolve(address)
    except Resolver404:
        return None


def _beginnings(path: str) -> Iterator[str]:
    parts = path.strip("/").split("/")
    if parts[0] in _UNDER:
        yield from _beginnings(_UNDER[parts[0]])
    for length in range(1, len(parts) + 1):
        yield f"/{'/'.join(parts[:length])}/"


def _lineage(path: str) -> list[str]:
    """The addresses that lead down to this one, which is the last. A section begins the line."""
    line: list[str] = []
    for address in _beginnings(path):
        if match := _resolved(address):
            if match.url_name in _SECTIONS:
                line.clear()
            # An item's address only sends on to its run or its order.
            if match.url_name != "order_item":
                line.append(address)
    return line


def _name(user: User, address: str) -> str:
    """Empty for a page that the user may not open, or that has no name."""
    match = resolve(address)
    if not may_open(user, match.func):
        return ""
    if "pk" in match.kwargs:
        return _name_of_thing(user, match.url_name or "", match.kwargs["pk"])
    if key := match.kwargs.get("key"):
        return local(KINDS[key].title) if key in KINDS else ""
    return str(_TITLES.get(match.url_name or "", ""))


def _name_of_thing(user: User, route: str, pk: int) -> str:
    if not (model := _models().get(route)):
        return ""
    rows: Any = model._default_manager.all()
    if hasattr(rows, "visible_to"):
        rows = rows.visible_to(user)
    elif not user.is_staff:
        return ""
    if not (thing := rows.filter(pk=pk).first()):
        return ""
    if title := getattr(thing, "title", None):
        return title if isinstance(title, str) else local(title)
    # Its own words, with the name in the reader's language.
    return (
        str(thing).replace(thing.name, local(name_of(thing)), 1) if hasattr(thing, "name_en") else str(thing)
    )


@cache
def _models() -> dict[str, type[Model]]:
    """By route, the model whose `get_absolute_url` gives that route with its own id."""
    shown = {}
    for model in apps.get_models():
        # One that has no page, or whose page is another's, as a certificate's is, fails in a way of its own.
        with suppress(Exception):
            blank: Any = model(pk=1)
            match = resolve(blank.get_absolute_url())
            if match.url_name and match.kwargs == {"pk": 1}:
                shown[match.url_name] = model
    return shown
