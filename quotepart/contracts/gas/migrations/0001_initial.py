import django.core.validators
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import quotepart.core.choices
import quotepart.core.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("billing", "0002_stalepart_charge_unit_document_terms_and_more"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Contract",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "reference",
                    models.CharField(
                        help_text="Your own code for it. Imported files use it.",
                        max_length=64,
                        unique=True,
                        verbose_name="reference",
                    ),
                ),
                (
                    "tariff",
                    models.CharField(
                        choices=[
                            ("1", "Tariff 1"),
                            ("3", "Tariff 3"),
                            ("4", "Tariff 4"),
                            ("5", "Tariff 5"),
                            ("M", "Tariff M"),
                        ],
                        help_text="Editing corrects every month. For a change from a date, start a new contract.",
                        max_length=1,
                        verbose_name="tariff",
                    ),
                ),
                ("starts_on", quotepart.core.fields.DayField(verbose_name="starts on")),
                (
                    "ends_on",
                    quotepart.core.fields.DayField(
                        blank=True,
                        help_text="The first day no longer covered.",
                        null=True,
                        verbose_name="ends on",
                    ),
                ),
                (
                    "daily_readings",
                    models.BooleanField(
                        default=False,
                        help_text="The multiplier is then 1.",
                        verbose_name="daily readings",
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
                    "provisional_rate_cents",
                    quotepart.core.fields.SignedNumberField(
                        blank=True,
                        decimal_places=3,
                        help_text="The balancing rate until twelve months of readings are known.",
                        max_digits=7,
                        null=True,
                        verbose_name="provisional rate (¢/m³)",
                    ),
                ),
                (
                    "party",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="gas_contracts",
                        to="billing.party",
                        verbose_name="customer",
                    ),
                ),
            ],
            options={
                "verbose_name": "gas contract",
                "verbose_name_plural": "gas contracts",
                "ordering": ["reference"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalContract",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "reference",
                    models.CharField(
                        db_index=True,
                        help_text="Your own code for it. Imported files use it.",
                        max_length=64,
                        verbose_name="reference",
                    ),
                ),
                (
                    "tariff",
                    models.CharField(
                        choices=[
                            ("1", "Tariff 1"),
                            ("3", "Tariff 3"),
                            ("4", "Tariff 4"),
                            ("5", "Tariff 5"),
                            ("M", "Tariff M"),
                        ],
                        help_text="Editing corrects every month. For a change from a date, start a new contract.",
                        max_length=1,
                        verbose_name="tariff",
                    ),
                ),
                ("starts_on", quotepart.core.fields.DayField(verbose_name="starts on")),
                (
                    "ends_on",
                    quotepart.core.fields.DayField(
                        blank=True,
                        help_text="The first day no longer covered.",
                        null=True,
                        verbose_name="ends on",
                    ),
                ),
                (
                    "daily_readings",
                    models.BooleanField(
                        default=False,
                        help_text="The multiplier is then 1.",
                        verbose_name="daily readings",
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
                    "provisional_rate_cents",
                    quotepart.core.fields.SignedNumberField(
                        blank=True,
                        decimal_places=3,
                        help_text="The balancing rate until twelve months of readings are known.",
                        max_digits=7,
                        null=True,
                        verbose_name="provisional rate (¢/m³)",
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
                    "party",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="billing.party",
                        verbose_name="customer",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical gas contract",
                "verbose_name_plural": "historical gas contracts",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalReading",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "month",
                    quotepart.core.fields.MonthField(
                        help_text="Months before the contract's start count too.",
                        verbose_name="month",
                    ),
                ),
                (
                    "volume_m3",
                    quotepart.core.fields.NumberField(
                        decimal_places=2, max_digits=11, verbose_name="volume (m³)"
                    ),
                ),
                (
                    "peak_day_m3",
                    quotepart.core.fields.NumberField(
                        blank=True,
                        decimal_places=2,
                        help_text="Tariff 4 needs it from November to March.",
                        max_digits=11,
                        null=True,
                        verbose_name="highest day (m³)",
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
                    "contract",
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
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical gas reading",
                "verbose_name_plural": "historical gas readings",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalTariff",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "tariff",
                    models.CharField(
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
                (
                    "valid_from",
                    quotepart.core.fields.DayField(
                        help_text="A month takes the prices valid on its 1st.",
                        verbose_name="valid from",
                    ),
                ),
                (
                    "currency",
                    quotepart.core.fields.CurrencyField(
                        choices=quotepart.core.choices.currencies,
                        max_length=3,
                        verbose_name="currency",
                    ),
                ),
                (
                    "peak_cents",
                    quotepart.core.fields.NumberField(
                        decimal_places=4, max_digits=10, verbose_name="peak price (¢/m³)"
                    ),
                ),
                (
                    "winter_cents",
                    quotepart.core.fields.NumberField(
                        decimal_places=4, max_digits=10, verbose_name="winter price (¢/m³)"
                    ),
                ),
                (
                    "td_max_percent",
                    quotepart.core.fields.NumberField(
                        blank=True,
                        decimal_places=3,
                        max_digits=6,
                        null=True,
                        validators=[
                            quotepart.core.fields.validate_positive,
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="highest bundled reduction (%)",
                    ),
                ),
                (
                    "d_max_percent",
                    quotepart.core.fields.NumberField(
                        blank=True,
                        decimal_places=3,
                        max_digits=6,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(100)],
                        verbose_name="highest reduction on distribution (%)",
                    ),
                ),
                (
                    "block_limits_m3",
                    quotepart.core.fields.NumbersField(
                        blank=True,
                        help_text="Each block's upper limit in a month, separated by /: 10000/50000.",
                        max_length=200,
                        verbose_name="block limits (m³)",
                    ),
                ),
                (
                    "block_cents",
                    quotepart.core.fields.NumbersField(
                        blank=True,
                        help_text="One more than the limits, since the last block has none.",
                        max_length=200,
                        verbose_name="block prices (¢/m³)",
                    ),
                ),
                (
                    "is_historical",
                    models.BooleanField(
                        default=False,
                        help_text="Billing on it then gives a warning.",
                        verbose_name="historical",
                    ),
                ),
                ("source", models.CharField(blank=True, max_length=200, verbose_name="source")),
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
            ],
            options={
                "verbose_name": "historical gas tariff",
                "verbose_name_plural": "historical gas tariffs",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Tariff",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "tariff",
                    models.CharField(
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
                (
                    "valid_from",
                    quotepart.core.fields.DayField(
                        help_text="A month takes the prices valid on its 1st.",
                        verbose_name="valid from",
                    ),
                ),
                (
                    "currency",
                    quotepart.core.fields.CurrencyField(
                        choices=quotepart.core.choices.currencies,
                        max_length=3,
                        verbose_name="currency",
                    ),
                ),
                (
                    "peak_cents",
                    quotepart.core.fields.NumberField(
                        decimal_places=4, max_digits=10, verbose_name="peak price (¢/m³)"
                    ),
                ),
                (
                    "winter_cents",
                    quotepart.core.fields.NumberField(
                        decimal_places=4, max_digits=10, verbose_name="winter price (¢/m³)"
                    ),
                ),
                (
                    "td_max_percent",
                    quotepart.core.fields.NumberField(
                        blank=True,
                        decimal_places=3,
                        max_digits=6,
                        null=True,
                        validators=[
                            quotepart.core.fields.validate_positive,
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="highest bundled reduction (%)",
                    ),
                ),
                (
                    "d_max_percent",
                    quotepart.core.fields.NumberField(
                        blank=True,
                        decimal_places=3,
                        max_digits=6,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(100)],
                        verbose_name="highest reduction on distribution (%)",
                    ),
                ),
                (
                    "block_limits_m3",
                    quotepart.core.fields.NumbersField(
                        blank=True,
                        help_text="Each block's upper limit in a month, separated by /: 10000/50000.",
                        max_length=200,
                        verbose_name="block limits (m³)",
                    ),
                ),
                (
                    "block_cents",
                    quotepart.core.fields.NumbersField(
                        blank=True,
                        help_text="One more than the limits, since the last block has none.",
                        max_length=200,
                        verbose_name="block prices (¢/m³)",
                    ),
                ),
                (
                    "is_historical",
                    models.BooleanField(
                        default=False,
                        help_text="Billing on it then gives a warning.",
                        verbose_name="historical",
                    ),
                ),
                ("source", models.CharField(blank=True, max_length=200, verbose_name="source")),
            ],
            options={
                "verbose_name": "gas tariff",
                "verbose_name_plural": "gas tariffs",
                "ordering": ["tariff", "-valid_from"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("tariff", "valid_from"), name="one_gas_tariff_a_day"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Reading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "month",
                    quotepart.core.fields.MonthField(
                        help_text="Months before the contract's start count too.",
                        verbose_name="month",
                    ),
                ),
                (
                    "volume_m3",
                    quotepart.core.fields.NumberField(
                        decimal_places=2, max_digits=11, verbose_name="volume (m³)"
                    ),
                ),
                (
                    "peak_day_m3",
                    quotepart.core.fields.NumberField(
                        blank=True,
                        decimal_places=2,
                        help_text="Tariff 4 needs it from November to March.",
                        max_digits=11,
                        null=True,
                        verbose_name="highest day (m³)",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="gas.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "gas reading",
                "verbose_name_plural": "gas readings",
                "ordering": ["-month"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("contract", "month"), name="one_gas_reading_a_month"
                    )
                ],
            },
        ),
    ]
