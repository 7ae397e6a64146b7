"""What points at a customer or an instrument, found from the models themselves, and moving it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Any

from django.db.models import F, ForeignKey
from django.utils import timezone

from certificates.due import note_documents
from certificates.models import LastCalibration
from lims.core.models import Registered
from lims.customers.models import Customer, Department
from lims.instruments.models import Instrument
from lims.mail.models import Notice
from lims.orders.models import CalibrationRequest

# Which rows went from one id to another, by the key that held it.
Moves = list[tuple[ForeignKey, int, int, list[int]]]


def pointers_at(model: Any) -> list[ForeignKey]:
    """Every foreign key to a model, those of many-to-many tables and those with no reverse name too."""
    relations = model._meta.get_fields(include_hidden=True)
    return [each.field for each in relations if each.auto_created and (each.one_to_many or each.one_to_one)]


def _repoint(gone: Any, kept: Any, moves: Moves) -> None:
    for field in pointers_at(type(gone)):
        rows = field.model._base_manager.filter(**{field.name: gone.pk})
        if not (ids := list(rows.order_by("pk").values_list("pk", flat=True))):
            continue
        values: dict[str, Any] = {field.name: kept.pk}
        # Programs that sync must hear of it, and a form that was open meanwhile must not undo it.
        if hasattr(field.model, "updated_at"):
            values["updated_at"] = timezone.now()
        if issubclass(field.model, Registered):
            values["version"] = F("version") + 1
        rows.update(**values)
        moves.append((field, gone.pk, kept.pk, ids))


@contextmanager
def _one_due_date(gone: Any, kept: Any, moves: Moves) -> Iterator[None]:
    """Where both have one, it is worked out afresh from the documents of both."""
    own, other = ("customer", "instrument") if isinstance(gone, Customer) else ("instrument", "customer")
    held = LastCalibration.objects.filter(**{own: kept}).values(other)
    doubled = LastCalibration.objects.filter(**{own: gone, f"{other}__in": held})
    ids = list(doubled.values_list(other, flat=True))
    doubled.delete()
    yield
    for pk in ids:
        note_documents(**{f"{own}_id": kept.pk, f"{other}_id": pk})


@contextmanager
def _both_notices(gone: Customer, kept: Customer, moves: Moves) -> Iterator[None]:
    """Each was told of its own certificates, though under one key."""
    for notice in gone.notices.filter(key__in=kept.notices.values("key")):
        Notice.objects.filter(pk=notice.pk).update(key=f"{notice.key[:80]}:{notice.pk}")
    yield


@contextmanager
def _one_department(gone: Customer, kept: Customer, moves: Moves) -> Iterator[None]:
    held = {each.name: each for each in kept.departments.all()}
    for department in Department.objects.filter(customer=gone, name__in=held):
        _repoint(department, held[department.name], moves)
        department.delete()
    yield


@contextmanager
def _asked_for_once(gone: Instrument, kept: Instrument, moves: Moves) -> Iterator[None]:
    named = CalibrationRequest.instruments.through.objects
    named.filter(instrument=gone, calibrationrequest__in=kept.requests.all()).delete()
    yield


# For each key that is part of a unique constraint, what makes room. A test holds this against the models.
MAKES_ROOM: dict[str, Callable[[Any, Any, Moves], AbstractContextManager[None]] | None] = {
    "certificates.LastCalibration.customer": _one_due_date,
    "certificates.LastCalibration.instrument": _one_due_date,
    "customers.Department.customer": _one_department,
    "mail.Notice.customer": _both_notices,
    "orders.CalibrationRequest_instruments.instrument": _asked_for_once,
    # Two that were in one order are two things, and are refused.
    "orders.OrderItem.instrument": None,
}


def move_all(gone: Any, kept: Any) -> Moves:
    """Turn every pointer. The database lets signed records follow only once `gone` names its survivor."""
    moves: Moves = []
    with ExitStack() as stack:
        for field in pointers_at(type(gone)):
            if make_room := MAKES_ROOM.get(str(field)):
                stack.enter_context(make_room(gone, kept, moves))
        _repoint(gone, kept, moves)
    return moves
