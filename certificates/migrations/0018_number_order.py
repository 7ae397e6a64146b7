from django.db import migrations, models

import lims.core.lists.keys


class Migration(migrations.Migration):
    dependencies = [
        ("calibration", "0019_number_order"),
        ("certificates", "0017_verdicts_of_earlier_runs"),
    ]

    operations = [
        migrations.AddField(
            model_name="certificate",
            name="number_order",
            field=lims.core.lists.keys.SortKey("number", is_fixed=True),
        ),
        migrations.AddIndex(
            model_name="certificate",
            index=models.Index(fields=["number_order", "id"], name="certificates_by_number"),
        ),
        lims.core.lists.keys.filling_keys("certificates.Certificate"),
    ]
