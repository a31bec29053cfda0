"""Adds the ECB rate to late payment terms, and takes defaults from the issuer's territory."""

import django.core.validators
from django.db import migrations

import quotepart.billing.models.issuer
import quotepart.core.choices
import quotepart.core.db.money_fields
import quotepart.core.fields
import quotepart.payments.models.rates


class Migration(migrations.Migration):
    dependencies = [
        ("payments", "0008_explain_the_euribor_month"),
    ]

    operations = [
        migrations.AddField(
            model_name="historicallateterms",
            name="ecb_percent",
            field=quotepart.core.fields.NumberField(
                blank=True,
                decimal_places=3,
                help_text="Public buyers' interest starts from it. Take that of 1 January or 1 July.",
                max_digits=6,
                null=True,
                validators=[django.core.validators.MaxValueValidator(100)],
                verbose_name="ECB refinancing rate (%)",
            ),
        ),
        migrations.AddField(
            model_name="lateterms",
            name="ecb_percent",
            field=quotepart.core.fields.NumberField(
                blank=True,
                decimal_places=3,
                help_text="Public buyers' interest starts from it. Take that of 1 January or 1 July.",
                max_digits=6,
                null=True,
                validators=[django.core.validators.MaxValueValidator(100)],
                verbose_name="ECB refinancing rate (%)",
            ),
        ),
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    model_name="historicallateterms",
                    name="currency",
                    field=quotepart.core.fields.CurrencyField(
                        choices=quotepart.core.choices.currencies,
                        default=quotepart.billing.models.issuer.read_office_currency,
                        max_length=3,
                        verbose_name="currency",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicallateterms",
                    name="minimum",
                    field=quotepart.core.db.money_fields.MoneyField(
                        decimal_places=3,
                        default=quotepart.payments.models.rates.find_default_minimum,
                        help_text="For each late invoice. Enter it anew each year, once indexed.",
                        max_digits=15,
                        verbose_name="minimum",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicallateterms",
                    name="multiple",
                    field=quotepart.core.fields.NumberField(
                        decimal_places=2,
                        default=quotepart.payments.models.rates.find_default_multiple,
                        help_text="Late interest is this many times the legal rate.",
                        max_digits=4,
                        verbose_name="multiple",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicallateterms",
                    name="recovery_fee",
                    field=quotepart.core.db.money_fields.MoneyField(
                        decimal_places=3,
                        default=quotepart.payments.models.rates.find_default_recovery_fee,
                        help_text="Private individuals do not owe it.",
                        max_digits=15,
                        verbose_name="recovery fee",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalpayment",
                    name="currency",
                    field=quotepart.core.fields.CurrencyField(
                        choices=quotepart.core.choices.currencies,
                        default=quotepart.billing.models.issuer.read_office_currency,
                        max_length=3,
                        verbose_name="currency",
                    ),
                ),
                migrations.AlterField(
                    model_name="lateterms",
                    name="currency",
                    field=quotepart.core.fields.CurrencyField(
                        choices=quotepart.core.choices.currencies,
                        default=quotepart.billing.models.issuer.read_office_currency,
                        max_length=3,
                        verbose_name="currency",
                    ),
                ),
                migrations.AlterField(
                    model_name="lateterms",
                    name="minimum",
                    field=quotepart.core.db.money_fields.MoneyField(
                        decimal_places=3,
                        default=quotepart.payments.models.rates.find_default_minimum,
                        help_text="For each late invoice. Enter it anew each year, once indexed.",
                        max_digits=15,
                        verbose_name="minimum",
                    ),
                ),
                migrations.AlterField(
                    model_name="lateterms",
                    name="multiple",
                    field=quotepart.core.fields.NumberField(
                        decimal_places=2,
                        default=quotepart.payments.models.rates.find_default_multiple,
                        help_text="Late interest is this many times the legal rate.",
                        max_digits=4,
                        verbose_name="multiple",
                    ),
                ),
                migrations.AlterField(
                    model_name="lateterms",
                    name="recovery_fee",
                    field=quotepart.core.db.money_fields.MoneyField(
                        decimal_places=3,
                        default=quotepart.payments.models.rates.find_default_recovery_fee,
                        help_text="Private individuals do not owe it.",
                        max_digits=15,
                        verbose_name="recovery fee",
                    ),
                ),
                migrations.AlterField(
                    model_name="payment",
                    name="currency",
                    field=quotepart.core.fields.CurrencyField(
                        choices=quotepart.core.choices.currencies,
                        default=quotepart.billing.models.issuer.read_office_currency,
                        max_length=3,
                        verbose_name="currency",
                    ),
                ),
            ]
        ),
    ]
