"""A standard for each point: proposing one where the run's does not reach, and what the page offers.

A proposal is stored as the row's own standard, and only for a person at the sheet, who sees it. A program
that names one standard has used that one, so nothing is ever proposed to it.
"""

from collections.abc import Container, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from calibration.assessed_standards.choosing import serving
from calibration.authorisations import require_authorisation
from calibration.models import Run, State
from calibration.procedures.procedure import Role
from calibration.sheets.drafts import locked
from calibration.sheets.fitness import Offer, not_covering, offers, proposed_standard
from calibration.sheets.layout import own_key, role_key
from calibration.sheets.sheet import Sheet
from lims.accounts import models as accounts
from lims.audit.models import AuditEntry
from lims.audit.services import audit
from lims.core.text import name_of
from lims.core.text.language import local
from lims.standards.models import Standard

PROPOSED = "standards_proposed"


def _proposed(run: Run) -> dict[str, str]:
    """By field, what was last proposed. A field that holds anything else holds a person's choice."""
    stored = AuditEntry.objects.about(run).filter(action=PROPOSED)
    return {key: after for entry in stored for key, (_before, after) in entry.changes.items()}


def _is_not_ours(run: Run) -> bool:
    """What was once submitted says which standards were used. A joint sheet proposes for all its runs."""
    return hasattr(run, "member") or run.submissions.exists()


def _store(actor: accounts.User, run: Run, texts: dict[str, str]) -> None:
    """Nobody typed these, so they make nobody a technician of the run, and are no changed entries."""
    made = {key: [run.entries.get(key, ""), text] for key, text in texts.items()}
    run.entries |= texts
    run.version += 1
    run.save()
    audit(actor, PROPOSED, run, made)


@dataclass(frozen=True)
class _Use:
    """One role in one row. `is_beyond` says that the run's standard does not cover its values."""

    row: str
    role: Role
    values: list[Decimal]
    is_beyond: bool

    @property
    def key(self) -> str:
        return own_key(self.row, self.role.key)


class _Points:
    """A sheet's rows, role by role. While one standard serves them all, it needs no query of the trail."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.register = sheet, sheet.register
        self.uses = list(self._uses())

    def _uses(self) -> Iterator[_Use]:
        for grid in self.sheet.layout.shown:
            for row in self.sheet.layout.rows(grid, self.sheet.run.entries):
                for role in grid.roles:
                    values = self.register.used_in.get((row, role.key), [])
                    usual = self.register.chosen.get(role_key(role))
                    yield _Use(
                        row, role, values, bool(usual and not_covering(usual.certificate, role, values))
                    )

    @cached_property
    def apart(self) -> list[_Use]:
        """Those that have a standard of their own, or need one."""
        return [use for use in self.uses if use.is_beyond or self.sheet.typed(use.key)]

    @cached_property
    def standards(self) -> list[Standard]:
        kinds = {use.role.kind for use in self.uses}
        return list(Standard.objects.filter(kind__in=kinds).prefetch_related("certificates"))

    @cached_property
    def proposed(self) -> dict[str, str]:
        return _proposed(self.sheet.run) if self.apart else {}

    @cached_property
    def _allowed(self) -> list[Standard]:
        """A verification can use only what its assessed standard holds."""
        if not self.sheet.layout.regulation:
            return self.standards
        held = {
            each.pk
            for assessed in serving(self.sheet.procedure.key)
            for each in (*assessed.standards.all(), *assessed.auxiliaries.all())
        }
        return [each for each in self.standards if each.pk in held]

    def due(self) -> dict[str, str]:
        """The fields whose proposal is to be made, changed or dropped."""
        run, entries = self.sheet.run, self.sheet.run.entries
        if not self.apart or run.state != State.DRAFT or run.amends_id or _is_not_ours(run):
            return {}
        in_use, due = {chosen.standard.pk for chosen in self.sheet.standards}, {}
        for use in self.apart:
            held = entries.get(use.key, "")
            if held == self.proposed.get(use.key, "") and (fit := self._fit(use, held, in_use)) != held:
                due[use.key] = fit
                in_use |= {int(fit)} if fit else set()
        return due

    def _fit(self, use: _Use, held: str, in_use: set[int]) -> str:
        if not (use.values and self.sheet.day and role_key(use.role) in self.register.chosen):
            return held
        if not use.is_beyond:
            return ""
        # One that has since lapsed stays, with its error: the readings may have been taken with it.
        own = self.register.chosen.get(use.key)
        if held and not (own and not_covering(own.certificate, use.role, use.values)):
            return held
        fit = proposed_standard(
            self.sheet.layout, use.role, self._allowed, self.sheet.day, use.values, in_use
        )
        return str(fit.pk) if fit else ""

    def has_choice(self, use: _Use) -> bool:
        """Whether there is another standard to take, and another row to differ from."""
        if self.sheet.typed(use.key):
            return True
        rivals = [each for each in self.standards if each.kind == use.role.kind and each.in_service]
        return len(rivals) > 1 and any(o.role.key == use.role.key and o.row != use.row for o in self.uses)


def with_proposals(actor: accounts.User, run: Run) -> Sheet:
    """A draft's sheet, once each row that the run's standard does not cover has a fit one, if there is one.

    A proposal follows its point as that is retyped, and goes once the run's standard covers the point.
    """
    if not _Points(sheet := Sheet(run)).due():
        return sheet
    require_authorisation(actor, accounts.Role.TECHNICIAN, run.procedure)
    with transaction.atomic():
        sheet = Sheet(run := locked(run))
        # Where one standard is used may depend on another's correction.
        for _role in sheet.layout.roles:
            if not (due := _Points(sheet).due()):
                break
            _store(actor, run, due)
            sheet = Sheet(run)
    return sheet


def withdraw_proposals(actor: accounts.User, run: Run, stated: Container[str]) -> None:
    """Within the transaction of a program's save: the standard that it names for a role is the one it used.

    So what was proposed in that role, while someone had the sheet open, goes.
    """
    own = {
        key: text
        for key, text in run.entries.items()
        if text and key not in stated and f"standards.{key.partition('.standards.')[2]}" in stated
    }
    proposed = _proposed(run) if own and not _is_not_ours(run) else {}
    if withdrawn := {key: "" for key, text in own.items() if proposed.get(key) == text}:
        _store(actor, run, withdrawn)


def suggestions(sheet: Sheet) -> dict[str, str]:
    """What the page would propose, for a program to send if it did use those."""
    return {key: text for key, text in _Points(sheet).due().items() if text}


def _option(offer: Offer) -> dict[str, str]:
    standard = offer.standard
    beside = f"— {local(offer.reason)}" if offer.reason else f"· {standard.range}" if standard.range else ""
    return {
        "value": str(standard.pk),
        "text": f"{standard.number} {local(name_of(standard))} {beside}".strip(),
    }


def _chooser(points: _Points, use: _Use) -> dict[str, Any]:
    sheet, usual = points.sheet, points.register.chosen.get(role_key(use.role))
    day, held = sheet.day or sheet.run.created_at.date(), sheet.typed(use.key)
    groups = offers(
        sheet.layout, use.role, points.standards, day, use.values, points.register.served, is_one_point=True
    )
    as_usual = _("As for the run: %(number)s") % {"number": usual.standard.number} if usual else ""
    return {
        "key": use.key,
        "label": local(use.role.label),
        "usual": as_usual or _("As for the run"),
        "groups": [{"label": local(name), "options": list(map(_option, group))} for name, group in groups],
        "is_apart": use.is_beyond or bool(held),
        "is_proposed": bool(held) and held == points.proposed.get(use.key),
    }


def point_choices(sheet: Sheet) -> dict[str, Any]:
    """For static/point_standards/: by row, the standards to choose from. `is_due` asks the page to save."""
    points = _Points(sheet)
    rows: dict[str, list[dict[str, Any]]] = {}
    for use in filter(points.has_choice, points.uses):
        rows.setdefault(use.row, []).append(_chooser(points, use))
    # Another tab may have been proposed one while this sheet was being read.
    is_lacking = any(
        use.is_beyond and not sheet.typed(use.key) and points.proposed.get(use.key) for use in points.apart
    )
    return {"rows": rows, "is_due": is_lacking or bool(points.due())}
