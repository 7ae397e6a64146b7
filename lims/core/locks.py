"""Work that only one transaction may do at a time."""

from django.db import connection


def take_turn(name: bytes) -> None:
    """Wait for the lock of this name, of at most 8 letters, and hold it until the transaction ends."""
    # On SQLite, every transaction already has the database to itself.
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [int.from_bytes(name)])
