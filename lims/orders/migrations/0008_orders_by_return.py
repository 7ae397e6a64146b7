from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("customers", "0004_contacts"),
        ("numbering", "0001_initial"),
        ("orders", "0007_endings_and_sorting"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["returned_on"], name="orders_by_return"),
        ),
    ]
