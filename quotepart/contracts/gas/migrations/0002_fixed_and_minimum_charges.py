from django.db import migrations

import quotepart.core.db.money_fields


class Migration(migrations.Migration):
    dependencies = [
        ("gas", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="historicaltariff",
            name="fixed_monthly",
            field=quotepart.core.db.money_fields.OptionalMoneyField(
                blank=True,
                decimal_places=3,
                help_text="It is due in full for every month begun, and bears no reduction.",
                max_digits=15,
                null=True,
                verbose_name="fixed monthly charge",
            ),
        ),
        migrations.AddField(
            model_name="historicaltariff",
            name="minimum_monthly",
            field=quotepart.core.db.money_fields.OptionalMoneyField(
                blank=True,
                decimal_places=3,
                help_text="Distribution, after its reduction, is topped up to this amount.",
                max_digits=15,
                null=True,
                verbose_name="monthly minimum",
            ),
        ),
        migrations.AddField(
            model_name="tariff",
            name="fixed_monthly",
            field=quotepart.core.db.money_fields.OptionalMoneyField(
                blank=True,
                decimal_places=3,
                help_text="It is due in full for every month begun, and bears no reduction.",
                max_digits=15,
                null=True,
                verbose_name="fixed monthly charge",
            ),
        ),
        migrations.AddField(
            model_name="tariff",
            name="minimum_monthly",
            field=quotepart.core.db.money_fields.OptionalMoneyField(
                blank=True,
                decimal_places=3,
                help_text="Distribution, after its reduction, is topped up to this amount.",
                max_digits=15,
                null=True,
                verbose_name="monthly minimum",
            ),
        ),
    ]
