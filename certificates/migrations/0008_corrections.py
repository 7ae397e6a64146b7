import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("calibration", "0010_wishes_and_site_work"),
        ("certificates", "0007_last_calibrations"),
        ("standards", "0004_characteristics"),
    ]

    operations = [
        migrations.CreateModel(
            name="FrozenFact",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("certificate", "Certificate"),
                            ("study", "Study"),
                            ("authorisation", "Authorisation"),
                        ],
                        max_length=20,
                    ),
                ),
                ("subject", models.BigIntegerField()),
                ("copy", models.JSONField()),
                ("sha256", models.CharField(max_length=64, unique=True)),
            ],
        ),
        migrations.AddField(
            model_name="recalldecision",
            name="corrected_to",
            field=models.CharField(blank=True, default="", max_length=64),
        ),
        migrations.AddField(
            model_name="recalldecision",
            name="submission",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="recall_decisions",
                to="calibration.submission",
            ),
        ),
        migrations.AlterField(
            model_name="recalldecision",
            name="standard",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="standards.standard",
            ),
        ),
        migrations.AddField(
            model_name="recalldecision",
            name="fact",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="decisions",
                to="certificates.frozenfact",
            ),
        ),
        migrations.CreateModel(
            name="FactUse",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField()),
                (
                    "run",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="fact_uses",
                        to="calibration.run",
                    ),
                ),
                (
                    "fact",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="uses",
                        to="certificates.frozenfact",
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["fact", "day", "run"], name="fact_uses_by_day")],
                "constraints": [models.UniqueConstraint(fields=("run", "fact"), name="each_fact_once")],
            },
        ),
    ]
