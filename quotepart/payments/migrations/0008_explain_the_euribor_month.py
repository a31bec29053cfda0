"""Rewords a help text."""

from django.db import migrations

import quotepart.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("payments", "0007_carry_money"),
    ]

    operations = [
        migrations.AlterField(
            model_name="euribor",
            name="month",
            field=quotepart.core.fields.MonthField(
                help_text="Invoices use the rate of the month before their quarter: March's for April to June.",
                unique=True,
                verbose_name="month",
            ),
        ),
        migrations.AlterField(
            model_name="historicaleuribor",
            name="month",
            field=quotepart.core.fields.MonthField(
                db_index=True,
                help_text="Invoices use the rate of the month before their quarter: March's for April to June.",
                verbose_name="month",
            ),
        ),
    ]
