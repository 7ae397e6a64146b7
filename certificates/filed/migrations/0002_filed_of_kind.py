from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("filed", "0001_initial"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="filedcertificate", index=models.Index(fields=["created_at"], name="filed_by_filing")
        ),
        migrations.AddIndex(
            model_name="filedcertificate",
            index=models.Index(fields=["kind", "order_item"], name="filed_of_kind"),
        ),
    ]
