"""Fields that a row works out from its own text, for lists to sort and search by. Nobody sees them."""

from collections.abc import Collection, Sequence
from typing import Any, TypeVar

from django.db import connection, migrations, models, transaction
from django.db.models.signals import post_save

from lims.core.lists.pinyin import initials
from lims.core.lists.sort_keys import sort_key

Row = TypeVar("Row", bound=models.Model)
_BATCH = 500


class Key(models.TextField):
    """Saving a row sets it from the fields that it is `of`.

    One that `is_fixed` is set only as the row is added: the database refuses any change to a signed record,
    and a later dictionary may read a character differently.
    """

    def __init__(self, *of: str, is_fixed: bool = False) -> None:
        self.of, self.is_fixed = of, is_fixed
        super().__init__(default="", blank=True, editable=False)

    def deconstruct(self) -> Any:
        name, path, _arguments, _options = super().deconstruct()
        return name, path, list(self.of), {"is_fixed": True} if self.is_fixed else {}

    def contribute_to_class(self, cls: Any, name: str, private_only: bool = False) -> None:
        super().contribute_to_class(cls, name, private_only)
        # Migrations make a model anew for each step.
        if cls.__module__ != "__fake__":
            post_save.connect(_follow_partial_save, cls)

    def sources(self) -> Sequence[str]:
        return self.of

    def key_of(self, row: models.Model) -> str:
        raise NotImplementedError

    def pre_save(self, model_instance: models.Model, add: bool) -> str:
        if add or not self.is_fixed:
            setattr(model_instance, self.attname, self.key_of(model_instance))
        return str(getattr(model_instance, self.attname))


class SortKey(Key):
    def db_parameters(self, connection: Any) -> Any:
        # By code point, as SQLite compares, whatever the database's own collation is.
        collation = "C" if connection.vendor == "postgresql" else None
        return {**super().db_parameters(connection), "collation": collation}

    def key_of(self, row: models.Model) -> str:
        return sort_key(*(getattr(row, name) or "" for name in self.of))


class EnglishSortKey(SortKey):
    """For pages in English, which show the first field's English where it has some."""

    def sources(self) -> Sequence[str]:
        return (f"{self.of[0]}_en", *self.of)

    def key_of(self, row: models.Model) -> str:
        english, chinese, *rest = (getattr(row, name) or "" for name in self.sources())
        return sort_key(english or chinese, *rest)


class Initials(Key):
    def key_of(self, row: models.Model) -> str:
        return initials(getattr(row, self.of[0]) or "")


def _keys(model: type[models.Model], written: Collection[str] | None = None) -> list[Key]:
    """All of a model's, or those that writing some fields would leave behind."""
    keys = [field for field in model._meta.fields if isinstance(field, Key)]
    if written is None:
        return keys
    return [key for key in keys if key.name not in written and set(key.sources()) & set(written)]


def _fill(model: type[models.Model], keys: Sequence[Key], ids: Sequence[int]) -> None:
    quote, sources = connection.ops.quote_name, {name for key in keys for name in key.sources()}
    columns = ", ".join(f"{quote(str(key.column))} = %s" for key in keys)
    with connection.cursor() as cursor:
        for start in range(0, len(ids), _BATCH):
            rows = model._base_manager.filter(pk__in=ids[start : start + _BATCH]).only(*sources).order_by()
            # Not `bulk_update`, which takes far longer to write its query than the database does to run it.
            cursor.executemany(
                f"UPDATE {quote(model._meta.db_table)} SET {columns} WHERE id = %s",
                [[*(key.key_of(row) for key in keys), row.pk] for row in rows],
            )


def _follow_partial_save(sender: Any, instance: Any, update_fields: Any, **_: Any) -> None:
    if update_fields and (keys := _keys(sender, update_fields)):
        _fill(sender, keys, [instance.pk])
        instance.refresh_from_db(fields=[key.name for key in keys])


class KeyedQuerySet(models.QuerySet[Row]):
    """Keeps the keys right through `update` and `bulk_update`, which save no row by itself."""

    def update(self, **values: Any) -> int:
        if not (keys := _keys(self.model, values)):
            return super().update(**values)
        with transaction.atomic():
            ids = list(self.values_list("pk", flat=True))
            count = super().update(**values)
            _fill(self.model, keys, ids)
        return count


def fill_keys(model: type[models.Model]) -> None:
    """Work out every row's afresh."""
    _fill(model, _keys(model), list(model._base_manager.order_by("pk").values_list("pk", flat=True)))


def filling_keys(*labels: str) -> migrations.RunPython:
    """The step of a migration that gives existing rows their keys."""

    def fill(apps: Any, schema_editor: Any) -> None:
        for label in labels:
            fill_keys(apps.get_model(label))
        if connection.vendor == "postgresql":
            # It alters no table that has deferred checks waiting, as rows have that a restore just loaded.
            connection.check_constraints()

    return migrations.RunPython(fill, migrations.RunPython.noop)
