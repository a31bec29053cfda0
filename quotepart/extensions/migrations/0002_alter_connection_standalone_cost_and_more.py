from django.db import migrations

import quotepart.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("extensions", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="connection",
            name="standalone_cost",
            field=quotepart.core.fields.AmountField(
                blank=True,
                decimal_places=3,
                help_text="What connecting would cost without the earlier works, in the extension's currency. The customer never pays more (§4).",
                max_digits=15,
                null=True,
                verbose_name="standalone cost",
            ),
        ),
        migrations.AlterField(
            model_name="historicalconnection",
            name="standalone_cost",
            field=quotepart.core.fields.AmountField(
                blank=True,
                decimal_places=3,
                help_text="What connecting would cost without the earlier works, in the extension's currency. The customer never pays more (§4).",
                max_digits=15,
                null=True,
                verbose_name="standalone cost",
            ),
        ),
    ]
