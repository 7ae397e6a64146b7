"""Registered customers that a name is likely another spelling of."""

from collections import defaultdict
from collections.abc import Iterable

from django.utils.translation import gettext as _

from lims.core.merged import survivor
from lims.customers.models import Customer
from lims.customers.names import twin_key

MOST_TWINS = 10
_KEYS_A_QUERY = 500


def twins_by_name(names: Iterable[str]) -> dict[str, list[Customer]]:
    """For staff. It takes one query for 500 names. A former name gives the customer that was kept."""
    keys = {name: twin_key(name) for name in names}
    wanted = sorted(set(keys.values()))
    found: dict[str, dict[int, Customer]] = defaultdict(dict)
    for start in range(0, len(wanted), _KEYS_A_QUERY):
        alike = Customer.objects.filter(twin_key__in=wanted[start : start + _KEYS_A_QUERY])
        for each in alike.select_related("merged_into").order_by():
            found[each.twin_key][survivor(each).pk] = survivor(each)
    return {
        name: [each for _pk, each in sorted(found[key].items())[:MOST_TWINS]] for name, key in keys.items()
    }


def likely_twins(name: str) -> list[Customer]:
    return twins_by_name([name])[name]


def twin_warning(name: str) -> str:
    return _("This may be the same customer as “%(name)s”.") % {"name": name}
