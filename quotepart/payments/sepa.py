"""SEPA files: pain.008 for direct debits and pain.001 for transfers, checked by their schemas."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from quotepart.billing.models import Issuer
from quotepart.core.approval import StepRefusedError
from quotepart.core.batches import batches
from quotepart.core.models import User
from quotepart.core.money import total_of
from quotepart.core.text import is_id, without_accents
from quotepart.payments import balances, orders
from quotepart.payments.models import Balance, Order, SepaFile

DEBIT_SCHEMA, TRANSFER_SCHEMA = "pain.008.001.08", "pain.001.001.09"
MAX_ORDERS = 500
_NOT_SEPA = re.compile(r"[^A-Za-z0-9/?:().,'+ -]")


def proposed(kind: str, today: date) -> list[orders.Proposal]:
    """As many as a file takes. Those that cannot go yet never take their place."""
    ready, blocked = list[orders.Proposal](), list[orders.Proposal]()
    for batch in batches(orders.candidates(kind).iterator(MAX_ORDERS), MAX_ORDERS):
        for proposal in orders.proposals(kind, batch, today):
            (blocked if proposal.obstacle else ready).append(proposal)
        if len(ready) >= MAX_ORDERS:
            break
    return ready[:MAX_ORDERS] + blocked[:MAX_ORDERS]


def make_file(kind: str, tokens: Sequence[str], today: date, user: User | None) -> SepaFile:
    """`tokens` are the proposals as the manager saw them. The caller holds the lock."""
    if not 0 < len(tokens) <= MAX_ORDERS:
        raise StepRefusedError(_("Tick from 1 to {most} rows.").format(most=MAX_ORDERS))
    ids = list(filter(is_id, (token.partition(":")[0] for token in tokens)))
    current = orders.proposals(kind, orders.candidates(kind).filter(pk__in=ids), today)
    chosen = [each for each in current if each.token in tokens and not each.obstacle]
    if len(chosen) != len(set(tokens)):
        raise StepRefusedError(_("Someone acted on this meanwhile. Here is how it stands now."))
    made = Order.objects.bulk_create(
        Order(balance=it.balance, amount=it.amount, day=it.day, name=it.holder.name, iban=it.iban)
        for it in chosen
    )
    message = _message(kind)
    for order, proposal in zip(made, chosen, strict=True):
        message.add_payment(_transaction(order, proposal))
    file = SepaFile.objects.create(
        type=kind,
        made_on=today,
        made_by=user,
        total=abs(total_of(order.amount for order in made)),
        content=message.export(validate=True),
    )
    Order.objects.filter(pk__in=[order.pk for order in made]).update(file=file)
    for order in made:
        balances.balance_moved.send(Balance, balance=order.balance)
    return file


def _message(kind: str) -> Any:
    from sepaxml import SepaDD, SepaTransfer

    issuer, is_debit = Issuer.objects.get(), kind == SepaFile.Type.DEBIT
    for name in ("iban", "bic", *(["creditor_id"] if is_debit else [])):
        if not getattr(issuer, name):
            cause = _("A SEPA file needs the issuer's field “{field}”.")
            raise StepRefusedError(cause.format(field=getattr(Issuer, name).field.verbose_name))
    config = {
        "name": _plain(issuer.name),
        "IBAN": issuer.iban,
        "BIC": issuer.bic,
        "currency": "EUR",
        "batch": True,
        "creditor_id": issuer.creditor_id,
    }
    return SepaDD(config, DEBIT_SCHEMA) if is_debit else SepaTransfer(config, TRANSFER_SCHEMA)


def _transaction(order: Order, proposal: orders.Proposal) -> dict[str, Any]:
    transaction = {
        "name": _plain(order.name),
        "IBAN": order.iban,
        "amount": int(abs(order.amount) * 100),
        "description": str(order.balance),
        "endtoend_id": str(order),
    }
    if proposal.mandate is None:
        return transaction | {"execution_date": order.day}
    return transaction | {
        # The scheme takes RCUR for a mandate's first debit too.
        "type": "RCUR",
        "collection_date": order.day,
        "mandate_id": proposal.mandate.reference,
        "mandate_date": proposal.mandate.signed_on,
    }


def _plain(name: str) -> str:
    """In the characters that every bank takes."""
    return " ".join(_NOT_SEPA.sub(" ", without_accents(name)).split()).strip("/") or "NOTPROVIDED"
