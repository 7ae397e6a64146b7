"""A period's figures: in all, over time, and by person, procedure and customer."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from statistics import median
from typing import Any

from django.utils import timezone

from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.core.lists.sort_keys import sort_key
from lims.core.tags import named
from lims.core.text.language import local
from lims.customers.models import Customer
from lims.instruments.kinds import every_kind
from lims.site.month import events
from lims.site.month.events import Event, Promised, Returned, Uncertified
from lims.site.month.periods import Period


@dataclass
class Tally:
    """Gives each of `FIGURES` by its key. A turnaround is None where there is no certificate."""

    counts: Counter[str] = field(default_factory=Counter)
    turnarounds: list[int] = field(default_factory=list)

    def add(self, event: Event) -> None:
        self.counts[event.figure] += 1
        if event.turnaround is not None:
            self.turnarounds.append(event.turnaround)

    def __getitem__(self, figure: str) -> int | Decimal | None:
        if figure == "median_days":
            return median(map(Decimal, self.turnarounds)) if self.turnarounds else None
        return max(self.turnarounds, default=None) if figure == "longest_days" else self.counts[figure]


@dataclass(frozen=True)
class Line:
    """A person, a procedure or a customer, by its id or key."""

    key: Any
    name: str
    tally: Tally


@dataclass(frozen=True)
class Report:
    period: Period
    total: Tally
    over_time: list[tuple[Period, Tally]]
    people: list[Line]
    procedures: list[Line]
    customers: list[Line]
    late: list[Promised]
    returns: list[Returned]
    uncertified: list[Uncertified]

    @property
    def names(self) -> dict[str, dict[Any, str]]:
        """Of all whom its late orders, returns and items can name."""
        groups = {"people": self.people, "customers": self.customers}
        return {group: {line.key: line.name for line in lines} for group, lines in groups.items()}


def _events_of(promised: list[Promised], returns: list[Returned], left: list[Uncertified]) -> Iterator[Event]:
    for each in promised:
        assert each.order.promised_on
        for figure in ("orders_promised", "late_orders") if each.days_late else ("orders_promised",):
            yield Event(figure, each.order.promised_on, customer=each.order.customer_id)
    for back in returns:
        day = timezone.localdate(back.step.at)
        yield Event("returns", day, back.procedure, back.customer, back.technician)
        yield Event("sent_back", day, person=back.step.actor_id)
    for one in left:
        yield Event("uncertified", one.day, one.item.instrument.procedure, one.item.order.customer_id)


def _lines(tallies: Mapping[Any, Tally], name_of: Callable[[Any], str]) -> list[Line]:
    """The busiest first."""
    lines = [Line(key, name_of(key), tally) for key, tally in tallies.items()]
    busy = ("certificates", "received", "reviewed", "signed")
    return sorted(lines, key=lambda line: ([-line.tally.counts[each] for each in busy], sort_key(line.name)))


def report_for(user: User, period: Period) -> Report:
    require_role(user, Role.MANAGER)
    promised, returns = events.promised(user, period), events.returns(user, period)
    uncertified = events.uncertified(user, period)
    total = Tally()
    parts: dict[date, Tally] = defaultdict(Tally)
    by: dict[str, dict[Any, Tally]] = {
        name: defaultdict(Tally) for name in ("person", "procedure", "customer")
    }
    for source in (
        events.received(user, period),
        events.of_certificates(user, period),
        events.done_otherwise(user, period),
        _events_of(promised, returns, uncertified),
    ):
        for event in source:
            total.add(event)
            parts[period.part_of(event.day)].add(event)
            for name, tallies in by.items():
                if (key := getattr(event, name)) is not None:
                    tallies[key].add(event)
    people, kinds = User.objects.only("name").in_bulk(list(by["person"])), every_kind()
    customers = Customer.objects.only("name", "name_en").in_bulk(list(by["customer"]))
    return Report(
        period,
        total,
        [(part, parts[part.since]) for part in period.parts()],
        _lines(by["person"], lambda pk: people[pk].name),
        _lines(by["procedure"], lambda key: local(kinds[key].title)),
        _lines(by["customer"], lambda pk: named(customers[pk])),
        [each for each in promised if each.days_late],
        returns,
        uncertified,
    )
