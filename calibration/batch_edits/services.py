"""One change to many instruments: a look at what it would do, and then all of it or none."""

import json
from collections.abc import Collection, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from hashlib import sha256
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from calibration.frozen.corrections import COMPARED, WAITING, corrections_since
from calibration.models import Run
from lims.accounts.access import INTAKE, require_role
from lims.accounts.models import User
from lims.audit.context import because
from lims.audit.services import one_batch
from lims.core.forms.rows import read_entries
from lims.core.tags import named
from lims.core.text.language import local
from lims.instruments.models import MAX_EDITED, Instrument
from lims.instruments.retirement import bring_back_instrument, retire_instrument
from lims.instruments.services import save_instrument

MAX_REFUSALS = 20
# Not the numbers, which are each instrument's own, nor the owner, whose change has consequences to read.
EDITABLE = ("name", "name_en", "model", "maker", "interval_months", "department")


@dataclass(frozen=True)
class Edit:
    """What to set. Whatever it does not name stays as each instrument has it."""

    fields: Mapping[str, Any] = field(default_factory=dict)
    item: Mapping[str, str] = field(default_factory=dict)
    is_retired: bool | None = None


class Change(NamedTuple):
    key: str
    label: str
    before: str
    after: str


@dataclass(frozen=True)
class Edited:
    before: Instrument
    after: Instrument

    @property
    def changes(self) -> list[Change]:
        """With what follows from the edit, such as a model that only repeated the nominal volume."""
        return list(self._changes())

    def _changes(self) -> Iterator[Change]:
        both = (self.before, self.after)
        for name in (*EDITABLE, "retired_on"):
            was, now = (getattr(each, name) for each in both)
            if was != now:
                label = capfirst(str(Instrument._meta.get_field(name).verbose_name))  # type: ignore[union-attr]
                yield Change(name, label, str(was or ""), str(now or ""))
        for entry in self.after.kind.entries:
            was, now = (each.item.get(entry.key) for each in both)
            if was != now:
                was, now = (local(entry.show(text)) if text else "" for text in (was, now))
                yield Change(f"item.{entry.key}", local(entry.label), was, now)


@dataclass(frozen=True)
class Outcome:
    """What an edit did, or would do.

    `seen` names the instruments as they were and the edit, so that only what was looked at is stored.
    """

    edited: list[Edited]
    unchanged: int
    seen: str
    stopped: list[Run] = field(default_factory=list)


def check_count(count: int) -> None:
    if not count:
        raise ValidationError(_("Tick at least one instrument."))
    if count > MAX_EDITED:
        message = _("At most %(limit)d instruments are edited at once. Narrow the search.")
        raise ValidationError(message % {"limit": MAX_EDITED})


def _check(edit: Edit, instruments: list[Instrument]) -> None:
    """What is wrong with the edit itself is said once, and not for each instrument."""
    if unknown := edit.fields.keys() - set(EDITABLE):
        raise ValidationError(dict.fromkeys(unknown, _("This field is unknown, or cannot be set here.")))
    if not (edit.fields or edit.item or edit.is_retired is not None):
        raise ValidationError(_("Fill in at least one field."))
    if not edit.item:
        return
    if len({each.procedure for each in instruments}) > 1:
        raise ValidationError({"item": _("Item data can be set only on instruments of one kind.")})
    entries = [entry for entry in instruments[0].kind.entries if entry.key in edit.item]
    errors = read_entries(entries, edit.item)[1]
    unknown = edit.item.keys() - {entry.key for entry in entries}
    errors |= dict.fromkeys(unknown, _("This field is unknown, or cannot be set here."))
    if errors:
        raise ValidationError({f"item.{key}": error for key, error in errors.items()})


def _edit_one(actor: User, stored: Instrument, edit: Edit) -> Instrument:
    instrument = deepcopy(stored)
    if edit.fields or edit.item:
        for name, value in edit.fields.items():
            setattr(instrument, name, value)
        instrument.item |= edit.item
        save_instrument(actor, instrument)
    if edit.is_retired is None:
        return instrument
    return (retire_instrument if edit.is_retired else bring_back_instrument)(actor, instrument)


def _in_words(instrument: Instrument, refusal: ValidationError) -> str:
    labels = {f"item.{entry.key}": f"{local(entry.label)}: " for entry in instrument.kind.entries}
    faults = (
        labels.get(key, "") + message
        for key, errors in refusal.update_error_dict({}).items()
        for message in ValidationError(errors).messages
    )
    return f"{named(instrument)} {instrument.serial_number}: {' '.join(faults)}"


def _fingerprint(instruments: list[Instrument], edit: Edit) -> str:
    fields = {name: getattr(value, "pk", value) for name, value in edit.fields.items()}
    told = [[(each.pk, each.version) for each in instruments], fields, edit.item, edit.is_retired]
    return sha256(json.dumps(told, sort_keys=True).encode()).hexdigest()


def _edit_all(actor: User, ids: Collection[int], edit: Edit, seen: str | None) -> Outcome:
    require_role(actor, *INTAKE)
    check_count(len(ids := set(ids)))
    visible = Instrument.objects.visible_to(actor).select_related("customer", "department")
    instruments = list(visible.filter(pk__in=ids).select_for_update(of=["self"]).order_by("pk"))
    if len(instruments) < len(ids):
        raise ValidationError({"instruments": _("One of these instruments is not in the register.")})
    _check(edit, instruments)
    fingerprint = _fingerprint(instruments, edit)
    if seen not in (None, fingerprint):
        message = _("The instruments or the fields have changed since you looked. Look at the changes again.")
        raise ValidationError(message, code="stale")
    edited, refusals = [], []
    for stored in instruments:
        try:
            saved = _edit_one(actor, stored, edit)
        except ValidationError as refusal:
            refusals.append(_in_words(stored, refusal))
        else:
            edited += [Edited(stored, saved)] if saved.version != stored.version else []
    if (more := len(refusals) - MAX_REFUSALS) > 0:
        refusals[MAX_REFUSALS:] = [_("Further instruments that are refused: %(count)d.") % {"count": more}]
    if refusals:
        raise ValidationError([ValidationError(refusal, code="refused") for refusal in refusals])
    return Outcome(edited, len(instruments) - len(edited), fingerprint)


def _with_stopped_runs(outcome: Outcome) -> Outcome:
    """Each waiting run is compared as a review would compare it, after the lock is given up."""
    by_id = {each.before.pk: each for each in outcome.edited}

    def corrections(run: Run, instrument: Instrument) -> list[Any]:
        run.instrument = instrument
        return corrections_since(run)

    waiting = Run.objects.filter(instrument__in=by_id, state__in=WAITING).select_related(*COMPARED)
    for run in waiting.order_by("pk"):
        edited = by_id[run.instrument_id]
        if (found := corrections(run, edited.after)) and found != corrections(run, edited.before):
            outcome.stopped.append(run)
    return outcome


def preview_edit(actor: User, ids: Collection[int], edit: Edit) -> Outcome:
    """What `edit_instruments` would do. It is done and rolled back, as one edit may make another a twin."""
    with transaction.atomic():
        outcome = _edit_all(actor, ids, edit, None)
        transaction.set_rollback(True)
    return _with_stopped_runs(outcome)


def edit_instruments(
    actor: User, ids: Collection[int], edit: Edit, reason: str = "", seen: str | None = None
) -> Outcome:
    """Change all of some instruments or none, each with an audit entry. `seen` is that of a preview."""
    with one_batch(), because(reason):
        outcome = _edit_all(actor, ids, edit, seen)
    return _with_stopped_runs(outcome)
