"""Adds named taxes and each territory's details. Issued figures and files stay as they are."""

import django.core.validators
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import quotepart.billing.activities
import quotepart.billing.identifiers
import quotepart.billing.models.issuer
import quotepart.core.choices
import quotepart.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0004_carry_money"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ForeignTreatment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "treatment",
                    models.CharField(
                        choices=[
                            ("local", "Your taxes apply"),
                            ("reverse_charge", "Reverse charge: the customer declares the VAT"),
                            ("abroad", "No tax: the supply is not taxable in your territory"),
                        ],
                        help_text="It depends on where the law places the supply. Ask your accountant.",
                        max_length=20,
                        verbose_name="treatment",
                    ),
                ),
            ],
            options={
                "verbose_name": "tax treatment of a foreign business",
                "verbose_name_plural": "tax treatments of foreign businesses",
                "ordering": ["party__name"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalForeignTreatment",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "treatment",
                    models.CharField(
                        choices=[
                            ("local", "Your taxes apply"),
                            ("reverse_charge", "Reverse charge: the customer declares the VAT"),
                            ("abroad", "No tax: the supply is not taxable in your territory"),
                        ],
                        help_text="It depends on where the law places the supply. Ask your accountant.",
                        max_length=20,
                        verbose_name="treatment",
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
                "verbose_name": "historical tax treatment of a foreign business",
                "verbose_name_plural": "historical tax treatments of foreign businesses",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.AlterModelOptions(
            name="historicaltaxsetting",
            options={
                "get_latest_by": ("history_date", "history_id"),
                "ordering": ("-history_date", "-history_id"),
                "verbose_name": "historical tax and account setting",
                "verbose_name_plural": "historical taxes and accounts",
            },
        ),
        migrations.AlterModelOptions(
            name="taxsetting",
            options={
                "ordering": ["kind", "currency", "-valid_from", "tax_name"],
                "verbose_name": "tax and account setting",
                "verbose_name_plural": "taxes and accounts",
            },
        ),
        migrations.RemoveConstraint(
            model_name="taxsetting",
            name="one_tax_setting_a_day",
        ),
        migrations.AddField(
            model_name="historicalissuer",
            name="currency",
            field=quotepart.core.fields.CurrencyField(
                blank=True,
                choices=quotepart.core.choices.currencies,
                help_text="Leave empty for the currency of your territory.",
                max_length=3,
                verbose_name="currency",
            ),
        ),
        migrations.AddField(
            model_name="historicalissuer",
            name="gst_number",
            field=quotepart.billing.identifiers.IdentifierField(
                blank=True,
                max_length=20,
                validators=[quotepart.billing.identifiers.validate_gst_number],
                verbose_name="GST number",
            ),
        ),
        migrations.AddField(
            model_name="historicalissuer",
            name="payment_instructions",
            field=models.CharField(
                blank=True,
                help_text="In French. It is printed wherever a payment is asked for.",
                max_length=200,
                verbose_name="how to pay",
            ),
        ),
        migrations.AddField(
            model_name="historicalissuer",
            name="phone",
            field=models.CharField(
                blank=True,
                max_length=40,
                validators=[quotepart.billing.identifiers.validate_phone],
                verbose_name="telephone",
            ),
        ),
        migrations.AddField(
            model_name="historicalissuer",
            name="qst_number",
            field=quotepart.billing.identifiers.IdentifierField(
                blank=True,
                max_length=20,
                validators=[quotepart.billing.identifiers.validate_qst_number],
                verbose_name="QST number",
            ),
        ),
        migrations.AddField(
            model_name="historicalissuer",
            name="registration_number",
            field=models.CharField(blank=True, max_length=40, verbose_name="registration number"),
        ),
        migrations.AddField(
            model_name="historicalissuer",
            name="siret",
            field=quotepart.billing.identifiers.IdentifierField(
                blank=True,
                max_length=20,
                validators=[quotepart.billing.identifiers.validate_siret],
                verbose_name="SIRET",
            ),
        ),
        migrations.AddField(
            model_name="historicalissuer",
            name="vat_on_debits",
            field=models.BooleanField(
                default=False,
                help_text="Tick if you opted to owe VAT when you invoice, and not when you are paid.",
                verbose_name="VAT on debits",
            ),
        ),
        migrations.AddField(
            model_name="historicalparty",
            name="is_public",
            field=models.BooleanField(
                default=False,
                help_text="The law then sets its days to pay and its late interest.",
                verbose_name="public buyer",
            ),
        ),
        migrations.AddField(
            model_name="historicalparty",
            name="order_number",
            field=models.CharField(
                blank=True,
                help_text="It is printed on its invoices.",
                max_length=50,
                verbose_name="order number",
            ),
        ),
        migrations.AddField(
            model_name="historicalparty",
            name="phone",
            field=models.CharField(
                blank=True,
                max_length=40,
                validators=[quotepart.billing.identifiers.validate_phone],
                verbose_name="telephone",
            ),
        ),
        migrations.AddField(
            model_name="historicalparty",
            name="registration_number",
            field=models.CharField(blank=True, max_length=40, verbose_name="registration number"),
        ),
        migrations.AddField(
            model_name="historicalparty",
            name="service_code",
            field=models.CharField(
                blank=True,
                help_text="If the buyer asks for one.",
                max_length=100,
                verbose_name="service code",
            ),
        ),
        migrations.AddField(
            model_name="historicalparty",
            name="siret",
            field=quotepart.billing.identifiers.IdentifierField(
                blank=True,
                max_length=20,
                validators=[quotepart.billing.identifiers.validate_siret],
                verbose_name="SIRET",
            ),
        ),
        migrations.AddField(
            model_name="historicaltaxsetting",
            name="tax_account",
            field=models.CharField(
                blank=True,
                help_text="Leave empty to keep the default account.",
                max_length=20,
                validators=[
                    django.core.validators.RegexValidator(
                        "^\\d{3}[0-9A-Za-z]*\\Z", "An account starts with 3 digits."
                    )
                ],
                verbose_name="account of the tax",
            ),
        ),
        migrations.AddField(
            model_name="historicaltaxsetting",
            name="tax_name",
            field=models.CharField(
                blank=True,
                help_text="Only if charges bear several taxes. The others then stay as they are.",
                max_length=20,
                verbose_name="name of the tax",
            ),
        ),
        migrations.AddField(
            model_name="historicaltaxsetting",
            name="tax_number",
            field=models.CharField(
                blank=True,
                help_text="Only if the issuer's page has no place for it.",
                max_length=40,
                verbose_name="your registration number for it",
            ),
        ),
        migrations.AddField(
            model_name="issuer",
            name="currency",
            field=quotepart.core.fields.CurrencyField(
                blank=True,
                choices=quotepart.core.choices.currencies,
                help_text="Leave empty for the currency of your territory.",
                max_length=3,
                verbose_name="currency",
            ),
        ),
        migrations.AddField(
            model_name="issuer",
            name="gst_number",
            field=quotepart.billing.identifiers.IdentifierField(
                blank=True,
                max_length=20,
                validators=[quotepart.billing.identifiers.validate_gst_number],
                verbose_name="GST number",
            ),
        ),
        migrations.AddField(
            model_name="issuer",
            name="payment_instructions",
            field=models.CharField(
                blank=True,
                help_text="In French. It is printed wherever a payment is asked for.",
                max_length=200,
                verbose_name="how to pay",
            ),
        ),
        migrations.AddField(
            model_name="issuer",
            name="phone",
            field=models.CharField(
                blank=True,
                max_length=40,
                validators=[quotepart.billing.identifiers.validate_phone],
                verbose_name="telephone",
            ),
        ),
        migrations.AddField(
            model_name="issuer",
            name="qst_number",
            field=quotepart.billing.identifiers.IdentifierField(
                blank=True,
                max_length=20,
                validators=[quotepart.billing.identifiers.validate_qst_number],
                verbose_name="QST number",
            ),
        ),
        migrations.AddField(
            model_name="issuer",
            name="registration_number",
            field=models.CharField(blank=True, max_length=40, verbose_name="registration number"),
        ),
        migrations.AddField(
            model_name="issuer",
            name="siret",
            field=quotepart.billing.identifiers.IdentifierField(
                blank=True,
                max_length=20,
                validators=[quotepart.billing.identifiers.validate_siret],
                verbose_name="SIRET",
            ),
        ),
        migrations.AddField(
            model_name="issuer",
            name="vat_on_debits",
            field=models.BooleanField(
                default=False,
                help_text="Tick if you opted to owe VAT when you invoice, and not when you are paid.",
                verbose_name="VAT on debits",
            ),
        ),
        migrations.AddField(
            model_name="line",
            name="named_taxes",
            field=models.TextField(db_default="", default=""),
        ),
        migrations.AddField(
            model_name="party",
            name="is_public",
            field=models.BooleanField(
                default=False,
                help_text="The law then sets its days to pay and its late interest.",
                verbose_name="public buyer",
            ),
        ),
        migrations.AddField(
            model_name="party",
            name="order_number",
            field=models.CharField(
                blank=True,
                help_text="It is printed on its invoices.",
                max_length=50,
                verbose_name="order number",
            ),
        ),
        migrations.AddField(
            model_name="party",
            name="phone",
            field=models.CharField(
                blank=True,
                max_length=40,
                validators=[quotepart.billing.identifiers.validate_phone],
                verbose_name="telephone",
            ),
        ),
        migrations.AddField(
            model_name="party",
            name="registration_number",
            field=models.CharField(blank=True, max_length=40, verbose_name="registration number"),
        ),
        migrations.AddField(
            model_name="party",
            name="service_code",
            field=models.CharField(
                blank=True,
                help_text="If the buyer asks for one.",
                max_length=100,
                verbose_name="service code",
            ),
        ),
        migrations.AddField(
            model_name="party",
            name="siret",
            field=quotepart.billing.identifiers.IdentifierField(
                blank=True,
                max_length=20,
                validators=[quotepart.billing.identifiers.validate_siret],
                verbose_name="SIRET",
            ),
        ),
        migrations.AddField(
            model_name="taxsetting",
            name="tax_account",
            field=models.CharField(
                blank=True,
                help_text="Leave empty to keep the default account.",
                max_length=20,
                validators=[
                    django.core.validators.RegexValidator(
                        "^\\d{3}[0-9A-Za-z]*\\Z", "An account starts with 3 digits."
                    )
                ],
                verbose_name="account of the tax",
            ),
        ),
        migrations.AddField(
            model_name="taxsetting",
            name="tax_name",
            field=models.CharField(
                blank=True,
                help_text="Only if charges bear several taxes. The others then stay as they are.",
                max_length=20,
                verbose_name="name of the tax",
            ),
        ),
        migrations.AddField(
            model_name="taxsetting",
            name="tax_number",
            field=models.CharField(
                blank=True,
                help_text="Only if the issuer's page has no place for it.",
                max_length=40,
                verbose_name="your registration number for it",
            ),
        ),
        migrations.AlterField(
            model_name="historicaltaxsetting",
            name="vat_percent",
            field=quotepart.core.fields.NumberField(
                blank=True,
                decimal_places=3,
                help_text="Leave empty if the tax does not apply.",
                max_digits=6,
                null=True,
                validators=[django.core.validators.MaxValueValidator(100)],
                verbose_name="VAT rate (%)",
            ),
        ),
        migrations.AlterField(
            model_name="taxsetting",
            name="vat_percent",
            field=quotepart.core.fields.NumberField(
                blank=True,
                decimal_places=3,
                help_text="Leave empty if the tax does not apply.",
                max_digits=6,
                null=True,
                validators=[django.core.validators.MaxValueValidator(100)],
                verbose_name="VAT rate (%)",
            ),
        ),
        migrations.AddConstraint(
            model_name="taxsetting",
            constraint=models.UniqueConstraint(
                fields=("kind", "currency", "valid_from", "tax_name"), name="one_named_tax_a_day"
            ),
        ),
        migrations.AddField(
            model_name="foreigntreatment",
            name="party",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="foreign_treatment",
                to="billing.party",
                verbose_name="party",
            ),
        ),
        migrations.AddField(
            model_name="historicalforeigntreatment",
            name="history_user",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="historicalforeigntreatment",
            name="party",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="billing.party",
                verbose_name="party",
            ),
        ),
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    model_name="historicalissuer",
                    name="late_penalty",
                    field=models.CharField(
                        blank=True,
                        help_text="In French. It is printed only while no late payment terms are entered.",
                        max_length=200,
                        verbose_name="late penalty rate",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalissuer",
                    name="postcode",
                    field=quotepart.billing.identifiers.PostcodeField(
                        blank=True, max_length=16, verbose_name="postcode"
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalissuer",
                    name="region",
                    field=models.CharField(
                        blank=True,
                        help_text="Only if your holidays depend on a region that the postcode does not tell.",
                        max_length=10,
                        verbose_name="region for holidays",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicalparty",
                    name="is_individual",
                    field=models.BooleanField(
                        default=False,
                        help_text="An invoice then needs no business number.",
                        verbose_name="private individual",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicaltaxsetting",
                    name="currency",
                    field=quotepart.core.fields.CurrencyField(
                        choices=quotepart.core.choices.currencies,
                        default=quotepart.billing.models.issuer.read_office_currency,
                        max_length=3,
                        verbose_name="currency",
                    ),
                ),
                migrations.AlterField(
                    model_name="historicaltaxsetting",
                    name="kind",
                    field=models.CharField(
                        blank=True,
                        choices=quotepart.billing.activities.charge_kind_choices,
                        help_text="A setting for one kind is an exception to those for all kinds.",
                        max_length=50,
                        verbose_name="kind of charge",
                    ),
                ),
                migrations.AlterField(
                    model_name="issuer",
                    name="late_penalty",
                    field=models.CharField(
                        blank=True,
                        help_text="In French. It is printed only while no late payment terms are entered.",
                        max_length=200,
                        verbose_name="late penalty rate",
                    ),
                ),
                migrations.AlterField(
                    model_name="issuer",
                    name="postcode",
                    field=quotepart.billing.identifiers.PostcodeField(
                        blank=True, max_length=16, verbose_name="postcode"
                    ),
                ),
                migrations.AlterField(
                    model_name="issuer",
                    name="region",
                    field=models.CharField(
                        blank=True,
                        help_text="Only if your holidays depend on a region that the postcode does not tell.",
                        max_length=10,
                        verbose_name="region for holidays",
                    ),
                ),
                migrations.AlterField(
                    model_name="party",
                    name="is_individual",
                    field=models.BooleanField(
                        default=False,
                        help_text="An invoice then needs no business number.",
                        verbose_name="private individual",
                    ),
                ),
                migrations.AlterField(
                    model_name="taxsetting",
                    name="currency",
                    field=quotepart.core.fields.CurrencyField(
                        choices=quotepart.core.choices.currencies,
                        default=quotepart.billing.models.issuer.read_office_currency,
                        max_length=3,
                        verbose_name="currency",
                    ),
                ),
                migrations.AlterField(
                    model_name="taxsetting",
                    name="kind",
                    field=models.CharField(
                        blank=True,
                        choices=quotepart.billing.activities.charge_kind_choices,
                        help_text="A setting for one kind is an exception to those for all kinds.",
                        max_length=50,
                        verbose_name="kind of charge",
                    ),
                ),
            ]
        ),
    ]
