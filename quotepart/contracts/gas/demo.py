"""A hotel on tariff M, with the source's example of a reduction, and a heated school."""

from datetime import date
from decimal import Decimal

from quotepart.billing.demo import compute_until, issue_until, sample_party
from quotepart.contracts.gas.charges import GAS
from quotepart.contracts.gas.models import Code, Contract, Reading, Tariff
from quotepart.core.periods import add_months

_VOLUMES_M3 = (6400, 5700, 4900, 3200, 1900, 1200, 1000, 1000, 1600, 3000, 4600, 6100)


def load(today: date) -> None:
    this_month = today.replace(day=1)
    start = add_months(this_month, -2)
    customers = (
        ("GAZ-001", Code.MODULAR, 5, ("HOTEL", "Hôtel des Trois Ponts", "3 rue des Ponts")),
        ("GAZ-002", Code.GENERAL, 1, ("COLLEGE", "Collège du Marais", "15 rue des Écoles")),
    )
    for reference, code, size, party in customers:
        is_reduced = code != Code.GENERAL
        Tariff.objects.create(
            tariff=code,
            valid_from=add_months(this_month, -24),
            currency="CAD",
            peak_cents=Decimal("182.0"),
            winter_cents=Decimal("711.5"),
            td_max_percent=12 if is_reduced else None,
            d_max_percent=28 if is_reduced else None,
            block_limits_m3="3000/10000",
            block_cents="14.2/9.6/6.35",
            source="Valeurs de démonstration",
        )
        contract = Contract.objects.create(
            reference=reference,
            party=sample_party(*party),
            tariff=code,
            starts_on=start,
            td_reduction_percent=Decimal("7.132") if is_reduced else None,
        )
        for month in (add_months(this_month, -back) for back in range(1, 15)):
            volume = size * _VOLUMES_M3[month.month - 1] + 10 * (month.year % 7)
            Reading.objects.create(contract=contract, month=month, volume_m3=volume)
    issue_until(GAS, add_months(this_month, -1))
    compute_until(GAS, today)
