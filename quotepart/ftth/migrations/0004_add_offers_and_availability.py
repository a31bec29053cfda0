"""Adds offers, availability by operator, order reports and the currency of entered amounts."""

from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import quotepart.core.choices
import quotepart.core.db.money_fields
import quotepart.core.fields
import quotepart.ftth.models.offers


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0004_carry_money"),
        ("ftth", "0003_carry_money"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="HistoricalOffer",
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
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "currency",
                    quotepart.core.fields.CurrencyField(
                        choices=quotepart.core.choices.currencies,
                        max_length=3,
                        verbose_name="currency",
                    ),
                ),
                (
                    "tranche_percent",
                    models.PositiveSmallIntegerField(
                        help_text="Rates are multiples of it, and dwelling prices are for one tranche.",
                        validators=[
                            quotepart.core.fields.validate_positive,
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="tranche (%)",
                    ),
                ),
                (
                    "top_rate_percent",
                    models.PositiveSmallIntegerField(
                        help_text="Higher rates pay the same price for a line.",
                        validators=[
                            quotepart.core.fields.validate_positive,
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="highest rate with a line price (%)",
                    ),
                ),
                (
                    "contribution_percent",
                    quotepart.core.fields.NumberField(
                        decimal_places=2,
                        help_text="With 0, there are no droits de suite (§1.3).",
                        max_digits=5,
                        validators=[django.core.validators.MaxValueValidator(Decimal("100"))],
                        verbose_name="contribution to droits de suite (%)",
                    ),
                ),
                (
                    "wage_share_percent",
                    quotepart.core.fields.NumberField(
                        decimal_places=2,
                        help_text="The part of the wage index's change that counts (§1.2.3).",
                        max_digits=5,
                        validators=[django.core.validators.MaxValueValidator(Decimal("100"))],
                        verbose_name="share of wages in the ex post coefficient (%)",
                    ),
                ),
                (
                    "indexation_percent",
                    quotepart.core.fields.NumberField(
                        decimal_places=2,
                        help_text="The part of the wage index's change that prices may follow (§11).",
                        max_digits=5,
                        validators=[django.core.validators.MaxValueValidator(Decimal("100"))],
                        verbose_name="share of wages in the yearly indexation (%)",
                    ),
                ),
                (
                    "ex_post_table",
                    quotepart.ftth.models.offers.CoefficientsField(
                        help_text="For 0, 1, 2… years, separated by “/”. The last one holds for later years (§1.2.3).",
                        max_length=400,
                        verbose_name="ex post coefficients",
                    ),
                ),
                (
                    "discount_table",
                    quotepart.ftth.models.offers.CoefficientsField(
                        help_text="For an ab initio step, then for each calendar year from the installation (§1.7).",
                        max_length=400,
                        verbose_name="coefficients Ci of the quotas",
                    ),
                ),
                (
                    "link_table",
                    quotepart.ftth.models.offers.CoefficientsField(
                        help_text="By years since the PM's commercial opening (§4.3).",
                        max_length=400,
                        verbose_name="coefficients of NRO-PM links",
                    ),
                ),
                (
                    "takeover_table",
                    quotepart.ftth.models.offers.CoefficientsField(
                        help_text="By years since the outlet's installation (§5.3.1.2).",
                        max_length=400,
                        verbose_name="coefficients of takeovers",
                    ),
                ),
                (
                    "full_price_years",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Counted from the first PM. Leave empty if prices never fall (§1.8).",
                        null=True,
                        validators=[
                            quotepart.core.fields.validate_positive,
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="years at full price",
                    ),
                ),
                (
                    "line_life_years",
                    models.PositiveSmallIntegerField(
                        validators=[
                            quotepart.core.fields.validate_positive,
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="life of lines and cables (years)",
                    ),
                ),
                (
                    "civil_life_years",
                    models.PositiveSmallIntegerField(
                        validators=[
                            quotepart.core.fields.validate_positive,
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="life of civil engineering (years)",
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
            ],
            options={
                "verbose_name": "historical FTTH offer",
                "verbose_name_plural": "historical FTTH offers",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalPmAvailability",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "available_on",
                    quotepart.core.fields.DayField(
                        help_text="This operator's co-financing is due from this day.",
                        verbose_name="available on",
                    ),
                ),
                (
                    "service_reference",
                    models.CharField(
                        blank=True,
                        help_text="It is printed in the annex of the operator's invoice.",
                        max_length=64,
                        verbose_name="service reference",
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
            ],
            options={
                "verbose_name": "historical availability of a PM",
                "verbose_name_plural": "historical availabilities of PMs",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalSiteAvailability",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "available_on",
                    quotepart.core.fields.DayField(
                        help_text="This operator's co-financing is due from this day.",
                        verbose_name="available on",
                    ),
                ),
                (
                    "service_reference",
                    models.CharField(
                        blank=True,
                        help_text="It is printed in the annex of the operator's invoice.",
                        max_length=64,
                        verbose_name="service reference",
                    ),
                ),
                (
                    "states_dwellings",
                    models.BooleanField(
                        default=False,
                        help_text="An IPE file then leaves the site's dwellings as they are.",
                        verbose_name="dwellings stated by the CR MAD",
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
            ],
            options={
                "verbose_name": "historical availability of a site",
                "verbose_name_plural": "historical availabilities of sites",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Offer",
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
                ("name", models.CharField(max_length=100, verbose_name="name")),
                (
                    "currency",
                    quotepart.core.fields.CurrencyField(
                        choices=quotepart.core.choices.currencies,
                        max_length=3,
                        verbose_name="currency",
                    ),
                ),
                (
                    "tranche_percent",
                    models.PositiveSmallIntegerField(
                        help_text="Rates are multiples of it, and dwelling prices are for one tranche.",
                        validators=[
                            quotepart.core.fields.validate_positive,
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="tranche (%)",
                    ),
                ),
                (
                    "top_rate_percent",
                    models.PositiveSmallIntegerField(
                        help_text="Higher rates pay the same price for a line.",
                        validators=[
                            quotepart.core.fields.validate_positive,
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="highest rate with a line price (%)",
                    ),
                ),
                (
                    "contribution_percent",
                    quotepart.core.fields.NumberField(
                        decimal_places=2,
                        help_text="With 0, there are no droits de suite (§1.3).",
                        max_digits=5,
                        validators=[django.core.validators.MaxValueValidator(Decimal("100"))],
                        verbose_name="contribution to droits de suite (%)",
                    ),
                ),
                (
                    "wage_share_percent",
                    quotepart.core.fields.NumberField(
                        decimal_places=2,
                        help_text="The part of the wage index's change that counts (§1.2.3).",
                        max_digits=5,
                        validators=[django.core.validators.MaxValueValidator(Decimal("100"))],
                        verbose_name="share of wages in the ex post coefficient (%)",
                    ),
                ),
                (
                    "indexation_percent",
                    quotepart.core.fields.NumberField(
                        decimal_places=2,
                        help_text="The part of the wage index's change that prices may follow (§11).",
                        max_digits=5,
                        validators=[django.core.validators.MaxValueValidator(Decimal("100"))],
                        verbose_name="share of wages in the yearly indexation (%)",
                    ),
                ),
                (
                    "ex_post_table",
                    quotepart.ftth.models.offers.CoefficientsField(
                        help_text="For 0, 1, 2… years, separated by “/”. The last one holds for later years (§1.2.3).",
                        max_length=400,
                        verbose_name="ex post coefficients",
                    ),
                ),
                (
                    "discount_table",
                    quotepart.ftth.models.offers.CoefficientsField(
                        help_text="For an ab initio step, then for each calendar year from the installation (§1.7).",
                        max_length=400,
                        verbose_name="coefficients Ci of the quotas",
                    ),
                ),
                (
                    "link_table",
                    quotepart.ftth.models.offers.CoefficientsField(
                        help_text="By years since the PM's commercial opening (§4.3).",
                        max_length=400,
                        verbose_name="coefficients of NRO-PM links",
                    ),
                ),
                (
                    "takeover_table",
                    quotepart.ftth.models.offers.CoefficientsField(
                        help_text="By years since the outlet's installation (§5.3.1.2).",
                        max_length=400,
                        verbose_name="coefficients of takeovers",
                    ),
                ),
                (
                    "full_price_years",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Counted from the first PM. Leave empty if prices never fall (§1.8).",
                        null=True,
                        validators=[
                            quotepart.core.fields.validate_positive,
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="years at full price",
                    ),
                ),
                (
                    "line_life_years",
                    models.PositiveSmallIntegerField(
                        validators=[
                            quotepart.core.fields.validate_positive,
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="life of lines and cables (years)",
                    ),
                ),
                (
                    "civil_life_years",
                    models.PositiveSmallIntegerField(
                        validators=[
                            quotepart.core.fields.validate_positive,
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="life of civil engineering (years)",
                    ),
                ),
            ],
            options={
                "verbose_name": "FTTH offer",
                "verbose_name_plural": "FTTH offers",
                "ordering": ["reference"],
            },
        ),
        migrations.CreateModel(
            name="PmAvailability",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "available_on",
                    quotepart.core.fields.DayField(
                        help_text="This operator's co-financing is due from this day.",
                        verbose_name="available on",
                    ),
                ),
                (
                    "service_reference",
                    models.CharField(
                        blank=True,
                        help_text="It is printed in the annex of the operator's invoice.",
                        max_length=64,
                        verbose_name="service reference",
                    ),
                ),
            ],
            options={
                "verbose_name": "availability of a PM",
                "verbose_name_plural": "availabilities of PMs",
            },
        ),
        migrations.CreateModel(
            name="SiteAvailability",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "available_on",
                    quotepart.core.fields.DayField(
                        help_text="This operator's co-financing is due from this day.",
                        verbose_name="available on",
                    ),
                ),
                (
                    "service_reference",
                    models.CharField(
                        blank=True,
                        help_text="It is printed in the annex of the operator's invoice.",
                        max_length=64,
                        verbose_name="service reference",
                    ),
                ),
                (
                    "states_dwellings",
                    models.BooleanField(
                        default=False,
                        help_text="An IPE file then leaves the site's dwellings as they are.",
                        verbose_name="dwellings stated by the CR MAD",
                    ),
                ),
            ],
            options={
                "verbose_name": "availability of a site",
                "verbose_name_plural": "availabilities of sites",
            },
        ),
        migrations.RemoveConstraint(
            model_name="price",
            name="one_price_a_day",
        ),
        migrations.AddField(
            model_name="historicalline",
            name="currency",
            field=quotepart.core.fields.CurrencyField(
                choices=quotepart.core.choices.currencies,
                default="EUR",
                max_length=3,
                verbose_name="currency",
            ),
        ),
        migrations.AddField(
            model_name="historicalline",
            name="reported_on",
            field=quotepart.core.fields.DayField(
                blank=True,
                help_text="The information fee is due on this day, even if the line never starts (§5.4).",
                null=True,
                verbose_name="order report sent on",
            ),
        ),
        migrations.AddField(
            model_name="historicalservice",
            name="currency",
            field=quotepart.core.fields.CurrencyField(
                choices=quotepart.core.choices.currencies,
                default="EUR",
                max_length=3,
                verbose_name="currency",
            ),
        ),
        migrations.AddField(
            model_name="line",
            name="currency",
            field=quotepart.core.fields.CurrencyField(
                choices=quotepart.core.choices.currencies,
                default="EUR",
                max_length=3,
                verbose_name="currency",
            ),
        ),
        migrations.AddField(
            model_name="line",
            name="reported_on",
            field=quotepart.core.fields.DayField(
                blank=True,
                help_text="The information fee is due on this day, even if the line never starts (§5.4).",
                null=True,
                verbose_name="order report sent on",
            ),
        ),
        migrations.AddField(
            model_name="service",
            name="currency",
            field=quotepart.core.fields.CurrencyField(
                choices=quotepart.core.choices.currencies,
                default="EUR",
                max_length=3,
                verbose_name="currency",
            ),
        ),
        migrations.AlterField(
            model_name="historicalindexation",
            name="valid_from",
            field=quotepart.core.fields.DayField(verbose_name="valid from"),
        ),
        migrations.AlterField(
            model_name="historicalline",
            name="starts_on",
            field=quotepart.core.fields.DayField(
                blank=True,
                db_index=True,
                help_text="Leave empty for an order that was reported and is not delivered.",
                null=True,
                verbose_name="starts on",
            ),
        ),
        migrations.AlterField(
            model_name="historicalline",
            name="subcontract_amount",
            field=quotepart.core.db.money_fields.OptionalMoneyField(
                blank=True,
                decimal_places=3,
                help_text="What the operator invoiced for building the drop cable.",
                max_digits=15,
                null=True,
                verbose_name="subcontracted amount",
            ),
        ),
        migrations.AlterField(
            model_name="historicalprice",
            name="amount",
            field=quotepart.core.fields.PriceField(
                decimal_places=6, max_digits=12, verbose_name="price"
            ),
        ),
        migrations.AlterField(
            model_name="historicalservice",
            name="amount",
            field=quotepart.core.db.money_fields.OptionalMoneyField(
                blank=True, decimal_places=3, max_digits=10, null=True, verbose_name="quoted amount"
            ),
        ),
        migrations.AlterField(
            model_name="historicalzone",
            name="rights_end_on",
            field=quotepart.core.fields.DayField(
                blank=True,
                help_text="Needed once the years at full price are over, for the zone of the first PM (§1.8).",
                null=True,
                verbose_name="end of rights",
            ),
        ),
        migrations.AlterField(
            model_name="indexation",
            name="valid_from",
            field=quotepart.core.fields.DayField(verbose_name="valid from"),
        ),
        migrations.AlterField(
            model_name="line",
            name="starts_on",
            field=quotepart.core.fields.DayField(
                blank=True,
                db_index=True,
                help_text="Leave empty for an order that was reported and is not delivered.",
                null=True,
                verbose_name="starts on",
            ),
        ),
        migrations.AlterField(
            model_name="line",
            name="subcontract_amount",
            field=quotepart.core.db.money_fields.OptionalMoneyField(
                blank=True,
                decimal_places=3,
                help_text="What the operator invoiced for building the drop cable.",
                max_digits=15,
                null=True,
                verbose_name="subcontracted amount",
            ),
        ),
        migrations.AlterField(
            model_name="price",
            name="amount",
            field=quotepart.core.fields.PriceField(
                decimal_places=6, max_digits=12, verbose_name="price"
            ),
        ),
        migrations.AlterField(
            model_name="service",
            name="amount",
            field=quotepart.core.db.money_fields.OptionalMoneyField(
                blank=True, decimal_places=3, max_digits=10, null=True, verbose_name="quoted amount"
            ),
        ),
        migrations.AlterField(
            model_name="zone",
            name="rights_end_on",
            field=quotepart.core.fields.DayField(
                blank=True,
                help_text="Needed once the years at full price are over, for the zone of the first PM (§1.8).",
                null=True,
                verbose_name="end of rights",
            ),
        ),
        migrations.AddIndex(
            model_name="line",
            index=models.Index(
                condition=models.Q(("reported_on__isnull", False)),
                fields=["reported_on"],
                name="reported_lines",
            ),
        ),
        migrations.AddField(
            model_name="historicaloffer",
            name="history_user",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="historicalpmavailability",
            name="history_user",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="historicalpmavailability",
            name="party",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="billing.party",
                verbose_name="operator",
            ),
        ),
        migrations.AddField(
            model_name="historicalpmavailability",
            name="pm",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="ftth.pm",
                verbose_name="PM",
            ),
        ),
        migrations.AddField(
            model_name="historicalsiteavailability",
            name="history_user",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="historicalsiteavailability",
            name="party",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="billing.party",
                verbose_name="operator",
            ),
        ),
        migrations.AddField(
            model_name="historicalsiteavailability",
            name="site",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="ftth.site",
                verbose_name="site",
            ),
        ),
        migrations.AddField(
            model_name="pmavailability",
            name="party",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="billing.party",
                verbose_name="operator",
            ),
        ),
        migrations.AddField(
            model_name="pmavailability",
            name="pm",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="availabilities",
                to="ftth.pm",
                verbose_name="PM",
            ),
        ),
        migrations.AddField(
            model_name="siteavailability",
            name="party",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="billing.party",
                verbose_name="operator",
            ),
        ),
        migrations.AddField(
            model_name="siteavailability",
            name="site",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="availabilities",
                to="ftth.site",
                verbose_name="site",
            ),
        ),
        migrations.AddConstraint(
            model_name="pmavailability",
            constraint=models.UniqueConstraint(fields=("pm", "party"), name="one_day_for_a_pm"),
        ),
        migrations.AddConstraint(
            model_name="siteavailability",
            constraint=models.UniqueConstraint(fields=("site", "party"), name="one_day_for_a_site"),
        ),
    ]
