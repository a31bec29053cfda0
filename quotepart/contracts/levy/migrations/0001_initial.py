import django.core.validators
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import quotepart.core.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("billing", "0002_stalepart_charge_unit_document_terms_and_more"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Year",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("year", quotepart.core.fields.YearField(unique=True, verbose_name="year")),
                (
                    "coefficient",
                    quotepart.core.fields.NumberField(
                        decimal_places=6,
                        help_text="It multiplies the amounts of 2001, as 1.6537 does in 2024.",
                        max_digits=9,
                        validators=[
                            quotepart.core.fields.validate_positive,
                            django.core.validators.MaxValueValidator(10),
                        ],
                        verbose_name="coefficient",
                    ),
                ),
                ("source", models.CharField(blank=True, max_length=200, verbose_name="source")),
            ],
            options={
                "verbose_name": "levy indexation",
                "verbose_name_plural": "levy indexations",
                "ordering": ["-year"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalPoint",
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
                    "voltage",
                    models.CharField(
                        choices=[("low", "Low voltage"), ("high", "High voltage")],
                        max_length=4,
                        verbose_name="voltage",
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
                    "power_kva",
                    quotepart.core.fields.NumberField(
                        blank=True,
                        decimal_places=2,
                        help_text="As at the start. Record a later change as an announcement.",
                        max_digits=9,
                        null=True,
                        validators=[quotepart.core.fields.validate_positive],
                        verbose_name="connection power (kVA)",
                    ),
                ),
                (
                    "protection",
                    models.CharField(
                        blank=True,
                        choices=[("fuse", "Fuses"), ("breaker", "Circuit breaker")],
                        help_text="Without a connection power, the protection gives it.",
                        max_length=7,
                        verbose_name="protection",
                    ),
                ),
                (
                    "rating_a",
                    quotepart.core.fields.NumberField(
                        blank=True,
                        decimal_places=1,
                        max_digits=5,
                        null=True,
                        validators=[quotepart.core.fields.validate_positive],
                        verbose_name="rating (A)",
                    ),
                ),
                (
                    "wiring",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("1x230", "1 × 230 V"),
                            ("3x230", "3 × 230 V"),
                            ("3x400", "3 × 400 V + N"),
                        ],
                        max_length=5,
                        verbose_name="wiring",
                    ),
                ),
                (
                    "traction",
                    models.BooleanField(
                        default=False,
                        help_text="Rail, tram or metro traction is exempt.",
                        verbose_name="traction",
                    ),
                ),
                (
                    "address",
                    models.CharField(
                        blank=True, db_index=True, max_length=150, verbose_name="address"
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
                    "customer",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="Who gets the yearly letter. Without one, it goes to the supplier.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="billing.party",
                        verbose_name="customer",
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
                "verbose_name": "historical supply point",
                "verbose_name_plural": "historical supply points",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalYear",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("year", quotepart.core.fields.YearField(db_index=True, verbose_name="year")),
                (
                    "coefficient",
                    quotepart.core.fields.NumberField(
                        decimal_places=6,
                        help_text="It multiplies the amounts of 2001, as 1.6537 does in 2024.",
                        max_digits=9,
                        validators=[
                            quotepart.core.fields.validate_positive,
                            django.core.validators.MaxValueValidator(10),
                        ],
                        verbose_name="coefficient",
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
                "verbose_name": "historical levy indexation",
                "verbose_name_plural": "historical levy indexations",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Point",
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
                    "voltage",
                    models.CharField(
                        choices=[("low", "Low voltage"), ("high", "High voltage")],
                        max_length=4,
                        verbose_name="voltage",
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
                    "power_kva",
                    quotepart.core.fields.NumberField(
                        blank=True,
                        decimal_places=2,
                        help_text="As at the start. Record a later change as an announcement.",
                        max_digits=9,
                        null=True,
                        validators=[quotepart.core.fields.validate_positive],
                        verbose_name="connection power (kVA)",
                    ),
                ),
                (
                    "protection",
                    models.CharField(
                        blank=True,
                        choices=[("fuse", "Fuses"), ("breaker", "Circuit breaker")],
                        help_text="Without a connection power, the protection gives it.",
                        max_length=7,
                        verbose_name="protection",
                    ),
                ),
                (
                    "rating_a",
                    quotepart.core.fields.NumberField(
                        blank=True,
                        decimal_places=1,
                        max_digits=5,
                        null=True,
                        validators=[quotepart.core.fields.validate_positive],
                        verbose_name="rating (A)",
                    ),
                ),
                (
                    "wiring",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("1x230", "1 × 230 V"),
                            ("3x230", "3 × 230 V"),
                            ("3x400", "3 × 400 V + N"),
                        ],
                        max_length=5,
                        verbose_name="wiring",
                    ),
                ),
                (
                    "traction",
                    models.BooleanField(
                        default=False,
                        help_text="Rail, tram or metro traction is exempt.",
                        verbose_name="traction",
                    ),
                ),
                (
                    "address",
                    models.CharField(
                        blank=True, db_index=True, max_length=150, verbose_name="address"
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        blank=True,
                        help_text="Who gets the yearly letter. Without one, it goes to the supplier.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="levy_points",
                        to="billing.party",
                        verbose_name="customer",
                    ),
                ),
            ],
            options={
                "verbose_name": "supply point",
                "verbose_name_plural": "supply points",
                "ordering": ["reference"],
            },
        ),
        migrations.CreateModel(
            name="Peak",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", quotepart.core.fields.MonthField(db_index=True, verbose_name="month")),
                (
                    "peak_kva",
                    quotepart.core.fields.NumberField(
                        blank=True,
                        decimal_places=2,
                        help_text="As metered. Without it, give the active peak and cos φ.",
                        max_digits=9,
                        null=True,
                        verbose_name="apparent peak (kVA)",
                    ),
                ),
                (
                    "peak_kw",
                    quotepart.core.fields.NumberField(
                        blank=True,
                        decimal_places=2,
                        max_digits=9,
                        null=True,
                        verbose_name="active peak (kW)",
                    ),
                ),
                (
                    "cos_phi",
                    quotepart.core.fields.NumberField(
                        blank=True,
                        decimal_places=4,
                        max_digits=5,
                        null=True,
                        validators=[
                            quotepart.core.fields.validate_positive,
                            django.core.validators.MaxValueValidator(1),
                        ],
                        verbose_name="cos φ",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="peaks",
                        to="levy.point",
                        verbose_name="supply point",
                    ),
                ),
            ],
            options={
                "verbose_name": "monthly peak",
                "verbose_name_plural": "monthly peaks",
                "ordering": ["-month"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalSupply",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "starts_on",
                    quotepart.core.fields.DayField(
                        help_text="The supplier that holds the point on the 1st owes the month.",
                        verbose_name="starts on",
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
                        verbose_name="supplier",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="levy.point",
                        verbose_name="supply point",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical supplier of a point",
                "verbose_name_plural": "historical suppliers of points",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalPeak",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("month", quotepart.core.fields.MonthField(db_index=True, verbose_name="month")),
                (
                    "peak_kva",
                    quotepart.core.fields.NumberField(
                        blank=True,
                        decimal_places=2,
                        help_text="As metered. Without it, give the active peak and cos φ.",
                        max_digits=9,
                        null=True,
                        verbose_name="apparent peak (kVA)",
                    ),
                ),
                (
                    "peak_kw",
                    quotepart.core.fields.NumberField(
                        blank=True,
                        decimal_places=2,
                        max_digits=9,
                        null=True,
                        verbose_name="active peak (kW)",
                    ),
                ),
                (
                    "cos_phi",
                    quotepart.core.fields.NumberField(
                        blank=True,
                        decimal_places=4,
                        max_digits=5,
                        null=True,
                        validators=[
                            quotepart.core.fields.validate_positive,
                            django.core.validators.MaxValueValidator(1),
                        ],
                        verbose_name="cos φ",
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
                    "point",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="levy.point",
                        verbose_name="supply point",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical monthly peak",
                "verbose_name_plural": "historical monthly peaks",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalAnnouncement",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "received_on",
                    quotepart.core.fields.DayField(
                        help_text="An annual one received by 30 June holds from the next 1 January.",
                        verbose_name="received on",
                    ),
                ),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("annual", "Annual announcement"),
                            ("reinforcement", "Reinforcement"),
                            ("move_in", "Move-in or switch"),
                        ],
                        max_length=15,
                        verbose_name="reason",
                    ),
                ),
                (
                    "power_kva",
                    quotepart.core.fields.NumberField(
                        decimal_places=2,
                        max_digits=9,
                        validators=[quotepart.core.fields.validate_positive],
                        verbose_name="power (kVA)",
                    ),
                ),
                (
                    "effective_on",
                    quotepart.core.fields.DayField(
                        blank=True,
                        help_text="The day of the reinforcement, of the move-in or of the switch.",
                        null=True,
                        verbose_name="effective on",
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
                    "point",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="levy.point",
                        verbose_name="supply point",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical announcement of power",
                "verbose_name_plural": "historical announcements of power",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Announcement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "received_on",
                    quotepart.core.fields.DayField(
                        help_text="An annual one received by 30 June holds from the next 1 January.",
                        verbose_name="received on",
                    ),
                ),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("annual", "Annual announcement"),
                            ("reinforcement", "Reinforcement"),
                            ("move_in", "Move-in or switch"),
                        ],
                        max_length=15,
                        verbose_name="reason",
                    ),
                ),
                (
                    "power_kva",
                    quotepart.core.fields.NumberField(
                        decimal_places=2,
                        max_digits=9,
                        validators=[quotepart.core.fields.validate_positive],
                        verbose_name="power (kVA)",
                    ),
                ),
                (
                    "effective_on",
                    quotepart.core.fields.DayField(
                        blank=True,
                        help_text="The day of the reinforcement, of the move-in or of the switch.",
                        null=True,
                        verbose_name="effective on",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="announcements",
                        to="levy.point",
                        verbose_name="supply point",
                    ),
                ),
            ],
            options={
                "verbose_name": "announcement of power",
                "verbose_name_plural": "announcements of power",
                "ordering": ["-received_on"],
            },
        ),
        migrations.CreateModel(
            name="Supply",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "starts_on",
                    quotepart.core.fields.DayField(
                        help_text="The supplier that holds the point on the 1st owes the month.",
                        verbose_name="starts on",
                    ),
                ),
                (
                    "party",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="levy_supplies",
                        to="billing.party",
                        verbose_name="supplier",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="supplies",
                        to="levy.point",
                        verbose_name="supply point",
                    ),
                ),
            ],
            options={
                "verbose_name": "supplier of a point",
                "verbose_name_plural": "suppliers of points",
                "ordering": ["point_id", "starts_on"],
            },
        ),
        migrations.AddIndex(
            model_name="point",
            index=models.Index(
                condition=models.Q(("voltage", "high")),
                fields=["reference"],
                name="high_voltage_points",
            ),
        ),
        migrations.AddConstraint(
            model_name="peak",
            constraint=models.UniqueConstraint(fields=("point", "month"), name="one_peak_a_month"),
        ),
        migrations.AddConstraint(
            model_name="announcement",
            constraint=models.UniqueConstraint(
                fields=("point", "received_on"), name="one_announcement_a_day"
            ),
        ),
        migrations.AddIndex(
            model_name="supply",
            index=models.Index(fields=["party", "point", "starts_on"], name="points_of_a_supplier"),
        ),
        migrations.AddConstraint(
            model_name="supply",
            constraint=models.UniqueConstraint(
                fields=("point", "starts_on"), name="one_supplier_a_day"
            ),
        ),
    ]
