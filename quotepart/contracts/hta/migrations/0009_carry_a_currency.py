"""Gives grids and contracts a currency, and makes the sums of a contract follow it.

All that is stored is in euros, wherever the issuer is.
"""

from django.db import migrations

import quotepart.billing.models.issuer
import quotepart.core.choices
import quotepart.core.db.money_fields
import quotepart.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("hta", "0008_keep_letters"),
    ]

    operations = [
        migrations.AddField(
            model_name="contract",
            name="currency",
            field=quotepart.core.fields.CurrencyField(
                choices=quotepart.core.choices.currencies,
                default="EUR",
                editable=False,
                max_length=3,
                verbose_name="currency",
            ),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="historicalcontract",
            name="currency",
            field=quotepart.core.fields.CurrencyField(
                choices=quotepart.core.choices.currencies,
                default="EUR",
                editable=False,
                max_length=3,
                verbose_name="currency",
            ),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="historicaltariff",
            name="currency",
            field=quotepart.core.fields.CurrencyField(
                choices=quotepart.core.choices.currencies,
                default="EUR",
                help_text="All the prices are in it, and those of energy are in hundredths of it.",
                max_length=3,
                verbose_name="currency",
            ),
        ),
        migrations.AddField(
            model_name="tariff",
            name="currency",
            field=quotepart.core.fields.CurrencyField(
                choices=quotepart.core.choices.currencies,
                default="EUR",
                help_text="All the prices are in it, and those of energy are in hundredths of it.",
                max_length=3,
                verbose_name="currency",
            ),
        ),
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    model_name="historicaltariff",
                    name="currency",
                    field=quotepart.core.fields.CurrencyField(
                        choices=quotepart.core.choices.currencies,
                        default=quotepart.billing.models.issuer.read_office_currency,
                        help_text="All the prices are in it, and those of energy are in hundredths of it.",
                        max_length=3,
                        verbose_name="currency",
                    ),
                ),
                migrations.AlterField(
                    model_name="tariff",
                    name="currency",
                    field=quotepart.core.fields.CurrencyField(
                        choices=quotepart.core.choices.currencies,
                        default=quotepart.billing.models.issuer.read_office_currency,
                        help_text="All the prices are in it, and those of energy are in hundredths of it.",
                        max_length=3,
                        verbose_name="currency",
                    ),
                ),
                migrations.AlterField(
                    model_name="amendment",
                    name="works_cost",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        currency_from="contract",
                        decimal_places=3,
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
                        currency_from="contract",
                        decimal_places=3,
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
                        currency_from="contract",
                        decimal_places=3,
                        max_digits=15,
                        null=True,
                        verbose_name="amount claimed (€)",
                    ),
                ),
                migrations.AlterField(
                    model_name="compensation",
                    name="damage",
                    field=quotepart.core.db.money_fields.LedgerMoneyField(
                        currency_from="claim", verbose_name="damage agreed"
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalamendment",
                    name="works_cost",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        currency_from="contract",
                        decimal_places=3,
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
                        currency_from="contract",
                        decimal_places=3,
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
                        currency_from="contract",
                        decimal_places=3,
                        max_digits=15,
                        null=True,
                        verbose_name="amount claimed (€)",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalcompensation",
                    name="damage",
                    field=quotepart.core.db.money_fields.LedgerMoneyField(
                        currency_from="claim", verbose_name="damage agreed"
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalmeasure",
                    name="unpaid",
                    field=quotepart.core.db.money_fields.LedgerMoneyField(
                        currency_from="contract", verbose_name="unpaid"
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalsupplement",
                    name="cell_value",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        currency_from="contract",
                        decimal_places=3,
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
                        currency_from="contract",
                        decimal_places=3,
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
                        currency_from="contract",
                        decimal_places=3,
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
                        currency_from="contract",
                        decimal_places=3,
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
                        currency_from="contract",
                        decimal_places=3,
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
                        currency_from="contract", verbose_name="unpaid"
                    ),
                ),
                migrations.AlterField(
                    model_name="supplement",
                    name="cell_value",
                    field=quotepart.core.db.money_fields.OptionalMoneyField(
                        blank=True,
                        currency_from="contract",
                        decimal_places=3,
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
                        currency_from="contract",
                        decimal_places=3,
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
                        currency_from="contract",
                        decimal_places=3,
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
                        currency_from="contract",
                        decimal_places=3,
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
                        currency_from="contract",
                        decimal_places=3,
                        help_text="Due once it is lifted.",
                        max_digits=15,
                        null=True,
                        verbose_name="costs of resumption (€)",
                    ),
                ),
            ]
        ),
    ]
