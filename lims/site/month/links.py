"""The list behind a figure, where a list can show exactly what it counts."""

from typing import Any
from urllib.parse import urlencode

from django.urls import reverse

from lims.site.month.periods import Period

_FIRST = {"first_issues": "true"}
_CERTIFICATES = {
    "certificates": _FIRST,
    "failures": _FIRST | {"verdict": "fail"},
    "amendments": {"first_issues": "false"},
    "reviewed": _FIRST,
    "signed": _FIRST,
}
_ROLES = {"reviewed": "reviewer", "signed": "signatory"}
# The page itself lists these.
_SECTIONS = ("late_orders", "returns", "uncertified")


def link_to(figure: str, period: Period, of: str = "", key: Any = None) -> str:
    """For the whole laboratory, or `of` the person, procedure or customer with that key."""
    query = {"since": period.since, "until": period.until}
    if of:
        query[_ROLES.get(figure, "technician") if of == "person" else of] = key
    if figure in _CERTIFICATES:
        return f"{reverse('certificates')}?{urlencode(query | _CERTIFICATES[figure])}"
    if figure == "received" and of != "procedure":
        return f"{reverse('orders')}?{urlencode(query)}"
    return f"#{figure}" if figure in _SECTIONS and not of else ""
