from typing import Any

from django.db import migrations, models

import quotepart.core.fields
from quotepart.core.backups import sequences


def keep_announcement_ids(apps: Any, schema_editor: Any) -> None:
    """Keep the ids of deleted announcements, which SQLite forgets when it rebuilds their table."""
    versions = apps.get_model("levy", "HistoricalAnnouncement").objects
    last_id = versions.aggregate(last=models.Max("id"))["last"]
    if last_id and schema_editor.connection.vendor == "sqlite":
        model = apps.get_model("levy", "Announcement")
        table = model._meta.db_table
        sequences.resume_after({table: last_id}, {table: model})


class Migration(migrations.Migration):
    dependencies = [
        ("levy", "0001_initial"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="announcement",
            name="one_announcement_a_day",
        ),
        migrations.AddField(
            model_name="historicalpoint",
            name="connection_kva",
            field=quotepart.core.fields.NumberField(
                blank=True,
                decimal_places=2,
                help_text="What the connection can physically carry. A peak above it gives a warning.",
                max_digits=9,
                null=True,
                validators=[quotepart.core.fields.validate_positive],
                verbose_name="connection capacity (kVA)",
            ),
        ),
        migrations.AddField(
            model_name="historicalsupply",
            name="ends_on",
            field=quotepart.core.fields.DayField(
                blank=True,
                help_text="The first day of a vacancy. Leave it empty if another supplier takes over.",
                null=True,
                verbose_name="ends on",
            ),
        ),
        migrations.AddField(
            model_name="point",
            name="connection_kva",
            field=quotepart.core.fields.NumberField(
                blank=True,
                decimal_places=2,
                help_text="What the connection can physically carry. A peak above it gives a warning.",
                max_digits=9,
                null=True,
                validators=[quotepart.core.fields.validate_positive],
                verbose_name="connection capacity (kVA)",
            ),
        ),
        migrations.AddField(
            model_name="supply",
            name="ends_on",
            field=quotepart.core.fields.DayField(
                blank=True,
                help_text="The first day of a vacancy. Leave it empty if another supplier takes over.",
                null=True,
                verbose_name="ends on",
            ),
        ),
        migrations.AddConstraint(
            model_name="announcement",
            constraint=models.UniqueConstraint(
                fields=("point", "received_on", "reason"), name="one_announcement_a_day_and_reason"
            ),
        ),
        migrations.RunPython(keep_announcement_ids, migrations.RunPython.noop),
    ]
