import django.db.models.deletion
from django.db import migrations, models

import quotepart.billing.identifiers


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0001_initial"),
    ]

    operations = [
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
            model_name="party",
            name="by_post",
            field=models.BooleanField(
                default=False,
                help_text="Its documents are printed. So are those of a party with no e-mail.",
                verbose_name="served by post",
            ),
        ),
        migrations.AlterField(
            model_name="charge",
            name="scope",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="charges",
                to="billing.scope",
            ),
        ),
    ]
