"""Drafting, approving and retiring a definition.

Each refuses with a ValidationError. A fault of content is under its path, such as `definition.key`.
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction
from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.definitions.approval import needs_another, obstacles
from calibration.definitions.calculation.examples import MAX_EXAMPLES
from calibration.definitions.calculation.procedure import MAX_SIZE
from calibration.definitions.calculation.schema import Definition
from calibration.definitions.differences import differences
from calibration.models import ProcedureDefinition, Run
from calibration.models import State as RunState
from calibration.procedures import built_in
from calibration.procedures.document import DocumentError, validate
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import audit
from lims.core.live import read_again
from lims.core.models import stale_error
from lims.core.text import tidy
from lims.core.text.language import local

State = ProcedureDefinition.State
DRAFTERS = (Role.MANAGER, Role.TECHNICIAN)
APPROVERS = (Role.MANAGER, Role.SIGNATORY)
# A sound definition is nested 10 deep.
MAX_DEPTH = 20
MAX_REASON = 500
# An editor saves often, so an audit entry holds only so many differences, and so much of each.
_AUDITED_DIFFERENCES = 20
_AUDITED_CHARACTERS = 300


def _refusal(field: str, message: str, code: str = "invalid") -> ValidationError:
    return ValidationError({field: ValidationError(message, code=code)})


def _is_nested_within(data: object, depth: int) -> bool:
    if not isinstance(data, dict | list | tuple):
        return True
    parts = data.values() if isinstance(data, dict) else data
    return depth > 0 and all(_is_nested_within(part, depth - 1) for part in parts)


def _with_its_digits(value: object) -> str:
    if isinstance(value, Decimal) and value.is_finite():
        return str(value)
    raise TypeError(type(value))


def _as_text(field: str, data: object) -> str:
    if not _is_nested_within(data, MAX_DEPTH):
        raise _refusal(field, _("This is nested more than %(limit)s levels deep.") % {"limit": MAX_DEPTH})
    try:
        text = json.dumps(
            data, ensure_ascii=False, allow_nan=False, separators=(",", ":"), default=_with_its_digits
        )
        text.encode()
    except (TypeError, ValueError):
        raise _refusal(field, _("This holds something that is neither text nor a number.")) from None
    if len(text) > MAX_SIZE:
        raise _refusal(field, _("This may have at most %(limit)s characters.") % {"limit": MAX_SIZE})
    return text


def _texts(definition: Any, examples: Any) -> tuple[str, str]:
    if not isinstance(definition, dict):
        raise _refusal("definition", _("This must be an object."))
    if not isinstance(examples, list | tuple) or not all(isinstance(each, dict) for each in examples):
        raise _refusal("examples", _("This must be a list of objects."))
    if len(examples) > MAX_EXAMPLES:
        message = _("A definition has at most %(limit)s worked examples.")
        raise _refusal("examples", message % {"limit": MAX_EXAMPLES})
    return _as_text("definition", definition), _as_text("examples", examples)


def _sound_key(definition: dict[str, Any]) -> str:
    try:
        validate(Definition, {"key": definition.get("key")})
    except DocumentError as error:
        if faults := [fault for fault in error.faults if fault.field == "key"]:
            raise _refusal("definition.key", local(faults[0].text)) from None
    key: str = definition["key"]
    if key.lower() in built_in():
        raise _taken(key)
    return key


def _taken(key: str) -> ValidationError:
    message = _("Another procedure has the key “%(key)s”. Choose another.") % {"key": key}
    return _refusal("definition.key", message, "duplicate")


@contextmanager
def _unless_taken_meanwhile(key: str) -> Iterator[None]:
    try:
        with transaction.atomic():
            yield
    except IntegrityError:
        raise _taken(key) from None


def _as_seen(draft: ProcedureDefinition) -> ProcedureDefinition:
    """The stored draft, held until the transaction ends, if it is still what the actor had before them."""
    stored = ProcedureDefinition.with_discarded.select_for_update().get(pk=draft.pk)
    if stored.state != State.DRAFT:
        message = _("This version is no longer a draft, so it cannot be changed.")
        raise ValidationError(message, code="not_draft")
    if stored.version != draft.version:
        raise stale_error()
    return stored


def _store(stored: ProcedureDefinition, given: ProcedureDefinition) -> None:
    stored.version += 1
    stored.save()
    given.refresh_from_db()


def _short(text: str) -> str:
    return text if len(text) <= _AUDITED_CHARACTERS else f"{text[:_AUDITED_CHARACTERS]}…"


@transaction.atomic
def start_definition(actor: User, definition: Any, examples: Sequence[Any] = ()) -> ProcedureDefinition:
    """A draft of the next version of its key. It may have faults, but its key must be sound."""
    require_role(actor, *DRAFTERS)
    text, examples_text = _texts(definition, examples)
    key = _sound_key(definition)
    # Keys name files, and some systems do not tell those apart by case.
    last = ProcedureDefinition.objects.filter(key__iexact=key).first()
    if last and last.key != key:
        raise _taken(last.key)
    if last and last.state == State.DRAFT:
        message = _("“%(key)s” already has a draft. Go on with that one, or choose another key.")
        raise _refusal("definition.key", message % {"key": key}, "duplicate")
    with _unless_taken_meanwhile(key):
        draft = ProcedureDefinition.objects.create(
            key=key, number=last.number + 1 if last else 1, text=text, examples_text=examples_text
        )
    draft.authors.add(actor)
    audit(actor, "created", draft, sha256=draft.sha256)
    return draft


@transaction.atomic
def save_definition(
    actor: User, draft: ProcedureDefinition, definition: Any, examples: Sequence[Any]
) -> ProcedureDefinition:
    """Store a draft as it is, faults and all, unless it has changed since `draft` was read."""
    require_role(actor, *DRAFTERS)
    stored = _as_seen(draft)
    text, examples_text = _texts(definition, examples)
    if (json.loads(text), json.loads(examples_text)) == (stored.definition, stored.examples):
        return draft
    if (key := _sound_key(definition)) != stored.key:
        if stored.number > 1:
            message = _("A new version keeps its procedure's key, “%(key)s”.") % {"key": stored.key}
            raise _refusal("definition.key", message)
        if ProcedureDefinition.objects.filter(key__iexact=key).exclude(pk=stored.pk).exists():
            raise _taken(key)
    found = differences(stored.definition, json.loads(text))
    changes = {_short(place): [_short(old), _short(new)] for place, old, new in found[:_AUDITED_DIFFERENCES]}
    details: dict[str, Any] = {"examples_changed": True} if examples_text != stored.examples_text else {}
    if len(found) > _AUDITED_DIFFERENCES:
        details["further_differences"] = len(found) - _AUDITED_DIFFERENCES
    stored.key, stored.text, stored.examples_text = key, text, examples_text
    with _unless_taken_meanwhile(key):
        _store(stored, draft)
    draft.authors.add(actor)
    audit(actor, "changed", draft, changes, **details)
    return draft


@transaction.atomic
def discard_definition(actor: User, draft: ProcedureDefinition) -> None:
    """Give a draft up, which frees its key and its number. It stays in the database, for the audit trail."""
    require_role(actor, *DRAFTERS)
    stored = _as_seen(draft)
    if not may_discard(actor, stored):
        raise PermissionDenied(_("Only a manager, or someone who worked on a draft, can discard it."))
    stored.state = State.DISCARDED
    _store(stored, draft)
    audit(actor, "definition_discarded", draft)


def may_discard(actor: User, draft: ProcedureDefinition) -> bool:
    return actor.holds(Role.MANAGER) or (
        actor.holds(*DRAFTERS) and draft.authors.filter(pk=actor.pk).exists()
    )


@transaction.atomic
def approve_definition(actor: User, draft: ProcedureDefinition) -> ProcedureDefinition:
    """Put a draft into use, unless it has changed since `draft` was read.

    That retires the version before it. It is also what brings a retired procedure back.
    """
    require_role(actor, *APPROVERS)
    stored = _as_seen(draft)
    if refusal := needs_another(stored, actor):
        raise ValidationError(refusal, code="refused")
    errors = defaultdict(list)
    for obstacle in obstacles(stored):
        errors[obstacle.field].append(ValidationError(obstacle.message, code="not_validated"))
    if errors:
        raise ValidationError(dict(errors))
    now = timezone.now()
    for earlier in ProcedureDefinition.objects.select_for_update().filter(
        key=stored.key, state=State.APPROVED
    ):
        earlier.state, earlier.retired_at = State.RETIRED, now
        _store(earlier, earlier)
        audit(actor, "definition_replaced", earlier, replaced_by=stored.number)
    stored.state, stored.approved_by, stored.approved_at = State.APPROVED, actor, now
    _store(stored, draft)
    # A sheet that was read before now would be submitted with results that nobody has seen.
    Run.objects.filter(procedure=stored.key, state=RunState.DRAFT).update(
        version=F("version") + 1, updated_at=now
    )
    authors = sorted(author.name for author in draft.authors.all())
    audit(
        actor,
        "definition_approved",
        draft,
        sha256=draft.sha256,
        authors=authors,
        examples=len(draft.examples),
    )
    read_again()
    return draft


@transaction.atomic
def retire_definition(actor: User, version: ProcedureDefinition, reason: str) -> ProcedureDefinition:
    """Take a procedure out of use. What exists stays, and runs that were started can be finished."""
    require_role(actor, *APPROVERS)
    stored = ProcedureDefinition.with_discarded.select_for_update().get(pk=version.pk)
    if stored.state != State.APPROVED:
        raise ValidationError(_("Only the version that is in use can be retired."), code="wrong_state")
    if not 0 < len(reason := tidy(reason)) <= MAX_REASON:
        raise _refusal("reason", _("Give a reason, in at most %(limit)s characters.") % {"limit": MAX_REASON})
    stored.state, stored.retired_at = State.RETIRED, timezone.now()
    _store(stored, version)
    audit(actor, "definition_retired", version, reason=reason)
    read_again()
    return version
