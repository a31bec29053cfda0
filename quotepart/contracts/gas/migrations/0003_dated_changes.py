import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import quotepart.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("gas", "0002_fixed_and_minimum_charges"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AlterField(
            model_name="contract",
            name="tariff",
            field=models.CharField(
                choices=[
                    ("1", "Tariff 1"),
                    ("3", "Tariff 3"),
                    ("4", "Tariff 4"),
                    ("5", "Tariff 5"),
                    ("M", "Tariff M"),
                ],
                max_length=1,
                verbose_name="tariff",
            ),
        ),
        migrations.AlterField(
            model_name="historicalcontract",
            name="tariff",
            field=models.CharField(
                choices=[
                    ("1", "Tariff 1"),
                    ("3", "Tariff 3"),
                    ("4", "Tariff 4"),
                    ("5", "Tariff 5"),
                    ("M", "Tariff M"),
                ],
                max_length=1,
                verbose_name="tariff",
            ),
        ),
        migrations.CreateModel(
            name="HistoricalContractChange",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "changed_on",
                    quotepart.core.fields.DayField(
                        help_text="The first day of the new values.", verbose_name="changed on"
                    ),
                ),
                (
                    "tariff",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("1", "Tariff 1"),
                            ("3", "Tariff 3"),
                            ("4", "Tariff 4"),
                            ("5", "Tariff 5"),
                            ("M", "Tariff M"),
                        ],
                        max_length=1,
                        null=True,
                        verbose_name="tariff",
                    ),
                ),
                (
                    "td_reduction_percent",
                    quotepart.core.fields.NumberField(
                        blank=True,
                        decimal_places=3,
                        help_text="On transport and distribution together. It is converted for distribution.",
                        max_digits=6,
                        null=True,
                        verbose_name="bundled reduction (%)",
                    ),
                ),
                (
                    "daily_readings",
                    models.BooleanField(
                        blank=True,
                        help_text="The multiplier is then 1.",
                        null=True,
                        verbose_name="daily readings",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "subject",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="gas.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical change of a gas contract",
                "verbose_name_plural": "historical changes of gas contracts",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="ContractChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "changed_on",
                    quotepart.core.fields.DayField(
                        help_text="The first day of the new values.", verbose_name="changed on"
                    ),
                ),
                (
                    "tariff",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("1", "Tariff 1"),
                            ("3", "Tariff 3"),
                            ("4", "Tariff 4"),
                            ("5", "Tariff 5"),
                            ("M", "Tariff M"),
                        ],
                        max_length=1,
                        null=True,
                        verbose_name="tariff",
                    ),
                ),
                (
                    "td_reduction_percent",
                    quotepart.core.fields.NumberField(
                        blank=True,
                        decimal_places=3,
                        help_text="On transport and distribution together. It is converted for distribution.",
                        max_digits=6,
                        null=True,
                        verbose_name="bundled reduction (%)",
                    ),
                ),
                (
                    "daily_readings",
                    models.BooleanField(
                        blank=True,
                        help_text="The multiplier is then 1.",
                        null=True,
                        verbose_name="daily readings",
                    ),
                ),
                (
                    "subject",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="changes",
                        to="gas.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "change of a gas contract",
                "verbose_name_plural": "changes of gas contracts",
                "ordering": ["changed_on", "pk"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(
                        fields=("subject", "changed_on"), name="one_gas_contractchange_a_day"
                    )
                ],
            },
        ),
    ]
