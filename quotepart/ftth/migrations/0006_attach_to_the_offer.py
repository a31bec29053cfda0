"""Attaches the stored zones, prices and factors, with their history, to the only offer."""

from typing import Any

import django.db.models.deletion
from django.db import migrations, models

import quotepart.ftth.models.offers
from quotepart.core.backups import sequences

_REBUILT = ("Zone", "Price", "Indexation", "Line", "Service")


def keep_deleted_ids(apps: Any, schema_editor: Any) -> None:
    """Keep SQLite from reusing the ids of deleted rows, which it forgot in rebuilding the tables."""
    if schema_editor.connection.vendor != "sqlite":
        return
    tables, last_ids = {}, {}
    for name in _REBUILT:
        model, history = apps.get_model("ftth", name), apps.get_model("ftth", f"Historical{name}")
        table = model._meta.db_table
        tables[table] = model
        last_ids[table] = max(
            each.objects.aggregate(last=models.Max("id", default=0))["last"]
            for each in (model, history)
        )
    sequences.resume_after(last_ids, tables)


class Migration(migrations.Migration):
    dependencies = [("ftth", "0005_create_the_shipped_offer")]

    operations = [
        migrations.AddField(
            model_name="historicalindexation",
            name="offer",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                default=quotepart.ftth.models.offers.find_first_offer_id,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="ftth.offer",
                verbose_name="offer",
            ),
        ),
        migrations.AddField(
            model_name="historicalprice",
            name="offer",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                default=quotepart.ftth.models.offers.find_first_offer_id,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="ftth.offer",
                verbose_name="offer",
            ),
        ),
        migrations.AddField(
            model_name="historicalzone",
            name="offer",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                default=quotepart.ftth.models.offers.find_first_offer_id,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="ftth.offer",
                verbose_name="offer",
            ),
        ),
        migrations.AddField(
            model_name="indexation",
            name="offer",
            field=models.ForeignKey(
                default=quotepart.ftth.models.offers.find_first_offer_id,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="indexations",
                to="ftth.offer",
                verbose_name="offer",
            ),
        ),
        migrations.AddField(
            model_name="price",
            name="offer",
            field=models.ForeignKey(
                default=quotepart.ftth.models.offers.find_first_offer_id,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="prices",
                to="ftth.offer",
                verbose_name="offer",
            ),
        ),
        migrations.AddField(
            model_name="zone",
            name="offer",
            field=models.ForeignKey(
                default=quotepart.ftth.models.offers.find_first_offer_id,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="zones",
                to="ftth.offer",
                verbose_name="offer",
            ),
        ),
        migrations.AddConstraint(
            model_name="indexation",
            constraint=models.UniqueConstraint(
                fields=("offer", "valid_from"), name="one_factor_a_day"
            ),
        ),
        migrations.AddConstraint(
            model_name="price",
            constraint=models.UniqueConstraint(
                fields=("offer", "item", "valid_from"), name="one_price_a_day"
            ),
        ),
        migrations.RunPython(keep_deleted_ids),
    ]
