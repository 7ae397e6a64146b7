"""The first promise: a program written against a release keeps working.

A failure here is mended in the product, most often in `lims/compatibility/`, and never in a release's files.
"""

import json
from functools import reduce
from importlib import import_module
from importlib.metadata import version

import pytest
from django.apps import apps
from django.template.loader import get_template

from lims.api.description import description
from tests.releases import interface
from tests.releases.corrected import OPENED, tally
from tests.releases.losses import SchemaLosses, lost_arguments, lost_from_json, lost_parameters


@pytest.fixture(scope="module")
def pinned(release):
    return json.loads((release / "interface.json").read_text(encoding="utf-8"))


def test_the_installed_release_is_pinned(release):
    assert (release.parent / version("meniscus-lims") / "interface.json").exists()


def test_every_python_name_is_there_with_its_parameters(pinned):
    # First, as a package's own module would hide an old name that is the same as its own.
    for module in interface.source_files():
        import_module(module)
    lost = []
    for module, names in pinned["python"].items():
        for name, before in names.items():
            try:
                thing = reduce(interface.member, name.split("."), import_module(module))
            except (AttributeError, ImportError):
                lost.append(f"{module}.{name} is gone")
            else:
                lost += [
                    f"{module}.{name} {how}" for how in lost_parameters(before, interface.parameters(thing))
                ]
        import_module(module)
    assert lost == []


def test_every_command_takes_what_it_took(pinned):
    now = interface.commands()
    assert pinned["commands"].keys() <= now.keys()
    lost = {name: list(lost_arguments(before, now[name])) for name, before in pinned["commands"].items()}
    assert lost == {name: [] for name in lost}


def test_every_setting_is_read_with_the_same_default(pinned):
    assert list(lost_from_json(pinned["environment"], interface.environment())) == []
    assert [name for name in pinned["settings"] if not hasattr(interface.settings, name)] == []


def test_every_route_has_its_name_and_address(pinned):
    assert list(lost_from_json(pinned["routes"], interface.routes())) == []


def test_a_message_that_waits_in_a_queue_finds_its_task(pinned):
    now = interface.tasks()
    assert [how for name, was in pinned["tasks"].items() for how in lost_parameters(was, now[name])] == []


def test_no_model_has_changed_its_app_or_name(pinned):
    assert [apps.get_model(label)._meta.label for label in pinned["models"]] == pinned["models"]


def test_a_procedure_finds_the_templates_that_it_may_include(pinned):
    assert [get_template(name).origin.template_name for name in pinned["templates"]] == pinned["templates"]


def test_the_api_takes_and_gives_all_that_it_did(release):
    before = json.loads((release / "openapi.json").read_text(encoding="utf-8"))
    opened = OPENED.get(release.name, {})
    assert tally(SchemaLosses(before, json.loads(description())), opened) == opened
