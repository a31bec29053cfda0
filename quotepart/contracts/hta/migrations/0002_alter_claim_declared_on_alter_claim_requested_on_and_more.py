import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import quotepart.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("hta", "0001_initial"),
        ("payments", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AlterField(
            model_name="claim",
            name="declared_on",
            field=quotepart.core.fields.DayField(
                blank=True,
                help_text="When the customer first told of the damage.",
                null=True,
                verbose_name="declared on",
            ),
        ),
        migrations.AlterField(
            model_name="claim",
            name="requested_on",
            field=quotepart.core.fields.DayField(
                blank=True,
                help_text="The request for compensation. You have 30 days to answer it.",
                null=True,
                verbose_name="request received on",
            ),
        ),
        migrations.AlterField(
            model_name="historicalclaim",
            name="declared_on",
            field=quotepart.core.fields.DayField(
                blank=True,
                help_text="When the customer first told of the damage.",
                null=True,
                verbose_name="declared on",
            ),
        ),
        migrations.AlterField(
            model_name="historicalclaim",
            name="requested_on",
            field=quotepart.core.fields.DayField(
                blank=True,
                help_text="The request for compensation. You have 30 days to answer it.",
                null=True,
                verbose_name="request received on",
            ),
        ),
        migrations.AlterField(
            model_name="historicalsupplement",
            name="cell_value",
            field=quotepart.core.fields.AmountField(
                blank=True,
                decimal_places=3,
                max_digits=11,
                null=True,
                verbose_name="value of the cell (€)",
            ),
        ),
        migrations.AlterField(
            model_name="historicalsupplement",
            name="feeder_value",
            field=quotepart.core.fields.AmountField(
                blank=True,
                decimal_places=3,
                max_digits=11,
                null=True,
                verbose_name="value of the feeder (€)",
            ),
        ),
        migrations.AlterField(
            model_name="historicalsupplement",
            name="yearly_price",
            field=quotepart.core.fields.AmountField(
                blank=True,
                decimal_places=3,
                help_text="In its first year, for all of the site's points.",
                max_digits=10,
                null=True,
                verbose_name="yearly price (€)",
            ),
        ),
        migrations.AlterField(
            model_name="supplement",
            name="cell_value",
            field=quotepart.core.fields.AmountField(
                blank=True,
                decimal_places=3,
                max_digits=11,
                null=True,
                verbose_name="value of the cell (€)",
            ),
        ),
        migrations.AlterField(
            model_name="supplement",
            name="feeder_value",
            field=quotepart.core.fields.AmountField(
                blank=True,
                decimal_places=3,
                max_digits=11,
                null=True,
                verbose_name="value of the feeder (€)",
            ),
        ),
        migrations.AlterField(
            model_name="supplement",
            name="yearly_price",
            field=quotepart.core.fields.AmountField(
                blank=True,
                decimal_places=3,
                help_text="In its first year, for all of the site's points.",
                max_digits=10,
                null=True,
                verbose_name="yearly price (€)",
            ),
        ),
        migrations.CreateModel(
            name="HistoricalLimitation",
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
                ("starts_on", quotepart.core.fields.DayField(verbose_name="starts on")),
                (
                    "ends_on",
                    quotepart.core.fields.DayField(blank=True, null=True, verbose_name="lifted on"),
                ),
                (
                    "max_kw",
                    models.PositiveIntegerField(
                        help_text="What is drawn above it is billed as overruns.",
                        validators=[quotepart.core.fields.validate_positive],
                        verbose_name="limit (kW)",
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
                        to="hta.contract",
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
                "verbose_name": "historical power limitation",
                "verbose_name_plural": "historical power limitations",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalMeasure",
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
                    "approval",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("submitted", "Awaiting approval"),
                            ("approved", "Approved"),
                            ("refused", "Refused"),
                        ],
                        default="draft",
                        editable=False,
                        max_length=10,
                        verbose_name="approval",
                    ),
                ),
                (
                    "refusal_reason",
                    models.TextField(blank=True, editable=False, verbose_name="reason for refusal"),
                ),
                (
                    "type",
                    models.CharField(
                        choices=[("suspension", "Suspension"), ("limitation", "Power limited")],
                        max_length=10,
                        verbose_name="type",
                    ),
                ),
                ("unpaid", quotepart.core.fields.MillionthsField(verbose_name="unpaid (€)")),
                ("max_kw", models.PositiveIntegerField(null=True, verbose_name="limit (kW)")),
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
                    "author",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="entered by",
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
                        to="hta.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "decided_by",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="decided by",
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
                    "notice",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="payments.reminder",
                        verbose_name="formal notice",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical measure for non-payment",
                "verbose_name_plural": "historical measures for non-payment",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Limitation",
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
                ("starts_on", quotepart.core.fields.DayField(verbose_name="starts on")),
                (
                    "ends_on",
                    quotepart.core.fields.DayField(blank=True, null=True, verbose_name="lifted on"),
                ),
                (
                    "max_kw",
                    models.PositiveIntegerField(
                        help_text="What is drawn above it is billed as overruns.",
                        validators=[quotepart.core.fields.validate_positive],
                        verbose_name="limit (kW)",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="limitations",
                        to="hta.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "power limitation",
                "verbose_name_plural": "power limitations",
                "ordering": ["-starts_on"],
            },
        ),
        migrations.CreateModel(
            name="Measure",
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
                    "approval",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("submitted", "Awaiting approval"),
                            ("approved", "Approved"),
                            ("refused", "Refused"),
                        ],
                        default="draft",
                        editable=False,
                        max_length=10,
                        verbose_name="approval",
                    ),
                ),
                (
                    "refusal_reason",
                    models.TextField(blank=True, editable=False, verbose_name="reason for refusal"),
                ),
                (
                    "type",
                    models.CharField(
                        choices=[("suspension", "Suspension"), ("limitation", "Power limited")],
                        max_length=10,
                        verbose_name="type",
                    ),
                ),
                ("unpaid", quotepart.core.fields.MillionthsField(verbose_name="unpaid (€)")),
                ("max_kw", models.PositiveIntegerField(null=True, verbose_name="limit (kW)")),
                (
                    "author",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="entered by",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="measures",
                        to="hta.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "decided_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="decided by",
                    ),
                ),
                (
                    "notice",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="payments.reminder",
                        verbose_name="formal notice",
                    ),
                ),
            ],
            options={
                "verbose_name": "measure for non-payment",
                "verbose_name_plural": "measures for non-payment",
                "ordering": ["-pk"],
            },
        ),
    ]
