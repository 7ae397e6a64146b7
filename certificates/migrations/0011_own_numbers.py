"""Links each standard's certificate that bears the number of one of the laboratory's own."""

import json
from collections.abc import Iterator
from typing import Any

from django.db import migrations

from certificates.tracing.own_numbers import is_claimed


def link_own_numbers(apps: Any, schema_editor: Any) -> None:
    links = apps.get_model("certificates", "InHouseSource").objects
    certificates = apps.get_model("certificates", "Certificate").objects
    uses = apps.get_model("calibration", "StandardUse").objects
    typed = apps.get_model("standards", "StandardCertificate").objects
    laboratory = apps.get_model("laboratory", "Laboratory").objects.first()

    def above(submission: int) -> Iterator[int]:
        used = uses.filter(submission=submission)
        yield from used.values_list("certificate__standard", flat=True)
        sources = links.filter(used_as__in=used.values("certificate"))
        for source in sources.values_list("certificate__submission", flat=True):
            yield from above(source)

    def beneath(used_as: Any) -> Iterator[int]:
        yield used_as.standard_id
        runs = uses.filter(certificate=used_as).values("submission")
        for link in links.filter(certificate__submission__in=runs):
            yield from beneath(link.used_as)

    for used_as in list(typed.filter(is_void=False).exclude(pk__in=links.values("used_as")).order_by("pk")):
        number = used_as.number
        own = certificates.filter(number__in={number, number.upper(), number.lower()}).first()
        if not own:
            continue
        if not is_claimed(
            used_as.issuer, used_as.standard.number, json.loads(own.submission.text), laboratory
        ):
            continue
        # One that would close a circle stays unlinked, and no run on it is signed.
        if not set(beneath(used_as)) & set(above(own.submission_id)):
            links.create(used_as=used_as, certificate=own)


class Migration(migrations.Migration):
    dependencies = [("certificates", "0010_decisions_by_matter"), ("laboratory", "0001_initial")]

    operations = [migrations.RunPython(link_own_numbers, migrations.RunPython.noop)]
