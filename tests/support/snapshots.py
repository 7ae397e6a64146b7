"""A database's rows and files, to put back in a few milliseconds what took the services much longer."""

from copy import deepcopy
from pathlib import Path

from django.apps import apps
from django.core.files.storage import default_storage
from django.db import connection, transaction

from lims.files.models import StoredFile

_DJANGOS_OWN = {"auth", "contenttypes"}


class Snapshot:
    """The test database and its files, as they are now.

    `things` are the objects that stand for the rows. The database must be empty when it is restored.
    """

    def __init__(self, things):
        self._things, self._inserts = deepcopy(things), []
        self._files = {
            Path(default_storage.path(file.path)): file.read() for file in StoredFile.objects.all()
        }
        quote = connection.ops.quote_name
        with connection.cursor() as cursor:
            for model in apps.get_models(include_auto_created=True):
                if model._meta.app_label in _DJANGOS_OWN:
                    continue
                table = quote(model._meta.db_table)
                cursor.execute(f"SELECT * FROM {table} ORDER BY 1")
                columns, rows = [quote(column[0]) for column in cursor.description], cursor.fetchall()
                places = ", ".join(["%s"] * len(columns))
                if rows:
                    self._inserts.append(
                        (f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({places})", rows)
                    )

    def restore(self):
        with transaction.atomic(), connection.cursor() as cursor:
            for insert, rows in self._inserts:
                cursor.executemany(insert, rows)
        # A test may have damaged one.
        for path, content in self._files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        return deepcopy(self._things)
