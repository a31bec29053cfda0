"""Makes amounts give `Money`. Their columns stay as they are, so no SQL is run."""

from decimal import Decimal

from django.db import migrations

import quotepart.core.db.money_fields
import quotepart.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("payments", "0006_mark_the_unchecked_past"),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    model_name="balance",
                    name="outstanding",
                    field=quotepart.core.db.money_fields.LedgerMoneyField(
                        verbose_name="left to settle"
                    ),
                ),
                migrations.AlterField(
                    model_name="historicallateterms",
                    name="minimum",
                    field=quotepart.core.db.money_fields.MoneyField(
                        decimal_places=3,
                        default=Decimal("36.74"),
                        help_text="For each late invoice. Enter it anew each year, once indexed.",
                        max_digits=15,
                        verbose_name="minimum",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicallateterms",
                    name="recovery_fee",
                    field=quotepart.core.db.money_fields.MoneyField(
                        decimal_places=3,
                        default=Decimal("40"),
                        help_text="Private individuals do not owe it.",
                        max_digits=15,
                        verbose_name="recovery fee",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalpayment",
                    name="amount",
                    field=quotepart.core.db.money_fields.LedgerMoneyField(
                        help_text="Negative for money that you paid out.", verbose_name="amount"
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalpayment",
                    name="unmatched",
                    field=quotepart.core.db.money_fields.LedgerMoneyField(
                        default=0, editable=False, verbose_name="left to match"
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalpayout",
                    name="amount",
                    field=quotepart.core.db.money_fields.LedgerMoneyField(
                        validators=[quotepart.core.fields.validate_positive], verbose_name="amount"
                    ),
                ),
                migrations.AlterField(
                    model_name="lateterms",
                    name="minimum",
                    field=quotepart.core.db.money_fields.MoneyField(
                        decimal_places=3,
                        default=Decimal("36.74"),
                        help_text="For each late invoice. Enter it anew each year, once indexed.",
                        max_digits=15,
                        verbose_name="minimum",
                    ),
                ),
                migrations.AlterField(
                    model_name="lateterms",
                    name="recovery_fee",
                    field=quotepart.core.db.money_fields.MoneyField(
                        decimal_places=3,
                        default=Decimal("40"),
                        help_text="Private individuals do not owe it.",
                        max_digits=15,
                        verbose_name="recovery fee",
                    ),
                ),
                migrations.AlterField(
                    model_name="order",
                    name="amount",
                    field=quotepart.core.db.money_fields.LedgerMoneyField(default_currency="EUR"),
                ),
                migrations.AlterField(
                    model_name="payment",
                    name="amount",
                    field=quotepart.core.db.money_fields.LedgerMoneyField(
                        help_text="Negative for money that you paid out.", verbose_name="amount"
                    ),
                ),
                migrations.AlterField(
                    model_name="payment",
                    name="unmatched",
                    field=quotepart.core.db.money_fields.LedgerMoneyField(
                        default=0, editable=False, verbose_name="left to match"
                    ),
                ),
                migrations.AlterField(
                    model_name="payout",
                    name="amount",
                    field=quotepart.core.db.money_fields.LedgerMoneyField(
                        validators=[quotepart.core.fields.validate_positive], verbose_name="amount"
                    ),
                ),
                migrations.AlterField(
                    model_name="reminder",
                    name="amount",
                    field=quotepart.core.db.money_fields.LedgerMoneyField(verbose_name="amount"),
                ),
                migrations.AlterField(
                    model_name="sepafile",
                    name="total",
                    field=quotepart.core.db.money_fields.LedgerMoneyField(
                        default_currency="EUR", verbose_name="total"
                    ),
                ),
            ]
        )
    ]
