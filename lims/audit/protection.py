"""Database triggers that refuse changes to records, whatever program asks.

An app's `triggers` module lists its `Protection`s in `PROTECTED`. They are not in migrations: SQLite drops a
table's triggers when a migration rebuilds it, and the columns that they name change from release to release.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import Any, NamedTuple

from django.apps import apps as installed
from django.apps.registry import Apps
from django.core.exceptions import FieldDoesNotExist
from django.db import connection, models, transaction
from django.utils.module_loading import module_has_submodule

from lims.core.merged import can_be_merged

PREFIX = "meniscus_"
# As pg_trigger.tgtype has them: AFTER, and for each row where there are rows.
_POSTGRES_TYPES = {"UPDATE": 17, "DELETE": 9, "TRUNCATE": 32}


class Row:
    """Writes conditions on a row that is being updated, in SQL that both databases take."""

    def __init__(self, model: type[models.Model]) -> None:
        self._meta = model._meta

    def _column(self, name: str) -> str:
        return connection.ops.quote_name(self._meta.get_field(name).column)  # type: ignore[union-attr, arg-type]

    def old(self, name: str) -> str:
        return f"OLD.{self._column(name)}"

    def new(self, name: str) -> str:
        return f"NEW.{self._column(name)}"

    def changes(self, *names: str) -> str:
        return "(" + " OR ".join(map(self._changes, names)) + ")"

    def _changes(self, name: str) -> str:
        """Following a customer or an instrument to the one that it was merged into is no change."""
        differs = "IS NOT" if connection.vendor == "sqlite" else "IS DISTINCT FROM"
        changes = f"{self.old(name)} {differs} {self.new(name)}"
        target: Any = self._meta.get_field(name).related_model
        if not can_be_merged(target):
            return changes
        merged = f"m.id = {self.old(name)} AND m.merged_into_id = {self.new(name)}"
        return f'({changes} AND NOT EXISTS (SELECT 1 FROM "{target._meta.db_table}" m WHERE {merged}))'

    def changes_other_than(self, *names: str) -> str:
        """Any other column, so that one which is added later is protected without a word."""
        return self.changes(*sorted(f.name for f in self._meta.fields if f.name not in names))


def quoted(words: Iterable[str]) -> str:
    return ", ".join(f"'{word}'" for word in words)


@dataclass(frozen=True)
class Protection:
    """No row of the model may be deleted. `refuses` says which updates are refused; by default, all."""

    model: str
    message: str
    refuses: Callable[[Row], str] = lambda row: "TRUE"


class Trigger(NamedTuple):
    table: str
    event: str
    condition: str
    message: str

    @property
    def name(self) -> str:
        return f"{PREFIX}{self.table}_{self.event.lower()}"

    @property
    def _body(self) -> str:
        refusal = f"RAISE integrity_constraint_violation USING MESSAGE = '{self.message}'"
        return f"BEGIN IF {self.condition} THEN {refusal}; END IF; RETURN NULL; END"

    @property
    def statements(self) -> list[str]:
        on = f"{self.event} ON {connection.ops.quote_name(self.table)}"
        if connection.vendor == "sqlite":
            refusal = f"SELECT RAISE(ABORT, '{self.message}')"
            return [f"CREATE TRIGGER {self.name} BEFORE {on} WHEN {self.condition} BEGIN {refusal}; END"]
        each = "STATEMENT" if self.event == "TRUNCATE" else "ROW"
        return [
            f"CREATE FUNCTION {self.name}() RETURNS trigger LANGUAGE plpgsql AS $${self._body}$$",
            f"CREATE TRIGGER {self.name} AFTER {on} FOR EACH {each} EXECUTE FUNCTION {self.name}()",
        ]

    @property
    def definition(self) -> str:
        """As `_in_database` reads it back."""
        if connection.vendor == "sqlite":
            return self.statements[0]
        return f"{self.table} {_POSTGRES_TYPES[self.event]} {self._body}"


def _protections() -> Iterator[Protection]:
    for app in installed.get_app_configs():
        if module_has_submodule(app.module, "triggers"):
            yield from getattr(import_module(f"{app.name}.triggers"), "PROTECTED", ())


def _wanted(apps: Apps) -> Iterator[Trigger]:
    for protection in _protections():
        try:
            model = apps.get_model(protection.model)
            row = Row(model)
            conditions = {"UPDATE": protection.refuses(row), "DELETE": "TRUE"}
        except (LookupError, FieldDoesNotExist):
            if apps is installed:
                raise
            # The database was migrated to a time before this table or column.
            continue
        table, pk = model._meta.db_table, model._meta.pk
        if connection.vendor == "sqlite":
            # INSERT OR REPLACE deletes the old row without running the trigger for deleting.
            conditions["INSERT"] = (
                f'EXISTS (SELECT 1 FROM "{table}" WHERE "{pk.column}" = {row.new(pk.name)})'
            )
        else:
            conditions["TRUNCATE"] = "TRUE"
        yield from (Trigger(table, *each, protection.message) for each in conditions.items())


def _in_database() -> dict[str, str]:
    """The definitions of the triggers that are in force, by name."""
    query = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger'"
    if connection.vendor == "postgresql":
        query = """
            SELECT tgname, relname || ' ' || tgtype || ' ' || prosrc
            FROM pg_trigger JOIN pg_class c ON c.oid = tgrelid JOIN pg_proc p ON p.oid = tgfoid
            WHERE tgenabled IN ('O', 'A') AND tgqual IS NULL AND tgattr::text = ''
                AND pg_table_is_visible(c.oid)
        """
    with connection.cursor() as cursor:
        cursor.execute(query)
        return {name: definition for name, definition in cursor.fetchall() if name.startswith(PREFIX)}


def out_of_place(apps: Apps = installed) -> list[Trigger]:
    """The triggers that are missing, switched off or altered."""
    found = _in_database()
    return [trigger for trigger in _wanted(apps) if found.get(trigger.name) != trigger.definition]


@transaction.atomic
def drop_triggers() -> None:
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            for name in _in_database():
                cursor.execute(f"DROP TRIGGER {connection.ops.quote_name(name)}")
            return
        cursor.execute(
            "SELECT proname FROM pg_proc WHERE starts_with(proname, %s) "
            "AND prorettype = 'trigger'::regtype AND pg_function_is_visible(oid)",
            [PREFIX],
        )
        for (name,) in cursor.fetchall():
            cursor.execute(f"DROP FUNCTION {connection.ops.quote_name(name)}() CASCADE")


@transaction.atomic
def install_triggers(apps: Apps = installed) -> None:
    drop_triggers()
    with connection.cursor() as cursor:
        for trigger in _wanted(apps):
            for statement in trigger.statements:
                cursor.execute(statement)
