import datetime

import django.db.models.deletion
from django.db import migrations, models

import quotepart.billing.identifiers
import quotepart.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="StalePart",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=200)),
                ("since", models.DateField()),
            ],
        ),
        migrations.AddField(
            model_name="charge",
            name="unit",
            field=models.CharField(blank=True, max_length=10),
        ),
        migrations.AddField(
            model_name="document",
            name="terms",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="historicalissuer",
            name="bic",
            field=quotepart.billing.identifiers.IdentifierField(
                blank=True,
                max_length=11,
                validators=[quotepart.billing.identifiers.validate_bic],
                verbose_name="BIC",
            ),
        ),
        migrations.AddField(
            model_name="historicalissuer",
            name="creditor_id",
            field=quotepart.billing.identifiers.IdentifierField(
                blank=True,
                help_text="For direct debits.",
                max_length=35,
                validators=[quotepart.billing.identifiers.validate_creditor_id],
                verbose_name="SEPA creditor identifier",
            ),
        ),
        migrations.AddField(
            model_name="historicalissuer",
            name="region",
            field=models.CharField(
                blank=True,
                help_text="Such as QC or GE. In France, the postcode tells it.",
                max_length=10,
                verbose_name="region for holidays",
            ),
        ),
        migrations.AddField(
            model_name="historicalparty",
            name="by_post",
            field=models.BooleanField(
                default=False,
                help_text="Its documents are printed. So are those of a party with no e-mail.",
                verbose_name="served by post",
            ),
        ),
        migrations.AddField(
            model_name="issuer",
            name="bic",
            field=quotepart.billing.identifiers.IdentifierField(
                blank=True,
                max_length=11,
                validators=[quotepart.billing.identifiers.validate_bic],
                verbose_name="BIC",
            ),
        ),
        migrations.AddField(
            model_name="issuer",
            name="creditor_id",
            field=quotepart.billing.identifiers.IdentifierField(
                blank=True,
                help_text="For direct debits.",
                max_length=35,
                validators=[quotepart.billing.identifiers.validate_creditor_id],
                verbose_name="SEPA creditor identifier",
            ),
        ),
        migrations.AddField(
            model_name="issuer",
            name="region",
            field=models.CharField(
                blank=True,
                help_text="Such as QC or GE. In France, the postcode tells it.",
                max_length=10,
                verbose_name="region for holidays",
            ),
        ),
        migrations.AddField(
            model_name="line",
            name="unit",
            field=models.CharField(blank=True, max_length=10),
        ),
        migrations.AddField(
            model_name="notice",
            name="due_on",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="party",
            name="by_post",
            field=models.BooleanField(
                default=False,
                help_text="Its documents are printed. So are those of a party with no e-mail.",
                verbose_name="served by post",
            ),
        ),
        migrations.AddField(
            model_name="scope",
            name="edition",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="scope",
            name="longest_seconds",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="scope",
            name="stale_from",
            field=models.DateField(default=datetime.date(1, 1, 1), null=True),
        ),
        migrations.AlterField(
            model_name="charge",
            name="line",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="charges",
                to="billing.line",
                verbose_name="document",
            ),
        ),
        migrations.AlterField(
            model_name="charge",
            name="party",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                to="billing.party",
                verbose_name="party",
            ),
        ),
        migrations.AlterField(
            model_name="charge",
            name="quantity",
            field=quotepart.core.fields.MillionthsField(verbose_name="quantity"),
        ),
        migrations.AlterField(
            model_name="charge",
            name="scope",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="charges",
                to="billing.scope",
            ),
        ),
        migrations.AlterField(
            model_name="charge",
            name="subject",
            field=models.CharField(db_index=True, max_length=200, verbose_name="subject"),
        ),
        migrations.AlterField(
            model_name="charge",
            name="unit_price",
            field=quotepart.core.fields.MillionthsField(verbose_name="unit price"),
        ),
        migrations.AlterField(
            model_name="historicalissuer",
            name="bills_from",
            field=quotepart.core.fields.DayField(
                blank=True,
                help_text="Charges due before this day belong to your previous system. Left empty, all the past is billed.",
                null=True,
                verbose_name="bills from",
            ),
        ),
        migrations.AlterField(
            model_name="issuer",
            name="bills_from",
            field=quotepart.core.fields.DayField(
                blank=True,
                help_text="Charges due before this day belong to your previous system. Left empty, all the past is billed.",
                null=True,
                verbose_name="bills from",
            ),
        ),
        migrations.AddIndex(
            model_name="charge",
            index=models.Index(fields=["scope", "due_on"], name="charges_of_a_window"),
        ),
        migrations.AddIndex(
            model_name="charge",
            index=models.Index(fields=["due_on", "id"], name="charges_in_order"),
        ),
        migrations.AddIndex(
            model_name="charge",
            index=models.Index(fields=["party", "due_on", "id"], name="charges_of_a_party"),
        ),
        migrations.AddIndex(
            model_name="charge",
            index=models.Index(fields=["kind", "due_on", "id"], name="charges_of_a_kind"),
        ),
        migrations.AddIndex(
            model_name="charge",
            index=models.Index(
                condition=models.Q(("line", None)),
                fields=[
                    "is_waiting",
                    "party",
                    "currency",
                    "kind",
                    "scope",
                    "due_on",
                    "amount",
                    "line",
                ],
                name="pending_charges",
            ),
        ),
        migrations.AddField(
            model_name="stalepart",
            name="scope",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="stale_parts",
                to="billing.scope",
            ),
        ),
    ]
