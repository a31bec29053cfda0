"""Makes amounts give `Money`. Their columns stay as they are, so no SQL is run."""

from django.db import migrations

import quotepart.core.db.money_fields


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0003_change_influence"),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    model_name="document",
                    name="net",
                    field=quotepart.core.db.money_fields.LedgerMoneyField(
                        verbose_name="before tax"
                    ),
                ),
                migrations.AlterField(
                    model_name="document",
                    name="tax",
                    field=quotepart.core.db.money_fields.LedgerMoneyField(verbose_name="VAT"),
                ),
                migrations.AlterField(
                    model_name="document",
                    name="total",
                    field=quotepart.core.db.money_fields.LedgerMoneyField(verbose_name="total"),
                ),
            ]
        )
    ]
