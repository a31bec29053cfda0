"""Makes amounts give `Money`. Their columns stay as they are, so no SQL is run."""

from django.db import migrations

import quotepart.core.db.money_fields


class Migration(migrations.Migration):
    dependencies = [
        ("extensions", "0002_alter_connection_standalone_cost_and_more"),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    model_name="extension",
                    name="cost",
                    field=quotepart.core.db.money_fields.MoneyField(
                        decimal_places=3,
                        help_text="What its funder paid, before tax.",
                        max_digits=15,
                        verbose_name="cost",
                    ),
                ),
                migrations.AlterField(
                    model_name="extension",
                    name="excluded_cost",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        decimal_places=3,
                        help_text="The part for substation equipment and service connections, which is not shared (§4).",
                        max_digits=15,
                        null=True,
                        verbose_name="excluded cost",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalextension",
                    name="cost",
                    field=quotepart.core.db.money_fields.MoneyField(
                        decimal_places=3,
                        help_text="What its funder paid, before tax.",
                        max_digits=15,
                        verbose_name="cost",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalextension",
                    name="excluded_cost",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        decimal_places=3,
                        help_text="The part for substation equipment and service connections, which is not shared (§4).",
                        max_digits=15,
                        null=True,
                        verbose_name="excluded cost",
                    ),
                ),
            ]
        )
    ]
