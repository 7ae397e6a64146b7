import re

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from lims.files.models import EXTENSIONS, StoredFile

# Whatever a file holds, it runs nothing and reaches nothing on this site.
_SANDBOXED = "default-src 'none'; frame-ancestors 'none'; sandbox"
# A sandbox may keep a browser's PDF viewer from starting. An uploaded PDF is only ever sent as a download.
VIEWED = "default-src 'none'; frame-ancestors 'self'"
_BRACKETS = str.maketrans("（〔【[）〕】]", "(((())))")


def file_name(name: str, extension: str) -> str:
    """Safe on any system. Chinese stays, and takes three of the 255 bytes that a name may have."""
    clean = re.sub(r"[^\w.()-]+", "_", name.translate(_BRACKETS))[:100]
    return clean.encode()[:200].decode(errors="ignore") + f".{extension}"


def content_response(content: bytes, content_type: str, name: str, *, download: bool = False) -> HttpResponse:
    filename = file_name(name, EXTENSIONS[content_type])
    disposition = content_disposition_header(download, filename) or "inline"
    is_viewed = content_type == "application/pdf" and not download
    headers = {
        "Content-Disposition": disposition,
        "Content-Security-Policy": VIEWED if is_viewed else _SANDBOXED,
    }
    return HttpResponse(content, content_type=content_type, headers=headers)


def file_response(file: StoredFile, name: str, *, download: bool = False) -> HttpResponse:
    """Send a stored file. `FileFaults` answers if it has changed, or the store is down."""
    return content_response(file.read(), file.content_type, name, download=download)
