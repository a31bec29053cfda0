from django.db import migrations

import quotepart.billing.models.issuer
import quotepart.core.choices
import quotepart.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("gas", "0003_dated_changes"),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    model_name="historicaltariff",
                    name="currency",
                    field=quotepart.core.fields.CurrencyField(
                        choices=quotepart.core.choices.currencies,
                        default=quotepart.billing.models.issuer.read_office_currency,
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
                        max_length=3,
                        verbose_name="currency",
                    ),
                ),
            ]
        ),
    ]
