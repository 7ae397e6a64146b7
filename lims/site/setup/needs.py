"""What the ticked procedures need, beside what the register already has."""

from dataclasses import dataclass
from itertools import count
from typing import Any

from calibration.models import RepeatabilityStudy
from calibration.procedures import built_in
from lims.core.text.language import local
from lims.site.setup.models import Plan, Started
from lims.site.setup.usual_standards import Usual, usual_standards
from lims.standards.models import Standard


@dataclass(frozen=True)
class Need:
    """One of the usual standards: the registered `standard` that meets it, or else a free `number` for it."""

    usual: Usual
    standard: Standard | None
    number: str

    @property
    def is_lacking(self) -> bool:
        return not (self.usual.is_optional or (self.standard and self.standard.present_certificate))

    @property
    def procedure_titles(self) -> list[str]:
        return [local(built_in()[key].title) for key in self.usual.procedures]

    @property
    def starting_values(self) -> dict[str, Any]:
        """Nothing here is a certificate's own: not its number, issuer, dates or corrections."""
        usual = self.usual
        return {
            "number": self.number,
            "name": usual.name.zh,
            "name_en": usual.name.en,
            "range_low": usual.range[0],
            "range_high": usual.range[1],
            "characteristics": dict(usual.characteristics),
            "terms": [dict(term) for term in usual.terms],
        }


def needs() -> list[Need]:
    """A standard that was registered in another way meets a need of its kind, too."""
    wanted = usual_standards(Plan.current().procedures)
    standards = {each.pk: each for each in Standard.objects.prefetch_related("certificates")}
    met = {key: standards[pk] for key, pk in Started.objects.values_list("key", "standard")}
    spare = [each for each in standards.values() if each.in_service and each not in met.values()]
    # First the like for the like: a thermometer with corrections is the standard one, not the water's.
    for is_choosy in (True, False):
        for usual in (each for each in wanted if each.key not in met):
            fitting = [each for each in spare if each.kind == usual.kind]
            if is_choosy:
                fitting = [each for each in fitting if _is_corrected(each) == usual.is_corrected]
            if fitting:
                met[usual.key] = fitting[0]
                spare.remove(fitting[0])
    taken = {each.number for each in standards.values()}
    return [
        Need(usual, met.get(usual.key), "" if usual.key in met else _take_number(usual.letter, taken))
        for usual in wanted
    ]


def _is_corrected(standard: Standard) -> bool:
    return any(certificate.corrections for certificate in standard.certificates.all())


def _take_number(letter: str, taken: set[str]) -> str:
    number = next(number for n in count(1) if (number := f"{letter}-{n:02d}") not in taken)
    taken.add(number)
    return number


@dataclass(frozen=True)
class Subject:
    """A quantity of a ticked procedure, of which the laboratory may make a repeatability study."""

    key: str
    is_read_once: bool
    is_studied: bool


def subjects() -> list[Subject]:
    studied = set(RepeatabilityStudy.objects.filter(is_withdrawn=False).values_list("subject", flat=True))
    return [
        Subject(subject := f"{key}.{quantity.key}", quantity.key in procedure.read_once, subject in studied)
        for key in Plan.current().procedures
        if (procedure := built_in().get(key))
        for quantity in procedure.budgeted
    ]
