import django.db.models.deletion
from django.db import migrations, models

import lims.core.lists.keys
from lims.core.lists.keys import filling_keys


class Migration(migrations.Migration):
    dependencies = [
        ("customers", "0004_contacts"),
        ("instruments", "0004_indexes"),
    ]

    operations = [
        migrations.AddField(
            model_name="instrument",
            name="department",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="instruments",
                to="customers.department",
                verbose_name="department",
            ),
        ),
        migrations.AddField(
            model_name="instrument",
            name="maker_key",
            field=lims.core.lists.keys.SortKey("maker"),
        ),
        migrations.AddField(
            model_name="instrument",
            name="merged_into",
            field=models.ForeignKey(
                blank=True,
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="merged",
                to="instruments.instrument",
            ),
        ),
        migrations.AddField(
            model_name="instrument",
            name="model_key",
            field=lims.core.lists.keys.SortKey("model"),
        ),
        migrations.AddField(
            model_name="instrument",
            name="name_en_key",
            field=lims.core.lists.keys.EnglishSortKey("name", "serial_number"),
        ),
        migrations.AddField(
            model_name="instrument",
            name="name_key",
            field=lims.core.lists.keys.SortKey("name", "serial_number"),
        ),
        migrations.AddField(
            model_name="instrument",
            name="retired_on",
            field=models.DateField(blank=True, null=True, verbose_name="retired on"),
        ),
        migrations.AddField(
            model_name="instrument",
            name="serial_key",
            field=lims.core.lists.keys.SortKey("serial_number"),
        ),
        migrations.AddIndex(
            model_name="instrument",
            index=models.Index(
                condition=models.Q(("retired_on__isnull", False)), fields=["id"], name="instruments_retired"
            ),
        ),
        migrations.AddIndex(
            model_name="instrument",
            index=models.Index(fields=["name_key", "id"], name="instruments_by_name"),
        ),
        migrations.AddIndex(
            model_name="instrument",
            index=models.Index(fields=["name_en_key", "id"], name="instruments_by_name_en"),
        ),
        migrations.AddIndex(
            model_name="instrument",
            index=models.Index(fields=["serial_key", "id"], name="instruments_by_serial"),
        ),
        migrations.AddIndex(
            model_name="instrument",
            index=models.Index(fields=["model_key", "id"], name="instruments_by_model"),
        ),
        migrations.AddIndex(
            model_name="instrument",
            index=models.Index(fields=["maker_key", "id"], name="instruments_by_maker"),
        ),
        filling_keys("instruments.Instrument"),
    ]
