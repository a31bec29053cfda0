"""This package turns gas contracts and readings into charges. A scope is one contract."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from django.utils.translation import gettext_lazy as _

from quotepart.billing.api import (
    Activity,
    Charge,
    Finding,
    Period,
    due_from,
    first_from,
    from_day,
    from_start_or_end,
    next_month,
    register_activity,
)
from quotepart.contracts.gas.charges.kinds import ALL_KINDS, BALANCING
from quotepart.contracts.gas.charges.month import BilledMonth
from quotepart.contracts.gas.models import Contract, Reading, Tariff
from quotepart.contracts.gas.rules import balancing


def compute(key: str, period: Period) -> Iterator[Finding]:
    """Yield the charges, problems and warnings of the contract whose id is `key`."""
    contract = Contract.objects.filter(pk=key).first()
    if contract is None:
        return
    uses, tariffs = contract.load_uses(), list(Tariff.objects.filter(tariff=contract.tariff))
    for first_day in period.months_in_arrears(contract.starts_on, contract.ends_on):
        tariff = next((each for each in tariffs if each.valid_from <= first_day), None)
        yield from BilledMonth(contract, first_day, uses).compute(tariff)


def _find_sources(key: str, charge: Charge) -> Iterator[object]:
    """Yield the contract, the tariff and the readings that a charge was computed from."""
    month = date.fromisoformat(charge.key[:10])
    months = balancing.list_rate_months(month) if charge.kind == BALANCING.code else [month]
    for contract in Contract.objects.filter(pk=key):
        yield from (contract, Tariff.valid_on(contract.tariff, month))
        yield from contract.readings.filter(month__in=months)


def _list_contract_ids(**conditions: Any) -> Iterable[int]:
    return Contract.objects.filter(**conditions).values_list("pk", flat=True)


def _list_contract_references(party_id: int) -> Iterable[str]:
    return Contract.objects.filter(party=party_id).values_list("reference", flat=True)


GAS = register_activity(
    Activity(
        name="gas",
        label=_("Gas"),
        kinds=ALL_KINDS,
        scope_keys=_list_contract_ids,
        watches={
            Tariff: lambda tariffs: _list_contract_ids(
                tariff__in={each.tariff for each in tariffs}
            ),
            Contract: lambda contracts: [each.pk for each in contracts],
            Reading: lambda readings: {each.contract_id for each in readings},
        },
        compute=compute,
        sources=_find_sources,
        contracts_of=_list_contract_references,
        reaches={
            Reading: from_day(lambda reading: reading.month),
            Tariff: from_day(lambda tariff: first_from(tariff.valid_from)),
        },
        influences={Contract: due_from(lambda old, new: next_month(from_start_or_end(old, new)))},
        bills_in_arrears=True,
    )
)
