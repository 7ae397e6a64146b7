"""The standing studies that a manager should see to."""

from dataclasses import dataclass

from calibration.models import RepeatabilityStudy
from calibration.studies.pools import fallen_sources


@dataclass(frozen=True)
class ToMend:
    lacking_items: int
    fallen: list[RepeatabilityStudy]


def studies_to_mend() -> ToMend:
    """A study that a later one has replaced, item for item and point for point, is left in peace."""
    latest: dict[object, RepeatabilityStudy] = {}
    for study in RepeatabilityStudy.objects.filter(is_withdrawn=False):
        latest.setdefault(
            (study.subject, study.range_low, study.range_high, *sorted(study.item.items())), study
        )
    return ToMend(
        sum(study.lacks_items for study in latest.values()),
        [study for study in latest.values() if fallen_sources(study)],
    )
