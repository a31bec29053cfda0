"""Changes of IBAN become edit requests, and each party holds its last approved IBAN."""

from typing import Any

from django.db import migrations
from django.utils import timezone

from quotepart.core.backups import sequences

_KEPT = ("id", "approval", "author_id", "decided_by_id", "refusal_reason")
_STAMP = ("history_date", "history_type", "history_user_id", "history_change_reason")


def move_iban_changes(apps: Any, _schema_editor: Any) -> None:
    accounts = list(apps.get_model("payments", "BankAccount").objects.order_by("pk"))
    versions = apps.get_model("payments", "HistoricalBankAccount").objects.order_by("history_id")
    request = apps.get_model("core", "EditRequest")
    request_version = apps.get_model("core", "HistoricalEditRequest")
    names = dict(apps.get_model("billing", "Party").objects.values_list("pk", "name"))

    approved: dict[int, str] = {}
    previous: dict[int, str] = {}
    for account in accounts:
        previous[account.pk] = approved.get(account.party_id, "")
        if account.approval == "approved":
            approved[account.party_id] = account.iban

    def values_of(row: Any, copied: tuple[str, ...]) -> dict[str, Any]:
        return {name: getattr(row, name) for name in copied} | {
            "operation": "edit",
            "model": "billing.party",
            "object_id": row.party_id,
            "subject": names.get(row.party_id, ""),
            "old_values": {"iban": previous.get(row.id, row.previous_iban)},
            "new_values": {"iban": row.iban},
        }

    # They keep their ids, which e-mails to managers have given out in links.
    request.objects.bulk_create(request(**values_of(row, _KEPT)) for row in accounts)
    request_version.objects.bulk_create(
        request_version(**values_of(row, _KEPT + _STAMP)) for row in versions
    )
    if last_id := max((row.id for row in (*accounts, *versions)), default=0):
        table = request._meta.db_table
        sequences.resume_after({table: last_id}, {table: request})

    latest = {account.party_id: account for account in accounts}
    for party_id, account in latest.items():
        if account.approval != "approved":
            _restore_iban(apps, party_id, approved.get(party_id, ""))


def _restore_iban(apps: Any, party_id: int, iban: str) -> None:
    parties = apps.get_model("billing", "Party").objects.filter(pk=party_id)
    parties.update(iban=iban)
    apps.get_model("billing", "HistoricalParty").objects.create(
        **parties.values().get(),
        history_date=timezone.now(),
        history_type="~",
        history_change_reason="Retour au dernier IBAN approuvé",
    )


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0002_stalepart_charge_unit_document_terms_and_more"),
        ("core", "0003_edit_requests_and_actions"),
        ("payments", "0002_open_accounts"),
    ]
    operations = [migrations.RunPython(move_iban_changes, migrations.RunPython.noop)]
