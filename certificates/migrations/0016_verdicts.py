from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("calibration", "0018_verdicts"),
        ("certificates", "0015_number_keys"),
    ]

    operations = [
        migrations.AddField(
            model_name="certificate",
            name="verdict",
            field=models.CharField(
                blank=True,
                choices=[
                    ("fail", "Does not conform, or failed"),
                    ("pass", "Conforms, or passed"),
                    ("partial", "Conforms where judged"),
                    ("undecided", "No verdict possible"),
                ],
                default="",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="lastcalibration",
            name="verdict",
            field=models.CharField(
                blank=True,
                choices=[
                    ("fail", "Does not conform, or failed"),
                    ("pass", "Conforms, or passed"),
                    ("partial", "Conforms where judged"),
                    ("undecided", "No verdict possible"),
                ],
                default="",
                max_length=10,
            ),
        ),
        migrations.AddIndex(
            model_name="certificate",
            index=models.Index(fields=["verdict", "id"], name="certificates_by_verdict"),
        ),
        migrations.AddIndex(
            model_name="lastcalibration",
            index=models.Index(fields=["verdict", "instrument"], name="instruments_by_verdict"),
        ),
    ]
