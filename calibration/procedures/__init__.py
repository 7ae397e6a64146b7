"""The calibration procedures. Each is a package here that exports PROCEDURE, and is found by that alone."""

import importlib
import pkgutil
from functools import cache

from calibration.frozen.content import Content
from calibration.procedures.procedure import Procedure


@cache
def procedures() -> dict[str, Procedure]:
    packages = (module.name for module in pkgutil.iter_modules(__path__, f"{__name__}.") if module.ispkg)
    found = (importlib.import_module(name).PROCEDURE for name in packages)
    return {procedure.key: procedure for procedure in found}


def procedure_at(key: str, version: int | None = None) -> Procedure:
    """A procedure as it calculated in one of its versions; by default, today's."""
    return procedures()[key]


def frozen_procedure(content: Content) -> Procedure:
    """The version that a run was frozen with."""
    return procedure_at(content["procedure"]["key"], content["procedure"]["version"])
