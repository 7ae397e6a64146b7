"""Making the copy of a run that is reviewed, signed and printed. `content.py` has its shape."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import cast

from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.attachments.freezing import add_attachments
from calibration.faces.freezing import add_face
from calibration.frozen.content import (
    FORMAT,
    WORDING,
    Addressed,
    Capture,
    CertificateCopy,
    ChangedEntry,
    Content,
    Details,
    InstrumentCopy,
    LaboratoryCopy,
    MeasurementDocument,
    Named,
    Picture,
    ProcedureCopy,
    Result,
    ServedPoint,
    StandardCopy,
    StudyCopy,
    write_content,
)
from calibration.frozen.differences import differences
from calibration.legal_metrology.freezing import add_verification
from calibration.models import RepeatabilityStudy, Run, StandardUse, Submission
from calibration.procedures.procedure import Procedure
from calibration.sheets.calibrators import calibrators, days_entered
from calibration.sheets.chosen_standards import Chosen
from calibration.sheets.history import changed_entries
from calibration.sheets.sheet import Sheet
from lims.core.printing.unprintable import spell_unprintable
from lims.customers.models import Customer
from lims.files.models import StoredFile
from lims.instruments.models import Instrument
from lims.laboratory.models import Laboratory
from lims.standards.models import Standard, StandardCertificate


def _named(source: Laboratory | Customer | Instrument | Standard) -> Named:
    return {"id": source.pk, "name": source.name, "name_en": source.name_en}


def _addressed(party: Laboratory | Customer) -> Addressed:
    return {**_named(party), "address": party.address, "address_en": party.address_en}


def _picture(file: StoredFile | None) -> Picture | None:
    return {"id": file.pk, "sha256": file.sha256} if file else None


def laboratory_copy(laboratory: Laboratory, *, is_accredited: bool) -> LaboratoryCopy:
    return {
        **_addressed(laboratory),
        "postcode": laboratory.postcode,
        "phone": laboratory.phone,
        "email": laboratory.email,
        "public_address": laboratory.public_address,
        "logo": _picture(laboratory.logo),
        "seal": _picture(laboratory.seal),
        "accreditation_number": laboratory.accreditation_number if is_accredited else "",
        "mark": _picture(laboratory.mark) if is_accredited else None,
    }


def instrument_copy(instrument: Instrument) -> InstrumentCopy:
    return {
        **_named(instrument),
        "model": instrument.model,
        "serial_number": instrument.serial_number,
        "maker": instrument.maker,
        "asset_number": instrument.asset_number,
    }


def procedure_copy(procedure: Procedure) -> ProcedureCopy:
    return {
        "key": procedure.key,
        "version": procedure.version,
        "code": procedure.code,
        "title": procedure.title.en,
        "title_zh": procedure.title.zh,
        "specification": procedure.specification.en,
        "specification_zh": procedure.specification.zh,
        "basis": "refers" if procedure.borrows else "follows",
    }


def certificate_copy(certificate: StandardCertificate) -> CertificateCopy:
    copy: CertificateCopy = {
        "id": certificate.pk,
        "issuer": certificate.issuer,
        "number": certificate.number,
        "accuracy": certificate.accuracy,
        "terms": certificate.terms,
        "corrections": certificate.corrections,
        "lot": certificate.lot,
        "certified_value": certificate.certified_value,
        "temperature_coefficient": certificate.temperature_coefficient,
        "valid_from": certificate.valid_from.isoformat(),
        "valid_until": certificate.valid_until.isoformat(),
    }
    if certificate.pieces:
        copy["pieces"] = certificate.pieces
    return copy


def study_copy(study: RepeatabilityStudy) -> StudyCopy:
    return {
        "id": study.pk,
        "subject": study.subject,
        "range_low": study.range_low,
        "range_high": study.range_high,
        "stated": study.as_stated(),
    }


def standard_copy(chosen: Chosen) -> StandardCopy:
    standard = chosen.standard
    return {
        **_named(standard),
        "number": standard.number,
        "model": standard.model,
        "range": standard.range,
        "unit": standard.unit,
        "characteristics": standard.characteristics,
        "in_service": standard.in_service,
        "role": chosen.role.key,
        "role_label": chosen.role.label.en,
        "role_label_zh": chosen.role.label.zh,
        "certificate": certificate_copy(chosen.certificate),
    }


def _points_served(sheet: Sheet, chosen: Chosen) -> list[ServedPoint]:
    """Nothing where it served every row that has its role."""
    counts: Counter[str] = Counter()
    served: list[ServedPoint] = []
    is_alone, role = True, chosen.role.key
    for row in sheet.rows:
        table = row.grid.quantity
        if any(each.key == role for each in row.grid.roles):
            if chosen.is_like(sheet.register.chosen.get(sheet.register.key_for(row.key, role))):
                nominal = row.point.get("nominal", "")
                served.append(
                    {
                        "quantity": table.key,
                        "point": counts[table.key],
                        "nominal": nominal,
                        "unit": table.unit,
                    }
                )
            else:
                is_alone = False
        counts[table.key] += 1
    return [] if is_alone else served


def standard_copies(sheet: Sheet) -> list[StandardCopy]:
    copies = []
    for chosen in sheet.standards:
        copies.append(copy := standard_copy(chosen))
        if points := _points_served(sheet, chosen):
            copy["points"] = points
    return copies


def _captured(sheet: Sheet) -> Iterator[Capture]:
    counts: Counter[str] = Counter()
    for row in sheet.rows:
        quantity = row.grid.quantity.key
        for entry in row.grid.entries:
            if line := sheet.run.captured.get(f"{row.key}.{entry.key}"):
                yield {"quantity": quantity, "point": counts[quantity], "cell": entry.key, "line": line}
        counts[quantity] += 1


def _printable(change: ChangedEntry) -> ChangedEntry:
    """A character that was typed by mistake, and corrected, must not keep the record from printing."""
    return cast(ChangedEntry, {key: spell_unprintable(str(text)) for key, text in change.items()})


def content_of(sheet: Sheet) -> Content:
    """What would be frozen of a sheet that has no blockers."""
    run, laboratory, document = sheet.run, Laboratory.current(), sheet.document
    evaluated = sheet.evaluated()
    results: list[Result] = evaluated["results"]
    budgeted = [result for result in results if "budget" in result]
    in_scope = bool(budgeted) and all("cmc" in result for result in budgeted) and sheet.is_place_covered
    details = {key: sheet.values.get(key, "") for key in sheet.layout.details if "." not in key}
    content: Content = {
        "format": FORMAT,
        "wording": WORDING,
        "run": {"id": run.pk, "number": run.number},
        "specimen": laboratory.is_demo,
        "procedure": procedure_copy(sheet.procedure),
        "laboratory": laboratory_copy(laboratory, is_accredited=in_scope),
        "settings": {"version": sheet.register.settings.version, "in_scope": in_scope},
        "customer": _addressed(run.instrument.customer),
        "instrument": instrument_copy(run.instrument),
        "details": cast(Details, details),
        "place": sheet.place,
        "entered_on": [day.isoformat() for day in days_entered(run)],
        "standards": standard_copies(sheet),
        "studies": [study_copy(study) for study in sheet.register.studies_used.values()],
        "document": cast(MeasurementDocument, document),
        "captured": list(_captured(sheet)),
        "results": results,
        "findings": [finding.as_json() for finding in sheet.findings],
        "technicians": [{"id": each.pk, "name": each.name} for each in calibrators(run)],
        "changes": list(map(_printable, changed_entries(run))),
    }
    if "working" in evaluated:
        content["working"] = evaluated["working"]
    add_verification(content, sheet)
    add_face(content, sheet)
    add_attachments(content, sheet)
    return _as_amendment(content, sheet, run.amends) if run.amends else content


def _as_amendment(content: Content, sheet: Sheet, amended: Run) -> Content:
    original, certificate = amended.frozen.content, amended.certificate
    to_owner = sheet.values["amendment.customer"] == "owner"
    if not to_owner and content["customer"]["id"] != certificate.customer_id:
        content["customer"] = _addressed(certificate.customer)
        # The register now holds the buyer's number.
        content["instrument"]["asset_number"] = original["instrument"]["asset_number"]
    content["changes"] = [*original["changes"], *content["changes"]]
    # Its customer may have been merged into another since, which is no change of hands.
    as_held = original.copy()
    as_held["customer"] = {**original["customer"], "id": certificate.customer_id}
    content["amends"] = {
        "id": certificate.pk,
        "number": certificate.number,
        "issued_on": timezone.localdate(certificate.signed_at).isoformat(),
        "reason": sheet.values["amendment.reason"],
        "to_owner": to_owner,
        "differences": differences(as_held, content),
    }
    return content


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def freeze(sheet: Sheet) -> Submission:
    text = write_content(content_of(sheet))
    submission = Submission.objects.create(
        run=sheet.run, text=text, sha256=digest(text), finding_count=len(sheet.findings)
    )
    used = {chosen.ref: chosen.certificate for chosen in sheet.standards}
    StandardUse.objects.bulk_create(
        StandardUse(submission=submission, certificate=c, ref=ref) for ref, c in used.items()
    )
    return submission


def printed_of_definition(definition: Mapping[str, object]) -> str:
    """No document prints its note, and a formula's white space is printed as plain spaces."""
    printed = {key: part for key, part in definition.items() if key != "note"}
    return " ".join(json.dumps(printed, ensure_ascii=False, default=str).split())


def printed_texts(content: Content) -> Iterator[tuple[str, str]]:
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
        "run": _("The record's number"),
        "face": _("The laboratory's own wording"),
        "verification": _("The verification's requirements or its measurement standard"),
        "attachments": _("An attachment's name or caption"),
    }
    for part, name in parts.items():
        yield name, json.dumps(content.get(part), ensure_ascii=False)
    if definition := content["document"].get("definition"):
        yield _("The procedure's definition"), printed_of_definition(definition)
