import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import models
from django.utils.translation import gettext_lazy as _

EXTENSIONS = {
    "application/pdf": "pdf",
    "application/ofd": "ofd",
    "application/xml": "xml",
    "image/heic": "heic",
    "image/jpeg": "jpg",
    "image/png": "png",
    "image/tiff": "tif",
}


class DamagedFile(Exception):
    """A stored file is missing, or is no longer what was stored."""

    advice = _("This file is damaged or missing. The laboratory must restore it from a backup.")


class StoreDown(OSError):
    """The store failed to give or to take a file. Nothing need be lost."""

    advice = _("The file store does not answer. Try again in a few minutes.")


@contextmanager
def _using_the_store(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StoreDown(error.errno, error.strerror or str(error), path) from error


class StoredFile(models.Model):
    """A file that is written once. No address serves it: a view that has checked its reader does."""

    path = models.CharField(max_length=200, unique=True)
    sha256 = models.CharField(max_length=64, db_index=True)
    size = models.PositiveBigIntegerField()
    content_type = models.CharField(max_length=100)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.path

    @classmethod
    def store(cls, content: bytes, content_type: str) -> "StoredFile":
        sha256 = hashlib.sha256(content).hexdigest()
        path = f"{sha256[:2]}/{sha256}.{EXTENSIONS[content_type]}"
        with _using_the_store(path):
            path = default_storage.save(path, ContentFile(content))
        # The path is known already if these bytes were stored before and then lost from the disk.
        described = {"sha256": sha256, "size": len(content), "content_type": content_type}
        return cls.objects.get_or_create(path=path, defaults=described)[0]

    @classmethod
    def store_once(cls, content: bytes, content_type: str) -> "StoredFile":
        """The file that has these bytes already, unless it is damaged; or else a new one."""
        same = cls.objects.filter(sha256=hashlib.sha256(content).hexdigest(), content_type=content_type)
        for file in same.order_by("-pk"):
            with suppress(DamagedFile):
                file.read()
                return file
        return cls.store(content, content_type)

    def read(self) -> bytes:
        with _using_the_store(self.path):
            try:
                with default_storage.open(self.path) as file:
                    content: bytes = file.read()
            except FileNotFoundError:
                raise DamagedFile(f"{self.path} is missing") from None
        if hashlib.sha256(content).hexdigest() != self.sha256:
            raise DamagedFile(f"{self.path} has been altered")
        return content
