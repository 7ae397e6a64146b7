import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import lims.core.lists.keys
from lims.core.lists.keys import filling_keys


class Migration(migrations.Migration):
    dependencies = [
        ("customers", "0004_contacts"),
        ("instruments", "0005_endings_and_sorting"),
        ("numbering", "0001_initial"),
        ("orders", "0006_numbers"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="order",
            name="contact",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="orders",
                to="customers.contact",
                verbose_name="contact",
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="number_order",
            field=lims.core.lists.keys.SortKey("own_number"),
        ),
        migrations.AddField(
            model_name="orderitem",
            name="ended_on",
            field=models.DateField(blank=True, null=True, verbose_name="date of the ending"),
        ),
        migrations.AddField(
            model_name="orderitem",
            name="ending",
            field=models.CharField(
                blank=True,
                choices=[
                    ("broken", "Broken"),
                    ("unfit", "Unfit to be measured"),
                    ("taken_back", "Taken back"),
                ],
                db_default="",
                default="",
                max_length=20,
                verbose_name="ending",
            ),
        ),
        migrations.AddField(
            model_name="orderitem",
            name="ending_reason",
            field=models.TextField(
                blank=True, db_default="", default="", max_length=500, verbose_name="reason for the ending"
            ),
        ),
        migrations.AddIndex(
            model_name="calibrationrequest",
            index=models.Index(fields=["wanted_on", "id"], name="requests_by_wish"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["number_order", "id"], name="orders_by_number"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["received_on", "id"], name="orders_by_receipt"),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["promised_on", "id"], name="orders_by_promise"),
        ),
        migrations.AddIndex(
            model_name="orderitem",
            index=models.Index(
                condition=models.Q(("ended_on__isnull", False)), fields=["ended_on"], name="items_ended"
            ),
        ),
        filling_keys("orders.Order"),
    ]
