from lims.site.demo.register import Register
from lims.standards.models import Standard


def fill_endings(register: Register, standards: dict[str, Standard], password: str) -> None:
    pass
