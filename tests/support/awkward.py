"""A laboratory in which every free text is as long and as awkward as its field allows."""

import json

from django.apps import apps
from django.db import models

from calibration.models import ProcedureDefinition
from lims.core.models import Registered
from tests.support.tampering import unguarded

ELEMENT = "x-typed"
# A formula, markup, quotes, an entity, template, format and path signs, and rarer characters of names.
AWKWARD = f"""=1+1<{ELEMENT} a="b">'&amp;]]>{{0}}{{{{7}}}}%s/../\\堃喆䶮"""
# These hold figures, keys, addresses or numbers that the product draws.
_NOT_FREE = {
    *(
        "username",
        "password",
        "procedure",
        "subject",
        "number_prefix",
        "public_address",
        "decision_rule",
        "pattern",
        "state",
    ),
    *("range_low", "range_high", "point", "error", "limit", "readings", "deviation"),
    *("certified_value", "temperature_coefficient"),
}
# A definition's key and JSON. Its free texts are inside the JSON.
_NOT_FREE_IN_A_DEFINITION = {"key", "text", "examples_text"}


def awkward(length=200, mark=""):
    """With no space in its tail, where a line could break."""
    return f"{AWKWARD}{mark}".ljust(length, "W")[:length]


@unguarded()
def make_awkward():
    for model in apps.get_models():
        if not issubclass(model, Registered):
            continue
        free = [
            field
            for field in model._meta.fields
            if type(field) in {models.CharField, models.TextField}
            and not field.choices
            and field.name not in _NOT_FREE
        ]
        # An order that has a recipient has been given back.
        free = [field for field in free if field.name != "returned_to"]
        if model is ProcedureDefinition:
            free = [field for field in free if field.name not in _NOT_FREE_IN_A_DEFINITION]
        for pk in model.objects.values_list("pk", flat=True):
            texts = {field.name: awkward(min(field.max_length or 200, 200), pk) for field in free}
            model.objects.filter(pk=pk).update(**texts)
    for pk, text in ProcedureDefinition.objects.filter(approved_at=None).values_list("pk", "text"):
        titled = json.loads(text) | {"title": {"zh": awkward(), "en": awkward()}}
        ProcedureDefinition.objects.filter(pk=pk).update(text=json.dumps(titled))
