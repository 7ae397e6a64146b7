"""Files each certificate under the key of its number."""

from typing import Any

from django.db import migrations

from lims.numbering.spelling import number_key


def add_keys(apps: Any, schema_editor: Any) -> None:
    certificates = apps.get_model("certificates", "Certificate").objects
    keys = [(number_key(number), pk) for pk, number in certificates.values_list("pk", "number")]
    with schema_editor.connection.cursor() as cursor:
        cursor.executemany("UPDATE certificates_certificate SET number_key = %s WHERE id = %s", keys)


class Migration(migrations.Migration):
    dependencies = [("certificates", "0014_numbers")]

    operations = [migrations.RunPython(add_keys, migrations.RunPython.noop)]
