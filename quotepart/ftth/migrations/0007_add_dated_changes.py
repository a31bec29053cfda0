"""Adds the dated changes of PMs, sites and lines."""

import django.core.validators
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import quotepart.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("ftth", "0006_attach_to_the_offer"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="HistoricalLineChange",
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
                    "offer",
                    models.CharField(
                        blank=True,
                        choices=[("cofinanced", "Co-financed"), ("rented", "Rented")],
                        max_length=10,
                        null=True,
                        verbose_name="offer",
                    ),
                ),
                (
                    "gtr",
                    models.BooleanField(
                        blank=True,
                        help_text="10-hour repair guarantee (GTR)",
                        null=True,
                        verbose_name="GTR",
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
                        to="ftth.line",
                        verbose_name="line",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical change of a line",
                "verbose_name_plural": "historical changes of lines",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalPmChange",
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
                    "covered_dwellings",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(2000000)],
                        verbose_name="covered dwellings",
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
                        to="ftth.pm",
                        verbose_name="PM",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical change of a PM",
                "verbose_name_plural": "historical changes of PMs",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalSiteChange",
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
                    "dwellings",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(2000000)],
                        verbose_name="dwellings",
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
                        to="ftth.site",
                        verbose_name="site",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical change of a site",
                "verbose_name_plural": "historical changes of sites",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="LineChange",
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
                    "offer",
                    models.CharField(
                        blank=True,
                        choices=[("cofinanced", "Co-financed"), ("rented", "Rented")],
                        max_length=10,
                        null=True,
                        verbose_name="offer",
                    ),
                ),
                (
                    "gtr",
                    models.BooleanField(
                        blank=True,
                        help_text="10-hour repair guarantee (GTR)",
                        null=True,
                        verbose_name="GTR",
                    ),
                ),
                (
                    "subject",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="changes",
                        to="ftth.line",
                        verbose_name="line",
                    ),
                ),
            ],
            options={
                "verbose_name": "change of a line",
                "verbose_name_plural": "changes of lines",
                "ordering": ["changed_on", "pk"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(
                        fields=("subject", "changed_on"), name="one_ftth_linechange_a_day"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="PmChange",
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
                    "covered_dwellings",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(2000000)],
                        verbose_name="covered dwellings",
                    ),
                ),
                (
                    "subject",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="changes",
                        to="ftth.pm",
                        verbose_name="PM",
                    ),
                ),
            ],
            options={
                "verbose_name": "change of a PM",
                "verbose_name_plural": "changes of PMs",
                "ordering": ["changed_on", "pk"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(
                        fields=("subject", "changed_on"), name="one_ftth_pmchange_a_day"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="SiteChange",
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
                    "dwellings",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(2000000)],
                        verbose_name="dwellings",
                    ),
                ),
                (
                    "subject",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="changes",
                        to="ftth.site",
                        verbose_name="site",
                    ),
                ),
            ],
            options={
                "verbose_name": "change of a site",
                "verbose_name_plural": "changes of sites",
                "ordering": ["changed_on", "pk"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(
                        fields=("subject", "changed_on"), name="one_ftth_sitechange_a_day"
                    )
                ],
            },
        ),
    ]
