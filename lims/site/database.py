"""The database as a whole: which migrations it has had, and reading it at one instant."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.management import CommandError
from django.db import DatabaseError, connection, models
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

# An app's label and a migration's name.
Migration = tuple[str, str]


def applied_migrations() -> set[Migration]:
    return set(MigrationRecorder(connection).applied_migrations())


def known_migrations() -> set[Migration]:
    return set(MigrationLoader(None).graph.nodes)


def refuse_later(migrations: set[Migration], what: str) -> None:
    if unknown := sorted(migrations - known_migrations()):
        raise CommandError(
            f"{what} is from a later release of Meniscus: it has the migration {'.'.join(unknown[0])}. "
            "Install that release, or a later one."
        )


def laboratory_migrations() -> set[Migration]:
    """Refuses an empty database: a scheduled command that looks at the wrong folder must not seem to work."""
    if not (applied := applied_migrations()):
        raise CommandError(
            f"There is no laboratory in {settings.DATA_DIR}. Check LIMS_DATA_DIR and DATABASE_URL."
        )
    refuse_later(applied, "This database")
    return applied


def models_after(migrations: Iterable[Migration]) -> dict[str, type[models.Model]]:
    """Every table's model as those migrations leave it, by label."""
    apps = MigrationLoader(None).project_state(sorted(migrations)).apps
    every = apps.get_models(include_auto_created=True)
    return {
        model._meta.label_lower: model for model in every if model._meta.managed and not model._meta.proxy
    }


@contextmanager
def one_instant() -> Iterator[None]:
    """Every query within this sees the same data, and keeps no writer waiting."""
    if connection.in_atomic_block:
        yield
        return
    begin = "BEGIN DEFERRED" if connection.vendor == "sqlite" else "BEGIN ISOLATION LEVEL REPEATABLE READ"
    # Not `atomic`, which on SQLite starts by shutting every other writer out.
    with connection.cursor() as cursor:
        cursor.execute(begin)
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


@contextmanager
def plain_errors() -> Iterator[None]:
    """For a command: a failing disk or database is named in a line, not in a traceback."""
    try:
        yield
    except DatabaseError as error:
        raise CommandError(f"The database cannot be used: {error}") from None
    except OSError as error:
        raise CommandError(f"A file cannot be read or written: {error}") from None


def require_up_to_date() -> None:
    """Refuse a database that is not migrated to this release.

    For a part that runs on its own. Were each to migrate, several would do so at once.
    """
    applied = applied_migrations()
    refuse_later(applied, "This database")
    if applied != known_migrations():
        raise CommandError("The database is not up to date. Run `lims migrate` first.")
