"""Chinese patterns for the demo's verification certificates and notices."""

from lims.numbering.models import Series
from lims.numbering.services import save_series
from lims.site.demo.register import Register
from lims.standards.models import Standard

_PATTERNS = {"verification": "容检字第{年}-{4位}号", "notice": "容检通字第{年}-{4位}号"}


def fill_numbers(register: Register, standards: dict[str, Standard], password: str) -> None:
    for document, pattern in _PATTERNS.items():
        save_series(register.users["manager"], Series(document=document, pattern=pattern))
