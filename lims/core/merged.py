"""Following a merge. What was merged away keeps its row, whose `merged_into` names the one that was kept.

That is never a merged one itself: a later merge moves these pointers along with all others.
"""

from typing import Any, TypeVar

from django.db import models

Thing = TypeVar("Thing", bound=models.Model)


def can_be_merged(model: Any) -> bool:
    return hasattr(model, "merged_into")


def surviving_id(model: Any, pk: int) -> int:
    return model._base_manager.filter(pk=pk).values_list("merged_into", flat=True).first() or pk


def survivor(thing: Thing) -> Thing:
    """Itself, or what it was merged into."""
    return getattr(thing, "merged_into", None) or thing


def locked_survivor(model: type[Thing], pk: int) -> Thing:
    """The same by its id, held so that no merge takes it away before the transaction ends."""
    found = model._base_manager.select_for_update(no_key=True).get(pk=pk)
    into = getattr(found, "merged_into_id", None)
    return locked_survivor(model, into) if into else found


def point_at_survivors(subject: models.Model, stored: models.Model | None) -> None:
    """Whoever chose a customer or an instrument just before its merge meant the one that was kept."""
    for field in subject._meta.fields:
        pk = getattr(subject, field.attname)
        if pk and can_be_merged(field.related_model) and pk != getattr(stored, field.attname, None):
            target: Any = field.related_model
            held = target._base_manager.select_for_update(no_key=True).filter(pk=pk).order_by()
            if into := next(iter(held.values_list("merged_into", flat=True)), None):
                setattr(subject, field.name, locked_survivor(target, into))
