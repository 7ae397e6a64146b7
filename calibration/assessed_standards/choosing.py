"""Which assessed standard a verification is made under."""

from collections.abc import Iterable
from datetime import date

from calibration.assessed_standards.copies import printed_copy
from calibration.assessed_standards.models import AssessedStandard
from calibration.frozen.content import AssessedStandardCopy
from lims.core.text import Text, name_of
from lims.standards.models import Standard

_NONE_SERVES = Text(
    "No assessed standard serves this procedure. A manager adds one under Standards.",
    "本项目尚无计量标准，请管理员在“标准器”中建立。",
)
_LACKS = Text(
    "The assessed standard “{name}” does not include {numbers}. Use its own standards, or ask a manager.",
    "计量标准“{name}”不包含 {numbers}，请改用其标准器，或联系管理员。",
)
_NO_MAIN = Text(
    "None of the main standards of the assessed standard “{name}” was used.",
    "未使用计量标准“{name}”的任何一件主标准器。",
)
_OUT_OF_USE = Text(
    "The assessed standard “{name}” is out of use from {day}.", "计量标准“{name}”自 {day} 起已停用。"
)
_NOT_VALID = Text(
    "The assessed standard “{name}” has no assessment certificate that is valid on {day}.",
    "计量标准“{name}”没有在 {day} 有效的考核证书。",
)


class NoAssessedStandard(Exception):
    """No assessed standard covers a verification. `text` says why."""

    def __init__(self, text: Text) -> None:
        super().__init__(text.en)
        self.text = text


def serving(procedure: str) -> list[AssessedStandard]:
    """Those that serve a procedure, valid or not, in the order in which they were registered."""
    listed = AssessedStandard.objects.values_list("pk", "procedures")
    found = AssessedStandard.objects.filter(pk__in=[pk for pk, keys in listed if procedure in keys])
    return list(found.prefetch_related("standards", "auxiliaries", "certificates").order_by("pk"))


def _main(assessed: AssessedStandard, used: set[int]) -> set[int]:
    return used & {each.pk for each in assessed.standards.all()}


def _lacking(assessed: AssessedStandard, used: set[int]) -> set[int]:
    return used - _main(assessed, used) - {each.pk for each in assessed.auxiliaries.all()}


def _copy(assessed: AssessedStandard, used: set[int], day: date) -> AssessedStandardCopy | Text:
    """What the verification prints, or else why this one does not cover it."""
    name = name_of(assessed)
    if lacking := _lacking(assessed, used):
        numbers = list(Standard.objects.filter(pk__in=lacking).values_list("number", flat=True))
        return _LACKS.format(name=name, numbers=Text(", ".join(numbers), "、".join(numbers)))
    if used and not _main(assessed, used):
        return _NO_MAIN.format(name=name)
    if not assessed.is_in_use_on(day):
        return _OUT_OF_USE.format(name=name, day=assessed.out_of_use_from)
    certificate = assessed.certificate_on(day)
    return printed_copy(assessed, certificate) if certificate else _NOT_VALID.format(name=name, day=day)


def assessed_standard_for(procedure: str, standard_ids: Iterable[int], day: date) -> AssessedStandardCopy:
    """The one that serves the procedure, was valid on the day, and holds every standard that was used.

    At least one of those must be a main standard. Of several that fit, it is the one with the most of them
    as main standards, and then the first registered: adding another changes no run that is waiting.
    Raises NoAssessedStandard, with what is wrong with the one that comes nearest.
    """
    used = set(standard_ids)
    if not (candidates := serving(procedure)):
        raise NoAssessedStandard(_NONE_SERVES)
    candidates.sort(
        key=lambda each: (len(_lacking(each, used)), -len(_main(each, used)), not each.is_in_use_on(day))
    )
    refusals = []
    for assessed in candidates:
        if not isinstance(found := _copy(assessed, used, day), Text):
            return found
        refusals.append(found)
    raise NoAssessedStandard(refusals[0])
