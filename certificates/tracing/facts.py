"""What a run rests on, noted as it is signed. `corrections.py` compares the notes with the register."""

import hashlib
import json
from collections.abc import Iterator
from datetime import date
from typing import Any

from django.utils import timezone

from calibration.assessed_standards.copies import assessment_behind
from calibration.models import Action, Run
from calibration.sheets.calibrators import first_run
from certificates.models import FactUse, FrozenFact
from lims.accounts.models import Role

Kind = FrozenFact.Kind
_ROLES = {Action.APPROVE.value: Role.REVIEWER.value, Action.SIGN.value: Role.SIGNATORY.value}


def hash_of(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _facts(run: Run) -> Iterator[tuple[str, int, Any, date]]:
    """Each one's kind, subject and copy, and the day on which it had to be true."""
    content = run.frozen.content
    day, procedure = date.fromisoformat(content["details"]["calibrated_on"]), content["procedure"]["key"]
    for standard in content["standards"]:
        yield Kind.CERTIFICATE, standard["id"], standard["certificate"], day
    for study in content["studies"]:
        yield Kind.STUDY, study["id"], study, day
    if "verification" in content:
        assessed = content["verification"]["assessed_standard"]
        yield Kind.ASSESSED_STANDARD, assessed["id"], assessment_behind(assessed), day
    # An amendment of format 1 also names its amender, who need not have been authorised on that day.
    at_the_bench = set(first_run(run).technicians.values_list("pk", flat=True))
    for technician in at_the_bench & {each["id"] for each in content["technicians"]}:
        yield Kind.AUTHORISATION, technician, {"procedure": procedure, "role": Role.TECHNICIAN.value}, day
    for step in run.frozen.steps.filter(action__in=_ROLES):
        assert step.actor_id
        held = {"procedure": procedure, "role": _ROLES[step.action]}
        yield Kind.AUTHORISATION, step.actor_id, held, timezone.localdate(step.at)


def note_facts(run: Run) -> None:
    """Within the transaction that signs the run."""
    facts = {hash_of(fact[:3]): fact for fact in _facts(run)}
    known = FrozenFact.objects.in_bulk(facts, field_name="sha256")
    # In one order, so that two signatures cannot wait for each other.
    for sha256 in sorted(facts.keys() - known.keys()):
        new = dict(zip(("kind", "subject", "copy"), facts[sha256], strict=False))
        known[sha256], _is_new = FrozenFact.objects.get_or_create(sha256=sha256, defaults=new)
    FactUse.objects.bulk_create(FactUse(run=run, fact=known[key], day=fact[3]) for key, fact in facts.items())
