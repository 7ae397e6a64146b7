"""The demo's bath of thermometers, its items that ended otherwise, and its untidy register."""

from lims.site.demo.bench.bath import fill_bath
from lims.site.demo.bench.endings import fill_endings
from lims.site.demo.bench.points import fill_points
from lims.site.demo.bench.register import fill_register
from lims.site.demo.register import Register
from lims.standards.models import Standard


def fill_bench(register: Register, standards: dict[str, Standard], password: str) -> None:
    fill_bath(register, standards, password)
    fill_points(register, standards, password)
    fill_endings(register, standards, password)
    fill_register(register, standards, password)
