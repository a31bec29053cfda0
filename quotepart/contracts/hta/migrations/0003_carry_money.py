"""Makes amounts give `Money`. Their columns stay as they are, so no SQL is run."""

from django.db import migrations

import quotepart.core.db.money_fields


class Migration(migrations.Migration):
    dependencies = [
        ("hta", "0002_alter_claim_declared_on_alter_claim_requested_on_and_more"),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    model_name="amendment",
                    name="works_cost",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        decimal_places=3,
                        default_currency="EUR",
                        help_text="Before the allowance of a sixth a year (2.2.1).",
                        max_digits=15,
                        null=True,
                        verbose_name="customer's share of the works (€)",
                    ),
                ),
                migrations.AlterField(
                    model_name="claim",
                    name="amount_agreed",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        decimal_places=3,
                        default_currency="EUR",
                        help_text="0 for a refusal.",
                        max_digits=15,
                        null=True,
                        verbose_name="damage agreed (€)",
                    ),
                ),
                migrations.AlterField(
                    model_name="claim",
                    name="amount_claimed",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        decimal_places=3,
                        default_currency="EUR",
                        max_digits=15,
                        null=True,
                        verbose_name="amount claimed (€)",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalamendment",
                    name="works_cost",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        decimal_places=3,
                        default_currency="EUR",
                        help_text="Before the allowance of a sixth a year (2.2.1).",
                        max_digits=15,
                        null=True,
                        verbose_name="customer's share of the works (€)",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalclaim",
                    name="amount_agreed",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        decimal_places=3,
                        default_currency="EUR",
                        help_text="0 for a refusal.",
                        max_digits=15,
                        null=True,
                        verbose_name="damage agreed (€)",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalclaim",
                    name="amount_claimed",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        decimal_places=3,
                        default_currency="EUR",
                        max_digits=15,
                        null=True,
                        verbose_name="amount claimed (€)",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalmeasure",
                    name="unpaid",
                    field=quotepart.core.db.money_fields.LedgerMoneyField(
                        default_currency="EUR", verbose_name="unpaid (€)"
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalsupplement",
                    name="cell_value",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        decimal_places=3,
                        default_currency="EUR",
                        max_digits=11,
                        null=True,
                        verbose_name="value of the cell (€)",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalsupplement",
                    name="feeder_value",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        decimal_places=3,
                        default_currency="EUR",
                        max_digits=11,
                        null=True,
                        verbose_name="value of the feeder (€)",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalsupplement",
                    name="yearly_price",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        decimal_places=3,
                        default_currency="EUR",
                        help_text="In its first year, for all of the site's points.",
                        max_digits=10,
                        null=True,
                        verbose_name="yearly price (€)",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalsuspension",
                    name="costs",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        decimal_places=3,
                        default_currency="EUR",
                        max_digits=15,
                        null=True,
                        verbose_name="costs of suspension (€)",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalsuspension",
                    name="resumption_costs",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        decimal_places=3,
                        default_currency="EUR",
                        help_text="Due once it is lifted.",
                        max_digits=15,
                        null=True,
                        verbose_name="costs of resumption (€)",
                    ),
                ),
                migrations.AlterField(
                    model_name="measure",
                    name="unpaid",
                    field=quotepart.core.db.money_fields.LedgerMoneyField(
                        default_currency="EUR", verbose_name="unpaid (€)"
                    ),
                ),
                migrations.AlterField(
                    model_name="supplement",
                    name="cell_value",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        decimal_places=3,
                        default_currency="EUR",
                        max_digits=11,
                        null=True,
                        verbose_name="value of the cell (€)",
                    ),
                ),
                migrations.AlterField(
                    model_name="supplement",
                    name="feeder_value",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        decimal_places=3,
                        default_currency="EUR",
                        max_digits=11,
                        null=True,
                        verbose_name="value of the feeder (€)",
                    ),
                ),
                migrations.AlterField(
                    model_name="supplement",
                    name="yearly_price",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        decimal_places=3,
                        default_currency="EUR",
                        help_text="In its first year, for all of the site's points.",
                        max_digits=10,
                        null=True,
                        verbose_name="yearly price (€)",
                    ),
                ),
                migrations.AlterField(
                    model_name="suspension",
                    name="costs",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        decimal_places=3,
                        default_currency="EUR",
                        max_digits=15,
                        null=True,
                        verbose_name="costs of suspension (€)",
                    ),
                ),
                migrations.AlterField(
                    model_name="suspension",
                    name="resumption_costs",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        decimal_places=3,
                        default_currency="EUR",
                        help_text="Due once it is lifted.",
                        max_digits=15,
                        null=True,
                        verbose_name="costs of resumption (€)",
                    ),
                ),
            ]
        )
    ]
