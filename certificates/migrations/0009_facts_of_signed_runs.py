import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.db import migrations
from django.db.models import OuterRef, Subquery
from django.utils import timezone

BATCH = 200
ROLES = {"approve": "reviewer", "sign": "signatory"}


def _facts(text: str, at_the_bench: set[int], steps: list[Any]) -> Iterator[tuple[str, int, Any, Any]]:
    content = json.loads(text)
    day, procedure = content["details"]["calibrated_on"], content["procedure"]["key"]
    for standard in content["standards"]:
        yield "certificate", standard["id"], standard["certificate"], day
    for study in content["studies"]:
        yield "study", study["id"], study, day
    for technician in at_the_bench & {each["id"] for each in content["technicians"]}:
        yield "authorisation", technician, {"procedure": procedure, "role": "technician"}, day
    for step in steps:
        held = {"procedure": procedure, "role": ROLES[step.action]}
        yield "authorisation", step.actor_id, held, timezone.localdate(step.at)


def note_facts(apps: Any, schema_editor: Any) -> None:
    runs, steps = (apps.get_model("calibration", name) for name in ("Run", "Step"))
    certificates, facts, uses = (
        apps.get_model("certificates", name) for name in ("Certificate", "FrozenFact", "FactUse")
    )
    amends = dict(runs.objects.filter(amends__isnull=False).values_list("pk", "amends"))
    technicians, known, last = defaultdict(set), {}, 0
    for run, user in runs.technicians.through.objects.values_list("run", "user"):
        technicians[run].add(user)
    signed = certificates.objects.order_by("pk").values_list("pk", "run", "submission", "submission__text")
    while batch := list(signed.filter(pk__gt=last)[:BATCH]):
        last, taken, rows = batch[-1][0], defaultdict(list), []
        for step in steps.objects.filter(submission__in=[each[2] for each in batch], action__in=ROLES):
            taken[step.submission_id].append(step)
        for _pk, run, submission, text in batch:
            first = run
            while first in amends:
                first = amends[first]
            try:
                found = list(_facts(text, technicians[first], taken[submission]))
            except (ValueError, LookupError, TypeError):
                # A damaged text is for `lims verify` to report. It must not stop an upgrade.
                continue
            days = {}
            for kind, subject, copy, day in found:
                key = hashlib.sha256(json.dumps([kind, subject, copy], sort_keys=True).encode()).hexdigest()
                if key not in known:
                    known[key] = facts.objects.create(kind=kind, subject=subject, copy=copy, sha256=key).pk
                days[known[key]] = day
            rows += [uses(run_id=run, fact_id=fact, day=day) for fact, day in days.items()]
        uses.objects.bulk_create(rows, 200)


def note_submissions(apps: Any, schema_editor: Any) -> None:
    """A decision was made on what had last been submitted."""
    submissions = apps.get_model("calibration", "Submission").objects.order_by("-pk")
    seen = submissions.filter(run=OuterRef("run"), created_at__lte=OuterRef("at")).values("pk")[:1]
    apps.get_model("certificates", "RecallDecision").objects.update(submission=Subquery(seen))


def forget(apps: Any, schema_editor: Any) -> None:
    apps.get_model("certificates", "RecallDecision").objects.filter(fact__isnull=False).delete()
    for name in ("FactUse", "FrozenFact"):
        apps.get_model("certificates", name).objects.all().delete()


class Migration(migrations.Migration):
    dependencies = [("certificates", "0008_corrections")]
    operations = [
        migrations.RunPython(note_facts, forget),
        migrations.RunPython(note_submissions, migrations.RunPython.noop),
    ]
