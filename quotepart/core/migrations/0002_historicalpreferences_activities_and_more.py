import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="historicalpreferences",
            name="activities",
            field=models.JSONField(blank=True, default=list, verbose_name="activities"),
        ),
        migrations.AddField(
            model_name="historicalpreferences",
            name="requires_second_factor",
            field=models.BooleanField(
                default=False,
                help_text="Everyone must then also enter a code from an authenticator app.",
                verbose_name="require two-step sign-in",
            ),
        ),
        migrations.AddField(
            model_name="job",
            name="is_long",
            field=models.BooleanField(default=True),
        ),
        migrations.AddField(
            model_name="job",
            name="parent",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="shares",
                to="core.job",
            ),
        ),
        migrations.AddField(
            model_name="preferences",
            name="activities",
            field=models.JSONField(blank=True, default=list, verbose_name="activities"),
        ),
        migrations.AddField(
            model_name="preferences",
            name="requires_second_factor",
            field=models.BooleanField(
                default=False,
                help_text="Everyone must then also enter a code from an authenticator app.",
                verbose_name="require two-step sign-in",
            ),
        ),
        migrations.AlterField(
            model_name="job",
            name="status",
            field=models.CharField(
                choices=[
                    ("queued", "Waiting"),
                    ("running", "Running"),
                    ("done", "Done"),
                    ("failed", "Failed"),
                    ("dismissed", "Failed, set aside"),
                ],
                db_index=True,
                default="queued",
                max_length=10,
                verbose_name="status",
            ),
        ),
        migrations.AlterField(
            model_name="upload",
            name="status",
            field=models.CharField(
                choices=[
                    ("checking", "Being checked"),
                    ("refused", "Refused"),
                    ("unchanged", "Nothing new"),
                    ("ready", "To confirm"),
                    ("importing", "Being imported"),
                    ("imported", "Imported"),
                ],
                default="checking",
                max_length=10,
                verbose_name="status",
            ),
        ),
    ]
