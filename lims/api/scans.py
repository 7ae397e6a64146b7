"""A scan, as routes take and show one."""

from typing import Any, TypedDict

from django.core.exceptions import ValidationError
from rest_framework import serializers

from lims.api.fields import Changed
from lims.files.models import StoredFile
from lims.files.uploads import SCAN_LIMITS, Upload, UploadField


class Scan(TypedDict):
    sha256: str
    size: int
    content_type: str


class NewScan(Changed):
    file = serializers.FileField(help_text=SCAN_LIMITS)


def scan_of(file: StoredFile | None) -> Scan | None:
    return {"sha256": file.sha256, "size": file.size, "content_type": file.content_type} if file else None


def read_sent_scan(file: Any) -> Upload:
    try:
        upload = UploadField(scan=True).clean(file)
    except ValidationError as refusal:
        raise ValidationError({"file": refusal}) from None
    assert upload
    return upload
