"""Makes amounts give `Money`. Their columns stay as they are, so no SQL is run."""

from django.db import migrations

import quotepart.core.db.money_fields


class Migration(migrations.Migration):
    dependencies = [
        ("ftth", "0002_alter_historicalline_starts_on_and_more"),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    model_name="historicalline",
                    name="subcontract_amount",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        decimal_places=3,
                        default_currency="EUR",
                        help_text="What the operator invoiced for building the drop cable.",
                        max_digits=15,
                        null=True,
                        verbose_name="subcontracted amount (€)",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalservice",
                    name="amount",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        decimal_places=3,
                        default_currency="EUR",
                        max_digits=10,
                        null=True,
                        verbose_name="quoted amount (€)",
                    ),
                ),
                migrations.AlterField(
                    model_name="line",
                    name="subcontract_amount",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        decimal_places=3,
                        default_currency="EUR",
                        help_text="What the operator invoiced for building the drop cable.",
                        max_digits=15,
                        null=True,
                        verbose_name="subcontracted amount (€)",
                    ),
                ),
                migrations.AlterField(
                    model_name="service",
                    name="amount",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        decimal_places=3,
                        default_currency="EUR",
                        max_digits=10,
                        null=True,
                        verbose_name="quoted amount (€)",
                    ),
                ),
            ]
        )
    ]
