from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("calibration", "0017_numbers"),
        ("files", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="submission",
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
            model_name="step",
            index=models.Index(fields=["at"], name="steps_by_time"),
        ),
        migrations.AddIndex(
            model_name="submission",
            index=models.Index(fields=["verdict", "id"], name="submissions_by_verdict"),
        ),
    ]
