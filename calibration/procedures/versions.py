"""A procedure in each of its versions, all made from today's code and its list of revisions."""

from dataclasses import replace
from functools import cache
from typing import Any

from calibration.procedures.document import DocumentError, Fault
from calibration.procedures.procedure import Procedure
from calibration.procedures.revisions import SHARED, Revision
from lims.core.text import Text

_UNKNOWN = Text(
    "{key} has no version {version}. Its versions are: {known}.",
    "{key} 没有第 {version} 版，现有版本：{known}。",
)
_CARRIED = Text(
    "An earlier version of a definition is calculated from a document that carries it.",
    "定义的旧版本须按附带该定义的文件计算。",
)


class UnknownVersion(DocumentError):
    def __init__(self, procedure: Procedure, version: object) -> None:
        known = ", ".join(map(str, range(1, procedure.version + 1)))
        text = _UNKNOWN.format(key=procedure.key, version=repr(version), known=known)
        super().__init__(Fault("version", text))


def with_shared_revisions(procedure: Procedure) -> Procedure:
    """A procedure written before shared code was revised takes that up as a new version.

    Its new runs are then right, and its old ones stay as they were signed.
    """
    for revisions in SHARED:
        listed = revised_since(procedure, 0)
        if unlisted := tuple(revision for revision in revisions if revision not in listed):
            version = procedure.version + 1
            procedure = replace(
                procedure, version=version, revisions={**procedure.revisions, version: unlisted}
            )
    return procedure


def revised_since(procedure: Procedure, version: int) -> list[Revision]:
    """What the later versions changed, oldest first."""
    later = sorted(number for number in procedure.revisions if number > version)
    return [revision for number in later for revision in procedure.revisions[number]]


def in_version(procedure: Procedure, version: int) -> Procedure:
    if type(version) is not int or not 1 <= version <= procedure.version:
        raise UnknownVersion(procedure, version)
    if procedure.in_document and version != procedure.version:
        raise DocumentError(Fault("version", _CARRIED))
    return procedure if version == procedure.version else _earlier(procedure, version)


@cache
def _earlier(procedure: Procedure, version: int) -> Procedure:
    undone = revised_since(procedure, version)
    fields: dict[str, Any] = {"document": procedure.document}
    for revision in reversed(undone):
        fields |= revision.before
    # The document's class carries the version, as every function of a calculation is given the document.
    today = fields["document"]
    fields["document"] = type(today.__name__, (today,), {"__module__": __name__, "undone": frozenset(undone)})
    kept = {number: revisions for number, revisions in procedure.revisions.items() if number <= version}
    return replace(procedure, **fields, version=version, revisions=kept)
