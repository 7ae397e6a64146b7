from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("calibration", "0012_rule_checks"),
        ("certificates", "0009_facts_of_signed_runs"),
        ("mail", "0001_mail"),
        ("standards", "0004_characteristics"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="recalldecision",
            name="settles",
            field=models.CharField(blank=True, default="", max_length=64),
        ),
        migrations.AddIndex(
            model_name="recalldecision",
            index=models.Index(fields=["fact", "submission"], name="decisions_by_fact"),
        ),
        migrations.AddIndex(
            model_name="recalldecision",
            index=models.Index(fields=["failed_check", "submission"], name="decisions_by_check"),
        ),
    ]
