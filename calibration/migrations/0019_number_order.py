from django.db import migrations, models

import lims.core.lists.keys


class Migration(migrations.Migration):
    dependencies = [
        ("calibration", "0018_verdicts"),
    ]

    operations = [
        migrations.AddField(
            model_name="run",
            name="number_order",
            field=lims.core.lists.keys.SortKey("own_number", is_fixed=True),
        ),
        migrations.AlterField(
            model_name="step",
            name="action",
            field=models.CharField(
                choices=[
                    ("submit", "Submitted"),
                    ("approve", "Reviewed"),
                    ("return", "Returned"),
                    ("sign", "Signed"),
                    ("issue", "Issued"),
                    ("cancel", "Cancelled"),
                    ("supersede", "Superseded"),
                    ("withdraw", "Withdrawn"),
                    ("take_up", "Corrections taken up"),
                    ("end_with_item", "Cancelled, as its item ended"),
                    ("reopen", "Reopened"),
                ],
                max_length=20,
            ),
        ),
        migrations.AddIndex(
            model_name="run",
            index=models.Index(fields=["number_order", "id"], name="runs_by_number"),
        ),
        lims.core.lists.keys.filling_keys("calibration.Run"),
    ]
