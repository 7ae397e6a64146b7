"""The register as one run sees it: the chosen standards' figures, on the day of calibration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from calibration.frozen.content import Content
from calibration.models import ProcedureSettings, RepeatabilityStudy
from calibration.procedures.findings import Finding
from calibration.procedures.procedure import Role
from calibration.sheets.fitness import OUT_OF_RANGE, about, beyond_range, falls_short, figures_for, unfit
from calibration.sheets.layout import Layout
from calibration.studies.pools import fallen_sources
from lims.core.text import InputError, Text
from lims.standards import figures
from lims.standards.models import Standard, StandardCertificate
from lims.standards.pieces import NoLoad
from lims.standards.serving import Served, Units

_UNKNOWN = Text("Choose one from the list.", "请从列表中选择。")
_NO_TERM = Text(
    "The certificate of {number} states no uncertainty at {value}.",
    "{number} 的证书未给出 {value} 处的不确定度。",
)
_NO_CORRECTION = Text(
    "The certificate of {number} has no correction at {value}, nor on both sides of it.",
    "{number} 的证书未给出 {value} 处的修正值，也无法内插。",
)
_ANY_ITEM = Text(
    "{quantity}: the repeatability study of {day} names no kind or size of item. "
    "Check that it suits this one.",
    "{quantity}：{day} 的重复性试验未注明适用器具的类型和规格，请确认适用于本器具。",
)
_FALLEN = Text(
    "{quantity}: the repeatability study of {day} was pooled from a run that has since been withdrawn, "
    "recalled or amended. A manager should pool it again.",
    "{quantity}：{day} 的重复性试验所合并的记录中，有的已撤回、召回或修改，请管理员重新合并。",
)


@dataclass(frozen=True)
class Chosen:
    key: str
    role: Role
    standard: Standard
    certificate: StandardCertificate

    @property
    def ref(self) -> str:
        return f"standard:{self.standard.pk}:{self.certificate.pk}"

    @cached_property
    def served(self) -> Served:
        return figures_for(self.certificate, self.role)


class RegisterOnDay:
    """Standards are known by the key of the field in which they are chosen, or by their role's own key.

    What it cannot give, it notes in `problems` under that field's key, and counts in `refusals`.
    `original` is the frozen content that the run amends.
    """

    def __init__(
        self,
        layout: Layout,
        entries: Mapping[str, str],
        day: date | None,
        original: Content | None = None,
    ) -> None:
        self.layout, self.procedure, self.day = layout, layout.procedure, day
        if original and entries.get("amendment.settings") != "present":
            self.settings = ProcedureSettings.as_of(self.procedure.key, original["settings"]["version"])
        else:
            self.settings = ProcedureSettings.current(self.procedure.key)
        is_same_work = original and original["details"]["calibrated_on"] == str(day)
        self.served = {used["id"] for used in original["standards"]} if original and is_same_work else set()
        self.chosen: dict[str, Chosen] = {}
        self.problems: dict[str, Text] = {}
        # What it has to say of the figures that it gave.
        self.findings: list[Finding] = []
        self.refusals = 0
        # By role, whether or not a standard is chosen for it yet.
        self.used_at: dict[str, list[Decimal]] = {}
        # By role, the pieces that the technician has named for the row that is being completed.
        self._named: dict[str, str] = {}
        self.studies_used: dict[int, RepeatabilityStudy] = {}
        roles = {key: role for key, text in entries.items() if text and (role := layout.role_of(key))}
        typed = (entries[key] for key in roles)
        ids = [text for text in typed if text.isascii() and text.isdecimal() and len(text) < 18]
        found = {str(s.pk): s for s in Standard.objects.filter(pk__in=ids).prefetch_related("certificates")}
        for key, role in roles.items():
            if day:
                self._choose(key, role, found.get(entries[key]), day)

    def _choose(self, key: str, role: Role, standard: Standard | None, day: date) -> None:
        if not standard or standard.kind != role.kind:
            self.problems[key] = _UNKNOWN
        elif problem := unfit(standard, day, self.served):
            self.problems[key] = problem
        elif certificate := standard.certificate_on(day):
            try:
                Units.between(standard.unit, role.unit)
            except InputError as error:
                self.problems[key] = error.text
            else:
                self.chosen[key] = Chosen(key, role, standard, certificate)

    def _refuse(self, chosen: Chosen, text: Text, gap: figures.NotCovered) -> None:
        text, details = (gap.why, gap.details) if isinstance(gap, NoLoad) else (text, {})
        self.problems.setdefault(chosen.key, about(text, chosen.standard, gap.value, **details))
        self.refusals += 1

    def _covering(self, role: str, values: Sequence[Decimal]) -> Chosen | None:
        self.used_at.setdefault(role, []).extend(values)
        if not (chosen := self.chosen.get(f"standards.{role}") or self.chosen.get(role)):
            self.refusals += 1
            return None
        if beyond := beyond_range(chosen.standard, chosen.served.units, values):
            self._refuse(chosen, OUT_OF_RANGE, figures.NotCovered(beyond[0]))
            return None
        return chosen

    def pieces(self, role: str, used_at: Sequence[Decimal], named: str = "") -> str | None:
        """The pieces that make a load, if the standard is a set. Its next terms and correction are theirs."""
        self._named[role] = named
        if not (chosen := self.chosen.get(f"standards.{role}")) or not chosen.certificate.pieces:
            return None
        try:
            return chosen.served.load(used_at, named).name
        except NoLoad:
            # Asked for its terms, it says why.
            return None

    def terms(self, role: str, used_at: Sequence[Decimal]) -> list[dict[str, str]]:
        if chosen := self._covering(role, used_at):
            try:
                terms = chosen.served.stated(used_at, self._named.get(role, ""))
                return [term | {"ref": chosen.ref} for term in terms]
            except figures.NotCovered as gap:
                self._refuse(chosen, _NO_TERM, gap)
        return []

    def correction(self, role: str, at: Decimal, *, required: bool = False) -> str | None:
        chosen = self._covering(role, [at])
        if chosen and (required or chosen.certificate.corrections or chosen.certificate.pieces):
            try:
                return chosen.served.correction(at, self._named.get(role, ""))
            except figures.NotCovered as gap:
                self._refuse(chosen, _NO_CORRECTION, gap)
        return None

    def certified(self, role: str) -> tuple[str, str] | None:
        chosen = self._covering(role, [])
        return (
            (chosen.certificate.certified_value, chosen.certificate.temperature_coefficient)
            if chosen
            else None
        )

    def shortfall(self, key: str) -> Text | None:
        """How the standard that is chosen in a field falls short of the specification, as it was used."""
        if not (chosen := self.chosen.get(key)):
            return None
        return falls_short(
            self.layout, chosen.role, chosen.certificate, self.used_at.get(chosen.role.key, [])
        )

    def constant(self, key: str) -> str:
        return self.settings.constant(key)

    @cached_property
    def _studies(self) -> list[RepeatabilityStudy]:
        """Those that suit the item: first the ones that say most about it, and of those the latest."""
        standing = RepeatabilityStudy.objects.filter(
            subject__startswith=f"{self.procedure.key}.", is_withdrawn=False
        )
        dated = standing.filter(performed_on__lte=self.day) if self.day else []
        return sorted(
            (each for each in dated if each.suits(self.layout.item)), key=lambda each: -len(each.item)
        )

    def _use(self, study: RepeatabilityStudy) -> None:
        self.studies_used[study.pk] = study
        named = {"quantity": study.quantity.title, "day": study.performed_on.isoformat()}
        if study.lacks_items:
            self.findings.append(Finding("study_of_any_item", _ANY_ITEM.format(**named)))
        if fallen_sources(study):
            self.findings.append(Finding("study_source_fallen", _FALLEN.format(**named)))

    def study(self, quantity: str, at: Decimal) -> list[dict[str, Any]]:
        for study in self._studies:
            if study.subject == f"{self.procedure.key}.{quantity}" and study.covers(at):
                if study.pk not in self.studies_used:
                    self._use(study)
                return [study.as_stated()]
        return []
