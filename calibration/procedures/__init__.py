"""The calibration procedures. A built-in one is a package here that exports PROCEDURE."""

import importlib
import pkgutil
from collections.abc import Callable, Mapping
from functools import cache

from calibration.frozen.content import Content
from calibration.procedures.procedure import Procedure
from calibration.procedures.versions import in_version, with_shared_revisions

# Each gives further procedures by key. The laboratory's approved definitions are added here as Django starts.
FURTHER: list[Callable[[], Mapping[str, Procedure]]] = []


@cache
def built_in() -> dict[str, Procedure]:
    packages = (module.name for module in pkgutil.iter_modules(__path__, f"{__name__}.") if module.ispkg)
    found = (importlib.import_module(name).PROCEDURE for name in packages)
    return {procedure.key: with_shared_revisions(procedure) for procedure in found}


def procedures() -> dict[str, Procedure]:
    """Every procedure, each in today's version."""
    added = {key: each for further in FURTHER for key, each in further().items()}
    return built_in() | added if added else built_in()


# Programs for release 0.1.0 call this after they add a package.
vars(procedures)["cache_clear"] = built_in.cache_clear


def carried_procedure(definition: object, version: int = 1) -> Procedure:
    """That of a definition which a document carries."""
    from calibration.definitions.calculation.procedure import defined_procedure  # It builds on this package.

    return defined_procedure(definition, version)


def procedure_at(key: str, version: int | None = None) -> Procedure:
    """A procedure as it calculated in one of its versions; by default, today's.

    Raises UnknownVersion, a DocumentError, for a version that this release does not have.
    """
    today = built_in().get(key) or procedures()[key]
    return today if version is None else in_version(today, version)


def frozen_procedure(content: Content) -> Procedure:
    """The version that a run was frozen with."""
    if definition := content["document"].get("definition"):
        return carried_procedure(definition, content["procedure"]["version"])
    return procedure_at(content["procedure"]["key"], content["procedure"]["version"])
