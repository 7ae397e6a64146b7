"""All that a program can name in the installed release, apart from the API's schema."""

import argparse
import ast
import inspect
import re
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import get_origin
from unittest.mock import patch

from django.apps import apps
from django.core.management import BaseCommand, get_commands, load_command_class
from django.urls import URLResolver, get_resolver

from lims.site import cli, settings
from lims.site.celery import app

ROOT = Path(__file__).parents[2]
PACKAGES = ("lims", "calibration", "certificates")


def source_files():
    """By their modules' names."""
    paths = (path for package in PACKAGES for path in sorted((ROOT / package).rglob("*.py")))
    return {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in paths
        if "migrations" not in path.parts
    }


def _is_plain(value):
    return type(value) in (type(None), bool, int, str)


def parameters(thing):
    """As in a `def`, without annotations, and with Ellipsis for a default that is not a plain value."""
    try:
        signature = inspect.signature(thing)
    except (TypeError, ValueError):
        return ""

    def bare(each):
        default = each.default if each.default is each.empty or _is_plain(each.default) else ...
        return each.replace(annotation=each.empty, default=default)

    return str(inspect.Signature(list(map(bare, signature.parameters.values()))))


def member(owner, name):
    """A dataclass's field or a TypedDict's key may be no more than an annotation. Raises AttributeError."""
    with suppress(AttributeError):
        return getattr(owner, name)
    if inspect.isclass(owner):
        for ancestor in owner.__mro__:
            if name in vars(ancestor) or name in inspect.get_annotations(ancestor):
                return None
    raise AttributeError(name)


def _defined(body):
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name, node
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                named = (each for each in ast.walk(target) if isinstance(each, ast.Name))
                yield from ((each.id, node) for each in named if isinstance(each.ctx, ast.Store))


def _names(owner, body, prefix=""):
    for name, node in _defined(body):
        if name.startswith("_") or name == "logger":
            continue
        try:
            thing = member(owner, name)
        except AttributeError:
            # Such as a model's Meta or a form's field, which Django takes off the class.
            continue
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield prefix + name, parameters(thing)
        elif not get_origin(thing):
            yield prefix + name, ""
        if isinstance(node, ast.ClassDef):
            yield from _names(thing, node.body, f"{prefix}{name}.")


def python_names():
    return {
        name: dict(_names(import_module(name), ast.parse(path.read_text(encoding="utf-8")).body))
        for name, path in source_files().items()
    }


def _arguments(parser):
    def described(action):
        default = action.default if _is_plain(action.default) else None
        shape = {"nargs": action.nargs, "required": action.required, "default": default}
        return shape | {"choices": list(action.choices or ())}

    flags = {flag: described(action) for action in parser._actions for flag in action.option_strings}
    positions = (action for action in parser._actions if not action.option_strings)
    return flags | {str(place): described(action) for place, action in enumerate(positions, 1)}


class _Parsed(Exception):
    pass


def _own_parser(command):
    def stop(parser, arguments):
        raise _Parsed(parser)

    with patch("sys.argv", ["lims", command]), patch.object(argparse.ArgumentParser, "parse_args", stop):
        try:
            cli.main()
        except _Parsed as parsed:
            return parsed.args[0]


def commands():
    djangos = _arguments(BaseCommand().create_parser("lims", ""))
    found = {name: _arguments(_own_parser(name)) for name in ("evaluate", "health", "validate")}
    for name, owner in sorted(get_commands().items()):
        if owner.startswith(PACKAGES):
            taken = _arguments(load_command_class(owner, name).create_parser("lims", name))
            found[name] = {flag: shape for flag, shape in taken.items() if flag not in djangos}
    return found


def environment():
    """The variables that the source reads, each with the default that it names there."""
    source = "".join(path.read_text(encoding="utf-8") for path in source_files().values())
    read = re.findall(r'(?:_setting|_whole|environ\.get)\(\s*"([A-Z0-9_]+)"(?:, ("[^"]*"|\d+))?', source)
    return {name: default.strip('"') for name, default in sorted(read)}


def _routes(resolver, prefix=""):
    for each in resolver.url_patterns:
        address = prefix + str(each.pattern)
        yield from _routes(each, address) if isinstance(each, URLResolver) else [(each.name, f"/{address}")]


def routes():
    return dict(sorted(_routes(get_resolver())))


def tasks():
    app.loader.import_default_modules()
    own = {name: task for name, task in sorted(app.tasks.items()) if not name.startswith("celery.")}
    return {name: parameters(task.run) for name, task in own.items()}


def procedures_templates():
    """What the built-in procedures' templates include, and so what another procedure's may."""
    written = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("templates/procedures/*/*.html"))
    return sorted(set(re.findall(r'{% include "([^"]+\.html)"', written)))


def interface():
    return {
        "commands": commands(),
        "environment": environment(),
        "settings": sorted(name for name in vars(settings) if name.isupper()),
        "routes": routes(),
        "tasks": tasks(),
        "models": sorted(
            model._meta.label for model in apps.get_models() if model.__module__.startswith(PACKAGES)
        ),
        "templates": procedures_templates(),
        "python": python_names(),
    }
