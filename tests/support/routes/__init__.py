"""Further lines of the table of routes, by subject.

Each module has `ROUTES`, and may have `fill(lab, things)`, which makes the further things that they name.
"""

from importlib import import_module
from pkgutil import iter_modules


def parts():
    return [
        import_module(f"{__name__}.{each.name}") for each in iter_modules(__path__) if each.name != "visitors"
    ]
