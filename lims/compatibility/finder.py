"""Makes Python's import system answer to the table of old paths."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from lims.compatibility.old_paths import OLD_PATHS


def _old_name(module: ModuleType, name: str) -> Any:
    """A module's `__getattr__`. Nothing is imported until a program asks for an old name."""
    homes = map(import_module, OLD_PATHS[module.__name__])
    if name == "__all__":
        return sorted({each for home in (module, *homes) for each in vars(home) if not each.startswith("_")})
    # `from package import module` asks here before it imports the module.
    is_submodule = PathFinder.find_spec(name, vars(module).get("__path__", []))
    if not (name.startswith("__") or is_submodule):
        for home in homes:
            if hasattr(home, name):
                return getattr(home, name)
    raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")


def _offer_old_names(module: ModuleType) -> None:
    vars(module)["__getattr__"] = partial(_old_name, module)


class _StillThere(SourceFileLoader):
    """Loads a module that has lost some names, or a package that has taken an old module's name."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _offer_old_names(module)


class _Gone:
    """Loads a path that has no file any more."""

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        home, *others = OLD_PATHS[module.__name__]
        if others:
            _offer_old_names(module)
        else:
            # The very same module, so that its models and tasks are registered once.
            sys.modules[module.__name__] = import_module(home)


class _OldPaths:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: object = None, /) -> ModuleSpec | None:
        if name not in OLD_PATHS:
            return None
        spec = PathFinder.find_spec(name, path)
        if not (spec and spec.origin):
            loader: Any = _Gone()
            return ModuleSpec(name, loader)
        spec.loader = _StillThere(name, spec.origin)
        return spec


def keep_old_paths() -> None:
    if _OldPaths not in sys.meta_path:
        sys.meta_path.insert(0, _OldPaths)
