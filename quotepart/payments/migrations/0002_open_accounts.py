"""Documents issued before payments existed are open, and known IBANs await a manager."""

from datetime import timedelta
from typing import Any

from django.db import migrations

LETTER_DAYS = timedelta(days=15)


def open_accounts(apps: Any, _schema_editor: Any) -> None:
    balance = apps.get_model("payments", "Balance")
    account = apps.get_model("payments", "BankAccount")
    balance.objects.bulk_create(
        balance(
            document_id=document.pk,
            party_id=document.party_id,
            currency=document.currency,
            due_on=document.payable_on or document.issued_on + LETTER_DAYS * (document.total > 0),
            outstanding=document.total,
            settled_on=None if document.total else document.issued_on,
        )
        for document in apps.get_model("billing", "Document").objects.iterator()
    )
    account.objects.bulk_create(
        account(reference=f"IBAN-0-{pk}", party_id=pk, iban=iban, approval="submitted")
        for pk, iban in apps.get_model("billing", "Party").objects.values_list("pk", "iban")
        if iban
    )


class Migration(migrations.Migration):
    dependencies = [("payments", "0001_initial")]
    operations = [migrations.RunPython(open_accounts, migrations.RunPython.noop)]
