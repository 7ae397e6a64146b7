"""The register as one run sees it: the chosen standards' figures, on the day of calibration."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from calibration.frozen.content import Content
from calibration.models import ProcedureSettings, RepeatabilityStudy
from calibration.procedures.findings import Finding
from calibration.procedures.procedure import Role
from calibration.sheets.fitness import OUT_OF_RANGE, about, beyond_range, falls_short, figures_for, unfit
from calibration.sheets.layout import Layout, own_key
from calibration.sheets.named_pieces import pieces_key
from calibration.studies.pools import fallen_sources
from lims.core.text import InputError, Text, tidy
from lims.core.text.numbers import plain
from lims.standards import figures
from lims.standards.models import Standard, StandardCertificate
from lims.standards.pieces import Load, NoLoad, loads_named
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
_UNUSED_LOAD = Text(
    "{pieces} make {value}, and no row uses {role} at that value.",
    "{pieces} 合计 {value}，但没有哪一行在该值使用{role}。",
)
_NOTHING = Served(Units.between("", None), (), ())


def _can_make(certificate: StandardCertificate, named: str) -> bool:
    try:
        loads_named(certificate.pieces, certificate.standard.unit, named)
    except InputError:
        return False
    return True


def _with_named(
    served: Served, typed: str, own: StandardCertificate, sets: Sequence[StandardCertificate]
) -> Served:
    """Where several `sets` play one role, a load that only another can make is that one's."""
    if not served.pieces:
        return served
    parts = re.split("[;；、]", typed)
    kept = (each for each in parts if _can_make(own, each) or not any(_can_make(s, each) for s in sets))
    return replace(served, named=loads_named(served.pieces, served.units.kept, ";".join(kept)))


def _unused(role: Role, load: Load) -> Finding:
    """A slip in naming pieces must not leave their row to the rule in silence."""
    value = f"{plain(load.nominal)} {load.unit}".strip()
    text = _UNUSED_LOAD.format(pieces=load.name, value=value, role=role.label)
    return Finding("unused_reading", text, pieces_key(role))


@dataclass(frozen=True)
class Chosen:
    key: str
    role: Role
    standard: Standard
    certificate: StandardCertificate
    served: Served = _NOTHING

    @property
    def ref(self) -> str:
        return f"standard:{self.standard.pk}:{self.certificate.pk}"

    def is_like(self, other: "Chosen | None") -> bool:
        """Whether it is the same standard in the same role, in whichever field it was chosen."""
        return other is not None and (other.role.key, other.ref) == (self.role.key, self.ref)


class RegisterOnDay:
    """Standards are known by the key of the field in which they are chosen, or by their role's own key.

    What it cannot give, it notes in `problems` under that field's key, and counts in `refusals`.
    `original` is the frozen content that the run amends. A role is played by the own standard of the `row`
    that is being completed, or else by the run's.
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
        # The same for each row, by its key and the role's.
        self.used_in: dict[tuple[str, str], list[Decimal]] = {}
        self.row = ""
        # By the field for a set's pieces, and by value: the loads that its rows took.
        self.loads: dict[str, dict[Decimal, Load]] = {}
        self.studies_used: dict[int, RepeatabilityStudy] = {}
        roles = {key: role for key, text in entries.items() if text and (role := layout.role_of(key))}
        self._filled = {key for key in roles if tidy(entries[key])}
        typed = (entries[key] for key in roles)
        ids = [text for text in typed if text.isascii() and text.isdecimal() and len(text) < 18]
        found = {str(s.pk): s for s in Standard.objects.filter(pk__in=ids).prefetch_related("certificates")}
        self._sets: dict[Role, list[StandardCertificate]] = {}
        for key, role in roles.items():
            standard = found.get(entries[key])
            if day and standard and standard.is_set and (certificate := standard.certificate_on(day)):
                self._sets.setdefault(role, []).append(certificate)
        for key, role in roles.items():
            if day:
                self._choose(key, role, found.get(entries[key]), day, entries)

    def key_for(self, row: str, role: str) -> str:
        """The field that says which standard plays a role in a row."""
        return own if (own := own_key(row, role)) in self._filled else f"standards.{role}"

    def _choose(
        self, key: str, role: Role, standard: Standard | None, day: date, entries: Mapping[str, str]
    ) -> None:
        if not standard or standard.kind != role.kind:
            self.problems[key] = _UNKNOWN
        elif problem := unfit(standard, day, self.served):
            self.problems[key] = problem
        elif certificate := standard.certificate_on(day):
            try:
                named, sets = entries.get(pieces_key(role), ""), self._sets.get(role, [])
                served = _with_named(figures_for(certificate, role), named, certificate, sets)
            except InputError as error:
                self.problems[key] = error.text
                return
            self.chosen[key] = Chosen(key, role, standard, certificate, served)
            self.findings += [_unused(role, load) for load in served.named]

    def _refuse(self, chosen: Chosen, text: Text, gap: figures.NotCovered) -> None:
        text = gap.why if isinstance(gap, NoLoad) else text
        self.problems.setdefault(chosen.key, about(text, chosen.standard, gap.value))
        self.refusals += 1

    def _covering(self, role: str, values: Sequence[Decimal]) -> Chosen | None:
        self.used_at.setdefault(role, []).extend(values)
        self.used_in.setdefault((self.row, role), []).extend(values)
        if not (chosen := self.chosen.get(self.key_for(self.row, role)) or self.chosen.get(role)):
            self.refusals += 1
            return None
        if beyond := beyond_range(chosen.standard, chosen.served.units, values):
            self._refuse(chosen, OUT_OF_RANGE, figures.NotCovered(beyond[0]))
            return None
        return chosen

    def _note_load(self, role: Role, load: Load) -> None:
        self.loads.setdefault(pieces_key(role), {})[load.nominal] = load
        unused = _unused(role, load)
        self.findings = [finding for finding in self.findings if finding != unused]

    def terms(self, role: str, used_at: Sequence[Decimal]) -> list[dict[str, str]]:
        if chosen := self._covering(role, used_at):
            try:
                terms = chosen.served.stated(used_at)
                if chosen.served.pieces:
                    self._note_load(chosen.role, chosen.served.load(used_at))
                return [term | {"ref": chosen.ref} for term in terms]
            except figures.NotCovered as gap:
                self._refuse(chosen, _NO_TERM, gap)
        return []

    def correction(self, role: str, at: Decimal, *, required: bool = False) -> str | None:
        chosen = self._covering(role, [at])
        if chosen and (required or chosen.certificate.corrections or chosen.certificate.pieces):
            try:
                return chosen.served.correction(at)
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
        used_at = [
            value
            for (row, role), values in self.used_in.items()
            if role == chosen.role.key and chosen.is_like(self.chosen.get(self.key_for(row, role)))
            for value in values
        ]
        return falls_short(self.layout, chosen.role, chosen.certificate, used_at)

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
