from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import quotepart.billing.identifiers
import quotepart.core.choices
import quotepart.core.fields
import quotepart.payments.models.payments


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("billing", "0002_stalepart_charge_unit_document_terms_and_more"),
        ("core", "0002_historicalpreferences_activities_and_more"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Euribor",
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
                        help_text="A quarter takes that of the month before it.",
                        unique=True,
                        verbose_name="month",
                    ),
                ),
                (
                    "rate_percent",
                    quotepart.core.fields.SignedNumberField(
                        decimal_places=4,
                        max_digits=7,
                        validators=[
                            django.core.validators.MinValueValidator(-10),
                            django.core.validators.MaxValueValidator(50),
                        ],
                        verbose_name="mean one-month rate (%)",
                    ),
                ),
            ],
            options={
                "verbose_name": "Euribor rate",
                "verbose_name_plural": "Euribor rates",
                "ordering": ["-month"],
            },
        ),
        migrations.CreateModel(
            name="SeenLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("fingerprint", models.CharField(max_length=64, unique=True)),
            ],
        ),
        migrations.CreateModel(
            name="Agreement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "contract",
                    models.CharField(
                        blank=True,
                        help_text="An HTA or gas contract's reference. Empty for all of the party's invoices.",
                        max_length=64,
                        verbose_name="contract",
                    ),
                ),
                (
                    "starts_on",
                    quotepart.core.fields.DayField(
                        help_text="For documents issued from this day.", verbose_name="starts on"
                    ),
                ),
                (
                    "method",
                    models.CharField(
                        choices=[("transfer", "Transfer or cheque"), ("debit", "Direct debit")],
                        default="transfer",
                        max_length=10,
                        verbose_name="method",
                    ),
                ),
                (
                    "days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="30 by default. Fewer earn a discount, and more bear a surcharge.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(15),
                            django.core.validators.MaxValueValidator(45),
                        ],
                        verbose_name="debit delay (days)",
                    ),
                ),
                (
                    "capacity",
                    models.CharField(
                        choices=[
                            ("third_party", "Only receives them (8.2.3)"),
                            ("delegate", "Delegate, who also pays (8.2.4)"),
                        ],
                        default="third_party",
                        max_length=12,
                        verbose_name="its role",
                    ),
                ),
                (
                    "addressee",
                    models.ForeignKey(
                        blank=True,
                        help_text="Only if it is not the party itself.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.party",
                        verbose_name="send invoices to",
                    ),
                ),
                (
                    "party",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="agreements",
                        to="billing.party",
                        verbose_name="party",
                    ),
                ),
            ],
            options={
                "verbose_name": "payment terms",
                "verbose_name_plural": "payment terms",
                "ordering": ["-starts_on"],
            },
        ),
        migrations.CreateModel(
            name="Balance",
            fields=[
                (
                    "document",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        serialize=False,
                        to="billing.document",
                        verbose_name="document",
                    ),
                ),
                ("currency", models.CharField(max_length=3, verbose_name="currency")),
                ("due_on", models.DateField(verbose_name="payable by")),
                (
                    "outstanding",
                    quotepart.core.fields.MillionthsField(verbose_name="left to settle"),
                ),
                ("settled_on", models.DateField(db_index=True, null=True)),
                (
                    "agreement",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="balances",
                        to="payments.agreement",
                    ),
                ),
                (
                    "party",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="balances",
                        to="billing.party",
                        verbose_name="party",
                    ),
                ),
            ],
            options={
                "verbose_name": "open document",
                "verbose_name_plural": "open documents",
                "ordering": ["due_on", "document_id"],
            },
        ),
        migrations.CreateModel(
            name="BankAccount",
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
                ("iban", models.CharField(blank=True, max_length=34, verbose_name="new IBAN")),
                (
                    "previous_iban",
                    models.CharField(blank=True, max_length=34, verbose_name="previous IBAN"),
                ),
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
                    "party",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="bank_accounts",
                        to="billing.party",
                        verbose_name="party",
                    ),
                ),
            ],
            options={
                "verbose_name": "change of IBAN",
                "verbose_name_plural": "changes of IBAN",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalAgreement",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "contract",
                    models.CharField(
                        blank=True,
                        help_text="An HTA or gas contract's reference. Empty for all of the party's invoices.",
                        max_length=64,
                        verbose_name="contract",
                    ),
                ),
                (
                    "starts_on",
                    quotepart.core.fields.DayField(
                        help_text="For documents issued from this day.", verbose_name="starts on"
                    ),
                ),
                (
                    "method",
                    models.CharField(
                        choices=[("transfer", "Transfer or cheque"), ("debit", "Direct debit")],
                        default="transfer",
                        max_length=10,
                        verbose_name="method",
                    ),
                ),
                (
                    "days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="30 by default. Fewer earn a discount, and more bear a surcharge.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(15),
                            django.core.validators.MaxValueValidator(45),
                        ],
                        verbose_name="debit delay (days)",
                    ),
                ),
                (
                    "capacity",
                    models.CharField(
                        choices=[
                            ("third_party", "Only receives them (8.2.3)"),
                            ("delegate", "Delegate, who also pays (8.2.4)"),
                        ],
                        default="third_party",
                        max_length=12,
                        verbose_name="its role",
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
                    "addressee",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="Only if it is not the party itself.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="billing.party",
                        verbose_name="send invoices to",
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
                        verbose_name="party",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical payment terms",
                "verbose_name_plural": "historical payment terms",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalBankAccount",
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
                ("iban", models.CharField(blank=True, max_length=34, verbose_name="new IBAN")),
                (
                    "previous_iban",
                    models.CharField(blank=True, max_length=34, verbose_name="previous IBAN"),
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
                    "party",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="billing.party",
                        verbose_name="party",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical change of IBAN",
                "verbose_name_plural": "historical changes of IBAN",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalEuribor",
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
                        db_index=True,
                        help_text="A quarter takes that of the month before it.",
                        verbose_name="month",
                    ),
                ),
                (
                    "rate_percent",
                    quotepart.core.fields.SignedNumberField(
                        decimal_places=4,
                        max_digits=7,
                        validators=[
                            django.core.validators.MinValueValidator(-10),
                            django.core.validators.MaxValueValidator(50),
                        ],
                        verbose_name="mean one-month rate (%)",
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
            ],
            options={
                "verbose_name": "historical Euribor rate",
                "verbose_name_plural": "historical Euribor rates",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalLateTerms",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "valid_from",
                    quotepart.core.fields.DayField(
                        help_text="For documents issued from this day.", verbose_name="valid from"
                    ),
                ),
                (
                    "currency",
                    quotepart.core.fields.CurrencyField(
                        choices=quotepart.core.choices.currencies,
                        default="EUR",
                        max_length=3,
                        verbose_name="currency",
                    ),
                ),
                (
                    "legal_percent",
                    quotepart.core.fields.NumberField(
                        decimal_places=3,
                        max_digits=6,
                        validators=[django.core.validators.MaxValueValidator(100)],
                        verbose_name="legal interest rate (%)",
                    ),
                ),
                (
                    "multiple",
                    quotepart.core.fields.NumberField(
                        decimal_places=2,
                        default=Decimal("1.5"),
                        help_text="The access contract says 1.5. French commercial law now asks for at least 3.",
                        max_digits=4,
                        verbose_name="multiple",
                    ),
                ),
                (
                    "minimum",
                    quotepart.core.fields.AmountField(
                        decimal_places=3,
                        default=Decimal("36.74"),
                        help_text="For each late invoice. Enter it anew each year, once indexed.",
                        max_digits=15,
                        verbose_name="minimum",
                    ),
                ),
                (
                    "recovery_fee",
                    quotepart.core.fields.AmountField(
                        decimal_places=3,
                        default=Decimal("40"),
                        help_text="Private individuals do not owe it.",
                        max_digits=15,
                        verbose_name="recovery fee",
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
            ],
            options={
                "verbose_name": "historical late payment terms",
                "verbose_name_plural": "historical late payment terms",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalMandate",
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
                        max_length=35,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Za-z0-9+?:().,-]+\\Z", "Use plain letters, digits and hyphens."
                            )
                        ],
                        verbose_name="mandate reference",
                    ),
                ),
                (
                    "iban",
                    quotepart.billing.identifiers.IdentifierField(
                        max_length=34,
                        validators=[quotepart.billing.identifiers.validate_iban],
                        verbose_name="IBAN",
                    ),
                ),
                ("signed_on", quotepart.core.fields.DayField(verbose_name="signed on")),
                (
                    "revoked_on",
                    quotepart.core.fields.DayField(
                        blank=True, null=True, verbose_name="revoked on"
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
                        verbose_name="debtor",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical SEPA mandate",
                "verbose_name_plural": "historical SEPA mandates",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalWaiver",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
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
                    "document",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        limit_choices_to={"type": "invoice"},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="billing.document",
                        verbose_name="invoice",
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
                "verbose_name": "historical waiver of penalties",
                "verbose_name_plural": "historical waivers of penalties",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="LateTerms",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "valid_from",
                    quotepart.core.fields.DayField(
                        help_text="For documents issued from this day.", verbose_name="valid from"
                    ),
                ),
                (
                    "currency",
                    quotepart.core.fields.CurrencyField(
                        choices=quotepart.core.choices.currencies,
                        default="EUR",
                        max_length=3,
                        verbose_name="currency",
                    ),
                ),
                (
                    "legal_percent",
                    quotepart.core.fields.NumberField(
                        decimal_places=3,
                        max_digits=6,
                        validators=[django.core.validators.MaxValueValidator(100)],
                        verbose_name="legal interest rate (%)",
                    ),
                ),
                (
                    "multiple",
                    quotepart.core.fields.NumberField(
                        decimal_places=2,
                        default=Decimal("1.5"),
                        help_text="The access contract says 1.5. French commercial law now asks for at least 3.",
                        max_digits=4,
                        verbose_name="multiple",
                    ),
                ),
                (
                    "minimum",
                    quotepart.core.fields.AmountField(
                        decimal_places=3,
                        default=Decimal("36.74"),
                        help_text="For each late invoice. Enter it anew each year, once indexed.",
                        max_digits=15,
                        verbose_name="minimum",
                    ),
                ),
                (
                    "recovery_fee",
                    quotepart.core.fields.AmountField(
                        decimal_places=3,
                        default=Decimal("40"),
                        help_text="Private individuals do not owe it.",
                        max_digits=15,
                        verbose_name="recovery fee",
                    ),
                ),
            ],
            options={
                "verbose_name": "late payment terms",
                "verbose_name_plural": "late payment terms",
                "ordering": ["-valid_from"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("currency", "valid_from"), name="one_late_terms_a_day"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Mandate",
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
                        max_length=35,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Za-z0-9+?:().,-]+\\Z", "Use plain letters, digits and hyphens."
                            )
                        ],
                        verbose_name="mandate reference",
                    ),
                ),
                (
                    "iban",
                    quotepart.billing.identifiers.IdentifierField(
                        max_length=34,
                        validators=[quotepart.billing.identifiers.validate_iban],
                        verbose_name="IBAN",
                    ),
                ),
                ("signed_on", quotepart.core.fields.DayField(verbose_name="signed on")),
                (
                    "revoked_on",
                    quotepart.core.fields.DayField(
                        blank=True, null=True, verbose_name="revoked on"
                    ),
                ),
                (
                    "party",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mandates",
                        to="billing.party",
                        verbose_name="debtor",
                    ),
                ),
            ],
            options={
                "verbose_name": "SEPA mandate",
                "verbose_name_plural": "SEPA mandates",
                "ordering": ["-signed_on", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="Payment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("paid_on", quotepart.core.fields.DayField(db_index=True, verbose_name="paid on")),
                (
                    "amount",
                    quotepart.core.fields.MillionthsField(
                        help_text="Negative for money that you paid out.", verbose_name="amount"
                    ),
                ),
                (
                    "currency",
                    quotepart.core.fields.CurrencyField(
                        choices=quotepart.core.choices.currencies,
                        default="EUR",
                        max_length=3,
                        verbose_name="currency",
                    ),
                ),
                (
                    "label",
                    models.CharField(
                        blank=True,
                        help_text="The documents whose numbers stand here are settled by it.",
                        max_length=1000,
                        verbose_name="wording",
                    ),
                ),
                (
                    "reference",
                    models.CharField(
                        blank=True, max_length=140, verbose_name="bank or cheque reference"
                    ),
                ),
                (
                    "counterparty",
                    models.CharField(blank=True, max_length=140, verbose_name="name at the bank"),
                ),
                (
                    "iban",
                    quotepart.billing.identifiers.IdentifierField(
                        blank=True, max_length=34, verbose_name="IBAN"
                    ),
                ),
                (
                    "unmatched",
                    quotepart.core.fields.MillionthsField(
                        default=0, editable=False, verbose_name="left to match"
                    ),
                ),
                (
                    "is_on_statement",
                    models.BooleanField(
                        default=False, editable=False, verbose_name="on a statement"
                    ),
                ),
                (
                    "is_set_aside",
                    models.BooleanField(default=False, editable=False, verbose_name="set aside"),
                ),
                (
                    "recorded_on",
                    models.DateField(
                        default=quotepart.payments.models.payments.today,
                        editable=False,
                        verbose_name="recorded on",
                    ),
                ),
                (
                    "party",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="payments",
                        to="billing.party",
                        verbose_name="party",
                    ),
                ),
                (
                    "reverses",
                    models.OneToOneField(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reversal",
                        to="payments.payment",
                        verbose_name="reverses",
                    ),
                ),
            ],
            options={
                "verbose_name": "payment",
                "verbose_name_plural": "payments",
                "ordering": ["-paid_on", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalPayment",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("paid_on", quotepart.core.fields.DayField(db_index=True, verbose_name="paid on")),
                (
                    "amount",
                    quotepart.core.fields.MillionthsField(
                        help_text="Negative for money that you paid out.", verbose_name="amount"
                    ),
                ),
                (
                    "currency",
                    quotepart.core.fields.CurrencyField(
                        choices=quotepart.core.choices.currencies,
                        default="EUR",
                        max_length=3,
                        verbose_name="currency",
                    ),
                ),
                (
                    "label",
                    models.CharField(
                        blank=True,
                        help_text="The documents whose numbers stand here are settled by it.",
                        max_length=1000,
                        verbose_name="wording",
                    ),
                ),
                (
                    "reference",
                    models.CharField(
                        blank=True, max_length=140, verbose_name="bank or cheque reference"
                    ),
                ),
                (
                    "counterparty",
                    models.CharField(blank=True, max_length=140, verbose_name="name at the bank"),
                ),
                (
                    "iban",
                    quotepart.billing.identifiers.IdentifierField(
                        blank=True, max_length=34, verbose_name="IBAN"
                    ),
                ),
                (
                    "unmatched",
                    quotepart.core.fields.MillionthsField(
                        default=0, editable=False, verbose_name="left to match"
                    ),
                ),
                (
                    "is_on_statement",
                    models.BooleanField(
                        default=False, editable=False, verbose_name="on a statement"
                    ),
                ),
                (
                    "is_set_aside",
                    models.BooleanField(default=False, editable=False, verbose_name="set aside"),
                ),
                (
                    "recorded_on",
                    models.DateField(
                        default=quotepart.payments.models.payments.today,
                        editable=False,
                        verbose_name="recorded on",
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
                        verbose_name="party",
                    ),
                ),
                (
                    "reverses",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="payments.payment",
                        verbose_name="reverses",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical payment",
                "verbose_name_plural": "historical payments",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Allocation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("token", models.UUIDField(db_index=True)),
                ("cancels", models.BooleanField(default=False)),
                ("amount", quotepart.core.fields.MillionthsField()),
                ("value_on", models.DateField()),
                ("booked_on", models.DateField()),
                (
                    "against",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.document",
                    ),
                ),
                (
                    "booked_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "undoes",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="undoing",
                        to="payments.allocation",
                    ),
                ),
                (
                    "balance",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="allocations",
                        to="payments.balance",
                    ),
                ),
                (
                    "payment",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="allocations",
                        to="payments.payment",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Reminder",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=20, unique=True, verbose_name="number")),
                (
                    "level",
                    models.CharField(
                        choices=[("reminder", "Reminder"), ("notice", "Formal notice")],
                        max_length=10,
                        verbose_name="type",
                    ),
                ),
                ("dated", models.DateField(verbose_name="date")),
                ("amount", quotepart.core.fields.MillionthsField(verbose_name="amount")),
                ("currency", models.CharField(max_length=3, verbose_name="currency")),
                ("threat", models.JSONField(default=dict)),
                ("content", models.BinaryField()),
                ("received_on", models.DateField(null=True, verbose_name="received on")),
                (
                    "addressee",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.party",
                    ),
                ),
                (
                    "balances",
                    models.ManyToManyField(related_name="reminders", to="payments.balance"),
                ),
                (
                    "made_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "party",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reminders",
                        to="billing.party",
                        verbose_name="party",
                    ),
                ),
            ],
            options={
                "verbose_name": "reminder",
                "verbose_name_plural": "reminders",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Waiting"),
                            ("sent", "Sent"),
                            ("written", "In the outbox folder"),
                            ("failed", "Failed"),
                            ("to_print", "Being printed"),
                            ("printed", "Printed"),
                            ("by_hand", "Sent another way"),
                        ],
                        db_index=True,
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0, verbose_name="attempts")),
                ("next_attempt_at", models.DateTimeField(null=True)),
                ("error", models.TextField(blank=True)),
                ("changed_at", models.DateTimeField(verbose_name="date")),
                (
                    "addressee",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.party",
                        verbose_name="party",
                    ),
                ),
                (
                    "document",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deliveries",
                        to="billing.document",
                        verbose_name="document",
                    ),
                ),
                (
                    "print_job",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="core.job",
                    ),
                ),
                (
                    "requested_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "reminder",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deliveries",
                        to="payments.reminder",
                        verbose_name="reminder",
                    ),
                ),
            ],
            options={
                "verbose_name": "delivery",
                "verbose_name_plural": "deliveries",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="SepaFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "type",
                    models.CharField(
                        choices=[("debit", "Direct debits"), ("transfer", "Transfers")],
                        max_length=10,
                        verbose_name="type",
                    ),
                ),
                ("made_on", models.DateField(verbose_name="made on")),
                ("total", quotepart.core.fields.MillionthsField(verbose_name="total")),
                ("content", models.BinaryField()),
                (
                    "made_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="made by",
                    ),
                ),
            ],
            options={
                "verbose_name": "SEPA file",
                "verbose_name_plural": "SEPA files",
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Order",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("amount", quotepart.core.fields.MillionthsField()),
                ("day", models.DateField()),
                ("name", models.CharField(max_length=150)),
                ("iban", models.CharField(max_length=34)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "At the bank"),
                            ("done", "Carried out"),
                            ("rejected", "Rejected"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="open",
                        max_length=10,
                    ),
                ),
                (
                    "balance",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="orders",
                        to="payments.balance",
                    ),
                ),
                (
                    "payment",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="order",
                        to="payments.payment",
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="orders",
                        to="payments.sepafile",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Waiver",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
                (
                    "document",
                    models.OneToOneField(
                        limit_choices_to={"type": "invoice"},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="waiver",
                        to="billing.document",
                        verbose_name="invoice",
                    ),
                ),
            ],
            options={
                "verbose_name": "waiver of penalties",
                "verbose_name_plural": "waivers of penalties",
                "ordering": ["-pk"],
            },
        ),
        migrations.AddConstraint(
            model_name="agreement",
            constraint=models.UniqueConstraint(
                fields=("party", "contract", "starts_on"), name="one_agreement_a_day"
            ),
        ),
        migrations.AddIndex(
            model_name="payment",
            index=models.Index(
                condition=models.Q(("unmatched", 0), _negated=True),
                fields=["party"],
                name="unmatched_payments",
            ),
        ),
        migrations.AddConstraint(
            model_name="payment",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount", 0), _negated=True), name="payment_is_not_zero"
            ),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "open")),
                fields=("balance",),
                name="in_one_file_at_a_time",
            ),
        ),
    ]
