import json
from collections import defaultdict
from typing import Any

from django.db import migrations
from django.db.models import OuterRef, Subquery

BATCH = 200


def _verdict(text: str) -> str:
    """The verdict in frozen content, as `verdict_in` gave it when this was written."""
    content = json.loads(text)
    if "verification" in content:
        return str(content["verification"]["outcome"])
    if not content["document"].get("conformity"):
        return ""
    judged = [each for each in content["results"] if "conformity" in each]
    if not judged:
        return "undecided"
    if any(each["conformity"]["verdict"] == "fail" for each in judged):
        return "fail"
    quantities = {each["quantity"] for each in judged}
    unjudged = (each for each in content["results"] if "conformity" not in each)
    return "partial" if any("U" in each or each["quantity"] in quantities for each in unjudged) else "pass"


def note_submissions(apps: Any, schema_editor: Any) -> None:
    submissions, last = apps.get_model("calibration", "Submission").objects, 0
    while batch := list(submissions.filter(pk__gt=last).order_by("pk").values_list("pk", "text")[:BATCH]):
        last, found = batch[-1][0], defaultdict(list)
        for pk, text in batch:
            try:
                found[_verdict(text)].append(pk)
            except (ValueError, LookupError, TypeError, AttributeError):
                # A damaged text is for `lims verify` to report. It must not stop an upgrade.
                continue
        for verdict in found.keys() & {"pass", "partial", "fail", "undecided"}:
            submissions.filter(pk__in=found[verdict]).update(verdict=verdict)
    judged = submissions.exclude(verdict="")
    apps.get_model("certificates", "Certificate").objects.filter(submission__in=judged.values("pk")).update(
        verdict=Subquery(judged.filter(pk=OuterRef("submission")).values("verdict"))
    )


def note_instruments(apps: Any, schema_editor: Any) -> None:
    latest = apps.get_model("certificates", "LastCalibration").objects
    issued = apps.get_model("certificates", "Certificate").objects.filter(state="issued", kind="calibration")
    runs = apps.get_model("calibration", "Run").objects
    amends = dict(runs.filter(amends__isnull=False).values_list("pk", "amends"))

    def original(run: int) -> int:
        while run in amends:
            run = amends[run]
        return run

    for last in list(latest.filter(instrument__in=issued.exclude(verdict="").values("run__instrument"))):
        of_the_day = issued.filter(
            run__instrument=last.instrument_id,
            customer=last.customer_id,
            run__calibrated_on=last.calibrated_on,
        )
        if found := [(original(run), verdict) for run, verdict in of_the_day.values_list("run", "verdict")]:
            latest.filter(pk=last.pk).update(verdict=max(found)[1])
    latest.filter(is_verified=True).update(verdict="pass")
    latest.filter(failed_on__isnull=False).update(verdict="fail")


class Migration(migrations.Migration):
    dependencies = [("certificates", "0016_verdicts")]
    operations = [
        migrations.RunPython(note_submissions, migrations.RunPython.noop),
        migrations.RunPython(note_instruments, migrations.RunPython.noop),
    ]
