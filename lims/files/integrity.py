"""Checking the stored files against their rows, and their rows against the audit trail."""

import hashlib
from collections.abc import Iterator

from django.apps import apps
from django.core.files.storage import default_storage

from lims.audit.models import AuditEntry
from lims.files.models import StoredFile


def users_of(file: StoredFile) -> str:
    """What the file belongs to, as a person would look for it."""
    names = [
        f"{field.name} of {model._meta.model_name} {user}"
        for model in apps.get_models()
        for field in model._meta.fields
        if field.related_model is StoredFile
        for user in model._default_manager.filter(**{field.name: file})[:3]
    ]
    return f" ({'; '.join(names)})" if names else ""


def _fault(file: StoredFile) -> str:
    try:
        with default_storage.open(file.path) as content:
            sha256 = hashlib.sha256()
            for chunk in content.chunks():
                sha256.update(chunk)
    except FileNotFoundError:
        return "is missing"
    except OSError as error:
        return f"cannot be read: {error.strerror or error}"
    return "" if sha256.hexdigest() == file.sha256 else "was altered"


def check_files() -> Iterator[str]:
    for file in StoredFile.objects.order_by("pk").iterator():
        if fault := _fault(file):
            yield f"The file {file.path}{users_of(file)} {fault}."
    for entry in AuditEntry.objects.filter(details__has_key="files"):
        for pk, sha256 in entry.details["files"].items():
            if not StoredFile.objects.filter(pk=pk, sha256=sha256).exists():
                yield f"The file of {entry.subject_name} is not the one that audit entry {entry.pk} records."
