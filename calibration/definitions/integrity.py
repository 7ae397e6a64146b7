"""Checking approved definitions against the audit trail. It yields what is wrong, in a sentence."""

from collections.abc import Iterator

from calibration.models import ProcedureDefinition
from lims.audit.integrity import batches, entries_about, vanished


def check_definitions() -> Iterator[str]:
    for entry in vanished(ProcedureDefinition):
        yield f"Definition {entry.subject_name} is missing."
    for batch in batches(ProcedureDefinition.with_discarded.all()):
        entries = entries_about(ProcedureDefinition, batch)
        for version in batch:
            audited = {entry.action: entry for entry in entries[version.pk]}
            approval = audited.get("definition_approved")
            if approval or version.approved_at or version.state == version.State.APPROVED:
                said = approval and (approval.details.get("sha256"), approval.actor_id, approval.subject_name)
                if said != (version.sha256, version.approved_by_id, str(version)):
                    yield f"Definition {version} is not what was approved."
            is_ended = bool(audited.keys() & {"definition_retired", "definition_replaced"})
            if approval and version.state != (version.State.RETIRED if is_ended else version.State.APPROVED):
                yield f"Definition {version} is not in the state that the audit trail gives."
