"""Adds reinforcements, and the rank of a connection within its day. No table is rebuilt."""

import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import quotepart.core.db.money_fields
import quotepart.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("extensions", "0003_carry_money"),
    ]

    operations = [
        migrations.AddField(
            model_name="connection",
            name="funded_reinforcement",
            field=models.ForeignKey(
                blank=True,
                help_text="If this customer paid to reinforce a stretch between it and the network.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="extensions.extension",
                verbose_name="funded reinforcement",
            ),
        ),
        migrations.AddField(
            model_name="connection",
            name="rank_in_day",
            field=models.PositiveSmallIntegerField(
                blank=True,
                help_text="If several customers were connected that day, 1 for the first. Those without a rank come last, by reference.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(9999),
                ],
                verbose_name="rank on that day",
            ),
        ),
        migrations.AddField(
            model_name="extension",
            name="reinforces",
            field=models.ForeignKey(
                blank=True,
                help_text="Only for a reinforcement. Its length is that of the reinforced stretch.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="reinforcements",
                to="extensions.extension",
                verbose_name="reinforced extension",
            ),
        ),
        migrations.AddField(
            model_name="extension",
            name="reinforces_from_m",
            field=quotepart.core.fields.NumberField(
                blank=True,
                decimal_places=2,
                help_text="From the reinforced extension's start. Leave empty for 0.",
                max_digits=9,
                null=True,
                verbose_name="start of the stretch (m)",
            ),
        ),
        migrations.AddField(
            model_name="historicalconnection",
            name="funded_reinforcement",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                help_text="If this customer paid to reinforce a stretch between it and the network.",
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="extensions.extension",
                verbose_name="funded reinforcement",
            ),
        ),
        migrations.AddField(
            model_name="historicalconnection",
            name="rank_in_day",
            field=models.PositiveSmallIntegerField(
                blank=True,
                help_text="If several customers were connected that day, 1 for the first. Those without a rank come last, by reference.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(9999),
                ],
                verbose_name="rank on that day",
            ),
        ),
        migrations.AddField(
            model_name="historicalextension",
            name="reinforces",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                help_text="Only for a reinforcement. Its length is that of the reinforced stretch.",
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="extensions.extension",
                verbose_name="reinforced extension",
            ),
        ),
        migrations.AddField(
            model_name="historicalextension",
            name="reinforces_from_m",
            field=quotepart.core.fields.NumberField(
                blank=True,
                decimal_places=2,
                help_text="From the reinforced extension's start. Leave empty for 0.",
                max_digits=9,
                null=True,
                verbose_name="start of the stretch (m)",
            ),
        ),
        migrations.AlterField(
            model_name="connection",
            name="funds_extension",
            field=models.BooleanField(
                default=False,
                help_text="This customer paid for the extension, alone or with others, and owes nothing for it.",
                verbose_name="funds the extension",
            ),
        ),
        migrations.AlterField(
            model_name="extension",
            name="cost",
            field=quotepart.core.db.money_fields.MoneyField(
                decimal_places=3,
                help_text="What its funders paid in all, before tax.",
                max_digits=15,
                verbose_name="cost",
            ),
        ),
        migrations.AlterField(
            model_name="historicalconnection",
            name="funds_extension",
            field=models.BooleanField(
                default=False,
                help_text="This customer paid for the extension, alone or with others, and owes nothing for it.",
                verbose_name="funds the extension",
            ),
        ),
        migrations.AlterField(
            model_name="historicalextension",
            name="cost",
            field=quotepart.core.db.money_fields.MoneyField(
                decimal_places=3,
                help_text="What its funders paid in all, before tax.",
                max_digits=15,
                verbose_name="cost",
            ),
        ),
    ]
