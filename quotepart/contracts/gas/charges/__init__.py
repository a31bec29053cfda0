"""This package turns gas contracts and readings into charges. A scope is one contract."""

from collections.abc import Iterable, Iterator
from datetime import date

from django.db.models import Q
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
    timeline, uses = contract.load_timeline(), contract.load_uses()
    tariffs = list(Tariff.objects.filter(tariff__in={each.tariff for each in timeline.versions}))
    for first_day in period.months_in_arrears(contract.starts_on, contract.ends_on):
        version = timeline.on(first_day)
        valid = (it for it in tariffs if it.tariff == version.tariff and it.valid_from <= first_day)
        yield from BilledMonth(version, first_day, uses).compute(next(valid, None))


def _find_sources(key: str, charge: Charge) -> Iterator[object]:
    """Yield the contract, the changes, the tariff and the readings behind a charge."""
    month = date.fromisoformat(charge.key[:10])
    months = balancing.list_rate_months(month) if charge.kind == BALANCING.code else [month]
    for contract in Contract.objects.filter(pk=key):
        yield contract
        yield from contract.changes.filter(changed_on__lte=month)
        yield Tariff.valid_on(contract.as_of(month).tariff, month)
        yield from contract.readings.filter(month__in=months)


def _list_contract_ids() -> Iterable[int]:
    return Contract.objects.values_list("pk", flat=True)


def _list_contracts_on(tariffs: Iterable[Tariff]) -> Iterable[int]:
    """Return the ids of the contracts that have one of these tariffs' codes at any time."""
    codes = {each.tariff for each in tariffs}
    contracts = Contract.objects.filter(Q(tariff__in=codes) | Q(changes__tariff__in=codes))
    return set(contracts.values_list("pk", flat=True))


def _list_contract_references(party_id: int) -> Iterable[str]:
    return Contract.objects.filter(party=party_id).values_list("reference", flat=True)


GAS = register_activity(
    Activity(
        name="gas",
        label=_("Gas"),
        kinds=ALL_KINDS,
        scope_keys=_list_contract_ids,
        watches={
            Tariff: _list_contracts_on,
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
