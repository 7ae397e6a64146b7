"""The pages that are timed in a small and a large laboratory. Each function is for `Laboratory.call`."""

from datetime import timedelta
from typing import NamedTuple

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from benchmarks.multiplying import FIRST
from benchmarks.seed import Login
from benchmarks.visitor import headers_of
from calibration.models import Run, State
from certificates.models import Certificate
from lims.core.lists.pinyin import initials
from lims.instruments.models import Instrument
from lims.orders.models import Order

STAFF = ("technician", "reviewer", "signatory", "manager")
CUSTOMER = "customer-a"


class Visit(NamedTuple):
    """A page that is timed, and the login that opens it.

    `name` is the same in both laboratories, where an id or a word in `path` may not be.
    """

    name: str
    login: str
    path: str


def _of(login: str, *paths: str, **named: object) -> list[Visit]:
    shown = {name: name.upper() for name in named}
    return [Visit(f"`{path.format(**shown)}`", login, path.format(**named)) for path in paths]


def _sorted(path: str, *columns: str) -> list[str]:
    return [f"{path}?sort={sign}{column}" for column in columns for sign in ("", "-")]


def pages() -> dict[str, list[Visit]]:
    """By the row that they are reported in."""
    today, own = timezone.localdate(), Order.objects.filter(customer__logins__username=CUSTOMER)
    issued = Run.objects.filter(state=State.ISSUED, pk__gt=FIRST, instrument__name="塑料滴定管").latest("pk")
    draft, submitted = (Run.objects.filter(state=state).latest("pk") for state in ("draft", "submitted"))
    order = own.exclude(returned_on=None).latest("pk")
    days = {"day": today - timedelta(1100), "later": today - timedelta(735)}
    owner = order.customer_id
    return {
        "Home page": [Visit(f"the {role}'s", role, "/") for role in STAFF],
        "Lists": [
            *_of("manager", "/runs/", "/certificates/", "/orders/", "/instruments/", "/customers/"),
            *_of("manager", "/orders/requests/", "/standards/", "/laboratory/audit/", "/runs/?page=5"),
        ],
        "Filtered lists": [
            *_of(
                "reviewer", "/runs/?queue=reviewer", "/runs/?state=issued", "/certificates/?state=withdrawn"
            ),
            *_of("manager", *(f"/orders/?state={state}" for state in ("open", "late", "ready", "returned"))),
            *_of("manager", *(f"/{kind}/?since={{day}}&until={{later}}" for kind in _DATED), **days),
            *_of("manager", "/certificates/?customer={id}", "/instruments/?customer={id}", id=owner),
            *_of("manager", "/instruments/?due=soon", "/laboratory/audit/?action=sign"),
            *_of("manager", *(f"/{kind}/?verdict=fail" for kind in _SYNCED)),
        ],
        "Sorted lists": [
            *_of("manager", *_sorted("/customers/", "name", "address")),
            *_of("manager", *_sorted("/instruments/", "name", "serial_number", "maker", "customer")),
            *_of("manager", *_sorted("/orders/", "number", "customer", "promised_on")),
            *_of("manager", *_sorted("/runs/", "number", "instrument", "customer", "calibrated_on")),
            *_of("manager", *_sorted("/certificates/", "number", "serial_number", "customer", "signed_at")),
            *_of("manager", "/orders/?state=open&sort=promised_on", "/runs/?state=draft&sort=customer"),
            *_of(CUSTOMER, "/portal/?sort=number", "/portal/?sort=serial_number"),
            *_of(CUSTOMER, "/portal/instruments/?sort=name", "/portal/orders/?sort=-received_on"),
            *_of("manager", "/api/v1/customers/?ordering=by_name", "/api/v1/runs/?ordering=by_serial_number"),
        ],
        # Both laboratories did the same work in the last three weeks.
        "The manager's month": _of(
            "manager", "/month/?since={day}&until={today}", day=today - timedelta(14), today=today
        ),
        "A run, and the pages about it": [
            Visit("a draft", "technician", draft.get_absolute_url()),
            Visit("one to review", "reviewer", submitted.get_absolute_url()),
            Visit("an issued one", "manager", issued.get_absolute_url()),
            Visit("its history", "manager", f"/history/run-{issued.pk}/"),
            Visit("its instrument", "manager", issued.instrument.get_absolute_url()),
            Visit("an order", "manager", order.get_absolute_url()),
            Visit("the largest customer", "manager", order.customer.get_absolute_url()),
        ],
        "The largest customer's portal": [
            *_of(CUSTOMER, "/portal/", "/portal/instruments/", "/portal/orders/", "/portal/requests/"),
            *_of(CUSTOMER, "/portal/orders/{id}/", id=order.pk),
            *_of(CUSTOMER, "/portal/instruments/?due=soon"),
        ],
        "The API's lists": [
            *_of("manager", *(f"/api/v1/{name}/" for name in _RESOURCES)),
            Visit("a customer's certificates", CUSTOMER, "/api/v1/certificates/"),
            *_of(
                "manager",
                *(f"/api/v1/{name}/?updated_since={{day}}" for name in _SYNCED),
                day=today - timedelta(7),
            ),
        ],
    }


_DATED = ("runs", "certificates", "laboratory/audit")
_SYNCED = ("runs", "certificates", "orders", "instruments")
_RESOURCES = (*_SYNCED, "customers", "requests", "standards")


def searches() -> dict[str, list[Visit]]:
    instrument = Instrument.objects.get(pk=FIRST + 8)
    oldest = Certificate.objects.get(pk=FIRST + 1)
    words = {
        "a serial number": instrument.serial_number,
        "part of a certificate's number": oldest.number[4:],
        "two Chinese characters of one customer's name": instrument.customer.name[2:4],
        "two Chinese characters in a tenth of the names": "制药",
        "four pinyin initials of one customer": initials(instrument.customer.name[:4]),
        "the pinyin initials of a tenth of the names": initials("制药有限"),
        "a word in a fifth of the rows": "滴定管",
        "a word in most rows": "公司",
        "two common words": "天津 滴定管",
        "two common words that no row has together": "滴定管 温度计",
        "the oldest full year of certificates": f"DEMO{oldest.year + 1}",
        "that year and a common word": f"{oldest.year + 1} 滴定管",
        "a Chinese word that finds nothing": "砝码",
        "a number that finds nothing": "X9Z-404",
    }

    def each(login: str, *paths: str) -> list[Visit]:
        return [
            Visit(f"`{p.partition('?')[0]}`, {kind}", login, p + q)
            for p in paths
            for kind, q in words.items()
        ]

    return {
        "The search box": each("manager", "/search/?words="),
        "The lists' searches": each(
            "manager",
            *(f"/{name}/?q=" for name in ("runs", "certificates", "orders", "instruments", "customers")),
        ),
        "The portal's search": each(CUSTOMER, "/portal/?q="),
        "The audit trail's search": [
            Visit("a common word", "manager", "/laboratory/audit/?q=演示"),
            Visit("a word that finds nothing", "manager", "/laboratory/audit/?q=砝码"),
        ],
    }


def queries(login: Login, path: str) -> int:
    """The fewer of two visits: once a minute, one also notes that the login is in use."""
    counts = []
    for _visit in range(2):
        with CaptureQueriesContext(connection) as made:
            Client().get(path, headers=headers_of(login, path) | {"Host": "localhost"})
        counts.append(len(made))
    return min(counts)
