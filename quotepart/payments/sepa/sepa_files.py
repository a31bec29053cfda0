"""This module makes SEPA files: pain.008 for direct debits and pain.001 for transfers.

Each file is checked against its schema.
"""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from quotepart.billing.models import Document, Issuer
from quotepart.billing.models.issuer import read_office_currency
from quotepart.core.actions import business_action
from quotepart.core.currency import Money
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts.trail import record_action
from quotepart.core.folding import without_accents
from quotepart.core.models import User
from quotepart.core.roles import Role
from quotepart.core.text import drop_controls
from quotepart.payments import balances
from quotepart.payments.models import Balance, Order, SepaFile
from quotepart.payments.sepa.proposals import Proposal, propose_orders

DEBIT_SCHEMA, TRANSFER_SCHEMA = "pain.008.001.08", "pain.001.001.09"
MAX_ORDERS = 500
_NOT_SEPA = re.compile(r"[^A-Za-z0-9/?:().,'+ -]")


def list_proposals(kind: str, today: date) -> list[Proposal]:
    """Return as many ready orders as a file takes, followed by as many of those that must wait."""
    ready, blocked = list[Proposal](), list[Proposal]()
    for proposal in propose_orders(kind, today):
        (blocked if proposal.obstacle else ready).append(proposal)
        if len(ready) == MAX_ORDERS:
            break
    return ready + blocked[:MAX_ORDERS]


@business_action(Role.MANAGER, balances.LOCK)
def make_file(kind: str, tokens: Sequence[str], today: date, user: User) -> SepaFile:
    """Make a file of the proposals that `tokens` name, unless one has changed since."""
    if not 0 < len(tokens) <= MAX_ORDERS:
        raise StepRefusedError(_("Tick from 1 to {most} rows.").format(most=MAX_ORDERS))
    ticked = set(tokens)
    chosen = [
        each for each in list_proposals(kind, today) if each.token in ticked and not each.obstacle
    ]
    if len(chosen) != len(ticked):
        raise StepRefusedError(_("Someone acted on this meanwhile. Here is how it stands now."))
    made = Order.objects.bulk_create(
        Order(
            balance=each.balance,
            amount=each.amount,
            account_owed=each.account_owed,
            day=each.day,
            name=each.holder.name,
            iban=each.iban,
        )
        for each in chosen
    )
    message = _start_message(kind)
    for order, proposal in zip(made, chosen, strict=True):
        message.add_payment(_describe_transaction(order, proposal))
    file = SepaFile.objects.create(
        type=kind,
        made_on=today,
        made_by=user,
        total=abs(Money.total((order.amount for order in made), SepaFile.currency)),
        content=message.export(validate=True),
    )
    Order.objects.filter(pk__in=[order.pk for order in made]).update(file=file)
    for order in made:
        balances.balance_moved.send(Balance, balance=order.balance)
    record_action(file, gettext_lazy("File made"), user)
    return file


def _start_message(kind: str) -> Any:
    from sepaxml import SepaDD, SepaTransfer  # noqa: PLC0415 (slow to load)

    issuer, is_debit = Issuer.objects.get(), kind == SepaFile.Type.DEBIT
    for name in ("iban", "bic", *(["creditor_id"] if is_debit else [])):
        if not getattr(issuer, name):
            cause = _("A SEPA file needs the issuer's field “{field}”.")
            raise StepRefusedError(cause.format(field=getattr(Issuer, name).field.verbose_name))
    config = {
        "name": _simplify_name(issuer.name),
        "IBAN": issuer.iban,
        "BIC": issuer.bic,
        "currency": "EUR",
        "batch": True,
        "creditor_id": issuer.creditor_id,
    }
    return SepaDD(config, DEBIT_SCHEMA) if is_debit else SepaTransfer(config, TRANSFER_SCHEMA)


def _describe_transaction(order: Order, proposal: Proposal) -> dict[str, Any]:
    transaction = {
        "name": _simplify_name(order.name),
        "IBAN": order.iban,
        "amount": int(abs(order.amount.amount) * 100),
        "description": str(order.balance),
        "endtoend_id": str(order),
    }
    if proposal.mandate is None:
        return transaction | {"execution_date": order.day}
    return transaction | {
        # The scheme takes RCUR for a mandate's first debit too.
        "type": "RCUR",
        "collection_date": order.day,
        "mandate_id": drop_controls(proposal.mandate.reference),
        "mandate_date": proposal.mandate.signed_on,
    }


def _simplify_name(name: str) -> str:
    """Return the name in the characters that every bank accepts."""
    return " ".join(_NOT_SEPA.sub(" ", without_accents(name)).split()).strip("/") or "NOTPROVIDED"


def is_used() -> bool:
    """Tell whether the office has any use for SEPA, which moves only euros."""
    return read_office_currency() == "EUR" or Document.objects.filter(currency="EUR").exists()
