from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("payments", "0003_move_iban_changes")]
    operations = [
        migrations.DeleteModel("HistoricalBankAccount"),
        migrations.DeleteModel("BankAccount"),
    ]
