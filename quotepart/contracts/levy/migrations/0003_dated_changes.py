import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import quotepart.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0004_carry_money"),
        ("levy", "0002_vacancies_capacity_and_announcements"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="HistoricalPointChange",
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
                    "traction",
                    models.BooleanField(
                        blank=True,
                        help_text="Rail, tram or metro traction is exempt.",
                        null=True,
                        verbose_name="traction",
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
                (
                    "subject",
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
                "verbose_name": "historical change of a supply point",
                "verbose_name_plural": "historical changes of supply points",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="PointChange",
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
                    "traction",
                    models.BooleanField(
                        blank=True,
                        help_text="Rail, tram or metro traction is exempt.",
                        null=True,
                        verbose_name="traction",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.party",
                        verbose_name="customer",
                    ),
                ),
                (
                    "subject",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="changes",
                        to="levy.point",
                        verbose_name="supply point",
                    ),
                ),
            ],
            options={
                "verbose_name": "change of a supply point",
                "verbose_name_plural": "changes of supply points",
                "ordering": ["changed_on", "pk"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(
                        fields=("subject", "changed_on"), name="one_levy_pointchange_a_day"
                    )
                ],
            },
        ),
    ]
