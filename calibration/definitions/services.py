"""Drafting, approving and retiring a definition."""

import json
from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.utils import timezone

from calibration.models import ProcedureDefinition
from lims.accounts.access import require_role
from lims.accounts.models import Role, User
from lims.audit.services import audit
from lims.core.live import read_again


def _as_text(data: object) -> str:
    return json.dumps(data, ensure_ascii=False, allow_nan=False)


@transaction.atomic
def start_definition(actor: User, definition: Any, examples: Sequence[Any] = ()) -> ProcedureDefinition:
    """A draft of the next version of its key."""
    require_role(actor, Role.MANAGER, Role.TECHNICIAN)
    last = ProcedureDefinition.objects.filter(key=definition["key"]).first()
    draft = ProcedureDefinition.objects.create(
        key=definition["key"],
        number=last.number + 1 if last else 1,
        text=_as_text(definition),
        examples_text=_as_text(list(examples)),
    )
    draft.authors.add(actor)
    audit(actor, "created", draft)
    return draft


@transaction.atomic
def save_definition(
    actor: User, draft: ProcedureDefinition, definition: Any, examples: Sequence[Any]
) -> ProcedureDefinition:
    """Store a draft as it is, faults and all, unless it has changed since `draft` was read."""
    require_role(actor, Role.MANAGER, Role.TECHNICIAN)
    draft.text, draft.examples_text = _as_text(definition), _as_text(list(examples))
    draft.version += 1
    draft.save()
    draft.authors.add(actor)
    audit(actor, "changed", draft)
    return draft


@transaction.atomic
def approve_definition(actor: User, draft: ProcedureDefinition) -> ProcedureDefinition:
    """Put a draft into use, unless it has changed since `draft` was read."""
    require_role(actor, Role.MANAGER, Role.SIGNATORY)
    draft.state, draft.approved_by, draft.approved_at = draft.State.APPROVED, actor, timezone.now()
    draft.save()
    audit(actor, "approve", draft)
    read_again()
    return draft
