"""Telling an OFD document (版式文件) from any other ZIP, without unpacking it."""

import re
import zlib
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

MAX_PARTS = 20_000
MAX_UNPACKED_BYTES = 2**30
_PART = b"PK\x01\x02"
_ROOT = re.compile(rb"<(\w+:)?OFD[\s>]")


def is_ofd(content: bytes) -> bool:
    """Only the list of parts is read, and the start of `OFD.xml`."""
    # Counted first, as merely listing half a million parts takes seconds.
    if not content.startswith(b"PK") or content.count(_PART) > MAX_PARTS:
        return False
    try:
        with ZipFile(BytesIO(content)) as archive:
            parts = {part.filename.lstrip("/").lower(): part for part in archive.infolist()}
            root, is_office = parts.get("ofd.xml"), "[content_types].xml" in parts
            # Other methods of packing cannot be read a little at a time.
            if is_office or not root or root.compress_type not in {ZIP_STORED, ZIP_DEFLATED}:
                return False
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                return False
            with archive.open(root) as xml:
                # Without the zeros, UTF-16 reads as ASCII does.
                return bool(_ROOT.search(xml.read(4096).replace(b"\0", b"")))
    except (BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        return False
