"""This module turns manual charges into amounts owed.

A scope is all the manual charges that name one contract, and its key is that reference. Those that
name none share the empty key. A party therefore gets one invoice for each contract and currency.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import ACTIVITIES
from quotepart.billing.api import (
    Activity,
    Charge,
    ChargeKind,
    Layout,
    Owed,
    Period,
    french,
    from_day,
    register_activity,
)
from quotepart.manual.models import KIND_CODE, ManualCharge
from quotepart.manual.rules import split_total


def compute(contract: str, period: Period) -> Iterator[Owed]:
    facts = ManualCharge.objects.filter(
        contract=contract, due_on__range=(period.first, period.last)
    )
    if period.parts:
        facts = facts.filter(pk__in=[_read_id(part) for part in period.parts])
    return map(_build_amount, facts.order_by("pk"))


def _read_id(key: str) -> str:
    return key.partition("/")[0]


def _build_amount(fact: ManualCharge) -> Owed:
    quantity, price = split_total(fact.amount.amount, fact.quantity)
    is_split = quantity == fact.quantity
    return Owed(
        key=fact.key,
        party_id=fact.party_id,
        kind=KIND_CODE,
        currency=fact.currency,
        due_on=fact.due_on,
        amount=fact.amount.amount,
        quantity=quantity,
        unit_price=price,
        subject=fact.contract,
        label=fact.label,
        explanation=french.fill(
            "Référence {reference} : {quantity} × {price} = {amount}."
            if is_split
            else "Référence {reference} : {amount} pour une quantité de {quantity}.",
            reference=fact.reference,
            quantity=french.number(fact.quantity),
            price=french.money(price, fact.currency),
            amount=french.money(fact.amount),
        ),
    )


def _find_payment_days(contracts: Sequence[str], day: date) -> dict[str, int | None]:
    """Return the payment delay that each of these contracts sets, if it sets one."""
    facts = ManualCharge.objects.filter(contract__in=contracts).exclude(contract="")
    return {
        contract: days
        for contract, party_id in facts.values_list("contract", "party").order_by().distinct()
        for activity in ACTIVITIES.values()
        if (days := activity.payment_days_of(contract, day))
        and contract in activity.contracts_of(party_id)
    }


def _list_contracts() -> Iterable[str]:
    return ManualCharge.objects.values_list("contract", flat=True).order_by().distinct()


def _find_sources(_contract: str, charge: Charge) -> Iterable[ManualCharge]:
    return ManualCharge.objects.filter(pk=_read_id(charge.key))


_INVOICE = Layout(
    "manual", "Prestations et frais ponctuels", is_per_scope=True, payment_days=_find_payment_days
)

MANUAL = register_activity(
    Activity(
        name="manual",
        label=_("Manual charges"),
        kinds=[ChargeKind(KIND_CODE, _("Manual charge"), _INVOICE, allows_override=True)],
        scope_keys=_list_contracts,
        watches={ManualCharge: lambda facts: {fact.contract for fact in facts}},
        compute=compute,
        sources=_find_sources,
        confidential=[ManualCharge],
        reaches={ManualCharge: from_day(lambda fact: fact.due_on)},
        narrows={ManualCharge: lambda fact: [fact.key_prefix]},
    )
)
