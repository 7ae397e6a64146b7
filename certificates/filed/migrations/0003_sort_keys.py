"""Keys and indexes for sorting the list."""

from django.db import migrations, models

import lims.core.lists.keys
from lims.core.lists.keys import filling_keys


class Migration(migrations.Migration):
    dependencies = [
        ("customers", "0004_contacts"),
        ("filed", "0002_filed_of_kind"),
        ("files", "0001_initial"),
        ("instruments", "0005_endings_and_sorting"),
        ("orders", "0007_endings_and_sorting"),
    ]

    operations = [
        migrations.AddField(
            model_name="filedcertificate",
            name="issuer_key",
            field=lims.core.lists.keys.SortKey("issuer"),
        ),
        migrations.AddField(
            model_name="filedcertificate",
            name="number_order",
            field=lims.core.lists.keys.SortKey("number"),
        ),
        migrations.AddIndex(
            model_name="filedcertificate",
            index=models.Index(fields=["number_order", "id"], name="filed_by_number"),
        ),
        migrations.AddIndex(
            model_name="filedcertificate",
            index=models.Index(fields=["issuer_key", "id"], name="filed_by_issuer"),
        ),
        migrations.AddIndex(
            model_name="filedcertificate",
            index=models.Index(fields=["valid_until", "id"], name="filed_by_last_day"),
        ),
        filling_keys("filed.FiledCertificate"),
    ]
