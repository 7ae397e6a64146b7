"""The copy of a run that is reviewed, signed and printed. docs/architecture.md describes its format."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.frozen.differences import differences
from calibration.models import RepeatabilityStudy, Run, StandardUse, Submission
from calibration.procedures.evaluation import evaluate
from calibration.sheets.chosen_standards import Chosen
from calibration.sheets.history import changed_entries
from calibration.sheets.sheet import Sheet
from lims.core.printing.unprintable import spell_unprintable
from lims.customers.models import Customer
from lims.files.models import StoredFile
from lims.laboratory.models import Laboratory
from lims.standards.models import StandardCertificate

FORMAT = 1
_NAMES = ("name", "name_en")
_ADDRESSED = (*_NAMES, "address", "address_en")


def _copy(source: models.Model, *names: str) -> dict[str, Any]:
    return {"id": source.pk, **{name: getattr(source, name) for name in names}}


def _picture(file: StoredFile | None) -> dict[str, Any] | None:
    return _copy(file, "sha256") if file else None


def _laboratory(laboratory: Laboratory, *, is_accredited: bool) -> dict[str, Any]:
    """Outside the accredited scope, the copy has no accreditation to print."""
    return _copy(laboratory, *_ADDRESSED, "postcode", "phone", "email", "public_address") | {
        "logo": _picture(laboratory.logo),
        "seal": _picture(laboratory.seal),
        "accreditation_number": laboratory.accreditation_number if is_accredited else "",
        "mark": _picture(laboratory.mark) if is_accredited else None,
    }


def certificate_copy(certificate: StandardCertificate) -> dict[str, Any]:
    dates = {name: getattr(certificate, name).isoformat() for name in ("valid_from", "valid_until")}
    of_a_material = ("lot", "certified_value", "temperature_coefficient")
    return _copy(certificate, "issuer", "number", "accuracy", "terms", "corrections", *of_a_material) | dates


def study_copy(study: RepeatabilityStudy) -> dict[str, Any]:
    return _copy(study, "subject", "range_low", "range_high") | {"stated": study.as_stated()}


def standard_copy(chosen: Chosen) -> dict[str, Any]:
    return {
        **_copy(
            chosen.standard, *_NAMES, "number", "model", "range", "unit", "characteristics", "in_service"
        ),
        "role": chosen.role.key,
        **chosen.role.label.as_json("role_label"),
        "certificate": certificate_copy(chosen.certificate),
    }


def _captured(sheet: Sheet) -> Iterator[dict[str, Any]]:
    counts: Counter[str] = Counter()
    for row in sheet.rows:
        quantity = row.grid.quantity.key
        for entry in row.grid.entries:
            if line := sheet.run.captured.get(f"{row.key}.{entry.key}"):
                yield {"quantity": quantity, "point": counts[quantity], "cell": entry.key, "line": line}
        counts[quantity] += 1


def content_of(sheet: Sheet) -> dict[str, Any]:
    """What would be frozen of a sheet that has no blockers."""
    run, procedure, instrument = sheet.run, sheet.procedure, sheet.run.instrument
    laboratory, document = Laboratory.current(), sheet.document
    results = evaluate(document)["results"]
    budgeted = [result for result in results if "budget" in result]
    in_scope = bool(budgeted) and all("cmc" in result for result in budgeted)
    content = {
        "format": FORMAT,
        "run": _copy(run, "number"),
        "specimen": laboratory.is_demo,
        "procedure": {
            **{name: getattr(procedure, name) for name in ("key", "version", "code")},
            **procedure.title.as_json("title"),
            **procedure.specification.as_json("specification"),
        },
        "laboratory": _laboratory(laboratory, is_accredited=in_scope),
        "settings": {"version": sheet.register.settings.version, "in_scope": in_scope},
        "customer": _copy(instrument.customer, *_ADDRESSED),
        "instrument": _copy(instrument, *_NAMES, "model", "serial_number", "maker", "asset_number"),
        "details": {key: sheet.values.get(key, "") for key in sheet.layout.details if "." not in key},
        "standards": [standard_copy(sheet.register.chosen[key]) for key in sheet.choices],
        "studies": [study_copy(study) for study in sheet.register.studies_used.values()],
        "document": document,
        "captured": list(_captured(sheet)),
        "results": results,
        "findings": [finding.as_json() for finding in sheet.findings],
        "technicians": [_copy(technician, "name") for technician in run.technicians.order_by("pk")],
        # A character that was typed by mistake, and corrected, must not keep the record from printing.
        "changes": [{k: spell_unprintable(v) for k, v in change.items()} for change in changed_entries(run)],
    }
    return _as_amendment(content, sheet, run.amends) if run.amends else content


def _as_amendment(content: dict[str, Any], sheet: Sheet, amended: Run) -> dict[str, Any]:
    original, certificate = amended.frozen.content, amended.certificate
    to_owner = sheet.values["amendment.customer"] == "owner"
    if not to_owner and content["customer"]["id"] != original["customer"]["id"]:
        content["customer"] = _copy(Customer.objects.get(pk=original["customer"]["id"]), *_ADDRESSED)
        # The register now holds the buyer's number.
        content["instrument"]["asset_number"] = original["instrument"]["asset_number"]
    content["changes"] = [*original["changes"], *content["changes"]]
    content["amends"] = {
        **_copy(certificate, "number"),
        "issued_on": timezone.localdate(certificate.signed_at).isoformat(),
        "reason": sheet.values["amendment.reason"],
        "to_owner": to_owner,
        "differences": differences(original, content),
    }
    return content


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def freeze(sheet: Sheet) -> Submission:
    text = json.dumps(
        content_of(sheet), ensure_ascii=False, allow_nan=False, sort_keys=True, separators=(",", ":")
    )
    submission = Submission.objects.create(
        run=sheet.run, text=text, sha256=digest(text), finding_count=len(sheet.findings)
    )
    used = {
        chosen.ref: chosen.certificate for chosen in map(sheet.register.chosen.__getitem__, sheet.choices)
    }
    StandardUse.objects.bulk_create(
        StandardUse(submission=submission, certificate=c, ref=ref) for ref, c in used.items()
    )
    return submission


def printed_texts(content: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """What people wrote that the documents print, part by part, each with the part's name."""
    parts = {
        "laboratory": _("The laboratory's profile"),
        "customer": _("The customer's name or address"),
        "instrument": _("The instrument's description"),
        "details": _("The sheet's text"),
        "standards": _("A standard or its certificate"),
        "results": _("A term's name"),
        "technicians": _("A technician's name"),
        "amends": _("The amendment's reason or changes"),
    }
    for part, name in parts.items():
        yield name, json.dumps(content.get(part), ensure_ascii=False)
