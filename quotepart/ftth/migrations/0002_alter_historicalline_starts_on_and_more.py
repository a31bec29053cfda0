from django.db import migrations

import quotepart.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("ftth", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="historicalline",
            name="starts_on",
            field=quotepart.core.fields.DayField(db_index=True, verbose_name="starts on"),
        ),
        migrations.AlterField(
            model_name="historicalline",
            name="subcontract_amount",
            field=quotepart.core.fields.AmountField(
                blank=True,
                decimal_places=3,
                help_text="What the operator invoiced for building the drop cable.",
                max_digits=15,
                null=True,
                verbose_name="subcontracted amount (€)",
            ),
        ),
        migrations.AlterField(
            model_name="historicalline",
            name="takeover_paid_on",
            field=quotepart.core.fields.DayField(
                blank=True,
                help_text="Only for a payment that is not recorded here. It releases the restitution (§5.1).",
                null=True,
                verbose_name="takeover paid on",
            ),
        ),
        migrations.AlterField(
            model_name="historicalservice",
            name="amount",
            field=quotepart.core.fields.AmountField(
                blank=True,
                decimal_places=3,
                max_digits=10,
                null=True,
                verbose_name="quoted amount (€)",
            ),
        ),
        migrations.AlterField(
            model_name="line",
            name="starts_on",
            field=quotepart.core.fields.DayField(db_index=True, verbose_name="starts on"),
        ),
        migrations.AlterField(
            model_name="line",
            name="subcontract_amount",
            field=quotepart.core.fields.AmountField(
                blank=True,
                decimal_places=3,
                help_text="What the operator invoiced for building the drop cable.",
                max_digits=15,
                null=True,
                verbose_name="subcontracted amount (€)",
            ),
        ),
        migrations.AlterField(
            model_name="line",
            name="takeover_paid_on",
            field=quotepart.core.fields.DayField(
                blank=True,
                help_text="Only for a payment that is not recorded here. It releases the restitution (§5.1).",
                null=True,
                verbose_name="takeover paid on",
            ),
        ),
        migrations.AlterField(
            model_name="service",
            name="amount",
            field=quotepart.core.fields.AmountField(
                blank=True,
                decimal_places=3,
                max_digits=10,
                null=True,
                verbose_name="quoted amount (€)",
            ),
        ),
    ]
