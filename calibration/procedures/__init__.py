"""The calibration procedures. Each is a package here that exports PROCEDURE, and is found by that alone."""

import importlib
import pkgutil
from functools import cache

from calibration.frozen.content import Content
from calibration.procedures.procedure import Procedure
from calibration.procedures.versions import in_version, with_shared_revisions


@cache
def procedures() -> dict[str, Procedure]:
    packages = (module.name for module in pkgutil.iter_modules(__path__, f"{__name__}.") if module.ispkg)
    found = (importlib.import_module(name).PROCEDURE for name in packages)
    return {procedure.key: with_shared_revisions(procedure) for procedure in found}


def procedure_at(key: str, version: int | None = None) -> Procedure:
    """A procedure as it calculated in one of its versions; by default, today's.

    Raises UnknownVersion, a DocumentError, for a version that this release does not have.
    """
    today = procedures()[key]
    return today if version is None else in_version(today, version)


def frozen_procedure(content: Content) -> Procedure:
    """The version that a run was frozen with."""
    return procedure_at(content["procedure"]["key"], content["procedure"]["version"])
