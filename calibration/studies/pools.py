"""Which issued runs would enter a pooled study, and what has since become of those that did."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import islice
from math import isclose

from django.db.models import Q, QuerySet

from calibration.metrology.rounding import to_digits
from calibration.models import RepeatabilityStudy, Run, State, StudySource
from calibration.models.like_items import by_value, in_words
from calibration.procedures.results import FEW_DEGREES_OF_FREEDOM
from calibration.studies.own_scatter import OwnScatter, degrees_of_freedom, own_scatter, pooled_deviation
from lims.core.text.language import local
from lims.core.text.numbers import plain

# Each is calculated again, and more would not make s noticeably firmer.
MAX_RUNS = 100
# A run whose s is so many times that of the others is worth a second look.
_FAR_ABOVE = 4
# Each picks out issued runs whose results no longer stand. `certificates` adds its own as it starts.
DISCREDITED: list[Callable[[Collection[int]], set[int]]] = []


def discredited(runs: Collection[int]) -> set[int]:
    return {run for among in DISCREDITED for run in among(runs)}


def shown_deviation(points: Iterable[OwnScatter], digits: int = 4) -> str:
    return plain(to_digits(pooled_deviation(points), digits))


@dataclass(frozen=True)
class Entrant:
    """A run, with those of its points that a study takes."""

    run: Run
    points: list[OwnScatter]

    @classmethod
    def stored(cls, source: StudySource) -> "Entrant":
        return cls(source.run, cls.points_of(source))

    @staticmethod
    def points_of(source: StudySource) -> list[OwnScatter]:
        return [OwnScatter(Decimal(each["point"]), each["n"], each["s"]) for each in source.points]

    def as_stored(self) -> list[dict[str, str | float]]:
        return [{"point": plain(each.point), "n": each.n, "s": each.s} for each in self.points]

    @property
    def s(self) -> str:
        return shown_deviation(self.points, 3)

    @property
    def dof(self) -> int:
        return degrees_of_freedom(self.points)


def _points(study: RepeatabilityStudy, run: Run) -> list[OwnScatter]:
    content = run.frozen.content
    if not study.suits(content["document"]["item"]):
        return []
    return [each for each in own_scatter(content, study.quantity.key) if study.covers(each.point)]


def _entrants(study: RepeatabilityStudy, runs: QuerySet[Run]) -> Iterator[Entrant]:
    # An original is superseded as its amendment is issued, so no readings count twice.
    issued = runs.filter(
        procedure=study.method.key,
        state=State.ISSUED,
        calibrated_on__range=(study.pooled_from, study.pooled_until),
    )
    # The register spares opening the content of unlike items. Both must agree that the item is a like one.
    listed = issued.order_by("-calibrated_on", "-pk").values_list("pk", "instrument__item")
    likely = iter([pk for pk, item in listed if study.suits(item)][: 10 * MAX_RUNS])
    while ids := list(islice(likely, MAX_RUNS)):
        against = discredited(ids)
        ids = [pk for pk in ids if pk not in against]
        found = Run.objects.select_related("submission", "instrument").defer("entries").in_bulk(ids)
        yield from (Entrant(found[pk], points) for pk in ids if (points := _points(study, found[pk])))


class Pool:
    """The latest issued runs of like items in an unsaved study's period, and the s that they give."""

    def __init__(
        self, study: RepeatabilityStudy, runs: QuerySet[Run], leave_out: Collection[int] = ()
    ) -> None:
        self.study, found = study, list(islice(_entrants(study, runs), MAX_RUNS + 1))
        self.found, self.has_more = found[:MAX_RUNS], len(found) > MAX_RUNS
        self.entering = [each for each in self.found if each.run.pk not in leave_out]
        self.left_out = [each for each in self.found if each.run.pk in leave_out]
        self.points = [point for each in self.entering for point in each.points]

    @property
    def s(self) -> str:
        return shown_deviation(self.points) if self.points else ""

    @property
    def n(self) -> int:
        return sum(point.n for point in self.points)

    @property
    def dof(self) -> int:
        return degrees_of_freedom(self.points)

    @property
    def is_enough(self) -> bool:
        return len(self.entering) > 1

    @property
    def is_weak(self) -> bool:
        return self.dof < FEW_DEGREES_OF_FREEDOM

    def stands_out(self, entrant: Entrant) -> bool:
        others = [point for each in self.entering if each is not entrant for point in each.points]
        if degrees_of_freedom(others) < FEW_DEGREES_OF_FREEDOM:
            return False
        return 0 < _FAR_ABOVE * pooled_deviation(others) < pooled_deviation(entrant.points)

    @cached_property
    def unlike_in(self) -> list[str]:
        """The labels of the particulars in which the entering items differ."""
        items = [each.run.frozen.content["document"]["item"] for each in self.entering]
        entries = self.study.item_entries
        return [local(e.label) for e in entries if len({by_value(e, item) for item in items} - {None}) > 1]

    def particulars(self, entrant: Entrant) -> str:
        """What tells an entrant's item from the others."""
        differing = [entry for entry in self.study.item_entries if local(entry.label) in self.unlike_in]
        return in_words(differing, entrant.run.frozen.content["document"]["item"])


def _has_fallen(study: RepeatabilityStudy, source: StudySource) -> bool:
    run = source.run
    while run.state == State.SUPERSEDED and (amendment := run.amendment):
        run = amendment
    if run.state != State.ISSUED or discredited([run.pk]):
        return True
    then, now = Entrant.stored(source).points, _points(study, run)
    return len(then) != len(now) or any(
        a.n != b.n or not isclose(a.s, b.s, rel_tol=1e-4, abs_tol=1e-12)
        for a, b in zip(then, now, strict=True)
    )


def fallen_sources(study: RepeatabilityStudy) -> list[StudySource]:
    """Those since withdrawn or decided against, or amended so that they would enter with other figures.

    The study keeps its figures, as runs were frozen with them. It is for the manager to pool again.
    """
    if not study.is_pooled:
        return []
    against = discredited(list(study.sources.values_list("run", flat=True)))
    changed = study.sources.filter(~Q(run__state=State.ISSUED) | Q(run__in=against)).select_related("run")
    return [source for source in changed if _has_fallen(study, source)]
