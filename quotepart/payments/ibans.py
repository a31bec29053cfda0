"""A changed IBAN waits for a manager before any money goes to it."""

from collections.abc import Collection, Sequence
from typing import Any

from quotepart.billing.models import Party
from quotepart.core import approval
from quotepart.core.imports.writer import Edit, write
from quotepart.payments.models import BankAccount

_MOST_ANNOUNCED = 5


def approved(parties: Collection[Party]) -> set[Party]:
    """Those whose present IBAN may receive money."""
    latest = _latest([party.pk for party in parties])
    return {
        party
        for party in parties
        if party.iban and (it := latest.get(party.pk)) and it.iban == party.iban and it.is_approved
    }


def _latest(party_ids: Sequence[int]) -> dict[int, BankAccount]:
    return {
        it.party_id: it for it in BankAccount.objects.filter(party__in=party_ids).order_by("pk")
    }


def note_changes(facts: Sequence[Party], **_signal: Any) -> None:
    ids = [party.pk for party in facts]
    latest = _latest(ids)
    changed = {
        pk: iban
        for pk, iban in Party.objects.filter(pk__in=ids).values_list("pk", "iban")
        if iban != (latest[pk].iban if pk in latest else "")
    }
    if not changed:
        return
    records = Party.history.filter(id__in=changed).select_related("history_user")
    edits = {record.id: record for record in records.order_by("history_id")}
    BankAccount.objects.filter(party__in=changed, approval=BankAccount.Approval.SUBMITTED).delete()
    accounts = [
        BankAccount(
            reference=f"IBAN-{edits[pk].history_id}",
            party_id=pk,
            iban=iban,
            previous_iban=latest[pk].iban if pk in latest else "",
            author=edits[pk].history_user,
            approval="approved" if not iban or _is_trusted(edits[pk]) else "submitted",
        )
        for pk, iban in changed.items()
    ]
    write([Edit(None, account, []) for account in accounts], accounts[0].author, "")
    for account in accounts[:_MOST_ANNOUNCED]:
        if not account.is_approved:
            approval.submitted.send(BankAccount, fact=account)


def _is_trusted(edit: Any) -> bool:
    """What a command or a manager imports counts as approved."""
    user = edit.history_user
    return user is None or (user.is_manager and bool(edit.history_change_reason))
