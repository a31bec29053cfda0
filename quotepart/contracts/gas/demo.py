"""This module loads the gas demo: a heated school, and three customers with a reduction.

The reductions are the three examples of the tariff proposal. The school changes its tariff.
"""

from datetime import date
from decimal import Decimal

from quotepart.billing.api import Place, add_months, sample_party
from quotepart.contracts.gas.models import Code, Contract, ContractChange, Reading, Tariff

_CUSTOMERS = (
    (Code.MODULAR, 5, "7.132", ("HOTEL", "Hôtel des Trois Ponts", "3 rue des Ponts")),
    (Code.GENERAL, 1, None, ("COLLEGE", "Collège des Érables", "15 rue des Écoles")),
    (Code.STABLE, 9, "4.828", ("MINOTERIE", "Minoterie du Fleuve", "8 chemin du Roy")),
    (Code.INTERRUPTIBLE, 20, "48.521", ("TUILERIE", "Tuilerie des Forges", "2 rang des Fours")),
)
_TOWN = Place("G9A 5H3", "Trois-Rivières", "CA")
_VOLUMES_M3 = (6400, 5700, 4900, 3200, 1900, 1200, 1000, 1000, 1600, 3000, 4600, 6100)


def load(today: date) -> None:
    this_month = today.replace(day=1)
    start = add_months(this_month, -2)
    for number, (code, size, reduction, party) in enumerate(_CUSTOMERS, start=1):
        shipped = Tariff.objects.get(tariff=code)
        Tariff.objects.create(
            tariff=code,
            valid_from=add_months(this_month, -24),
            currency="CAD",
            peak_cents=shipped.peak_cents,
            winter_cents=shipped.winter_cents,
            td_max_percent=shipped.td_max_percent,
            d_max_percent=shipped.d_max_percent,
            block_limits_m3="3000/10000",
            block_cents="14.2/9.6/6.35",
            fixed_monthly=Decimal("18.50"),
            **({"minimum_monthly": 2500} if code == Code.INTERRUPTIBLE else {}),
            source="Valeurs de démonstration",
        )
        contract = Contract.objects.create(
            reference=f"GAZ-{number:03}",
            party=sample_party(*party, _TOWN),
            tariff=code,
            starts_on=start,
            td_reduction_percent=reduction and Decimal(reduction),
        )
        for month in (add_months(this_month, -back) for back in range(1, 15)):
            volume = size * _VOLUMES_M3[month.month - 1] + 10 * (month.year % 7)
            Reading.objects.create(contract=contract, month=month, volume_m3=volume)
    ContractChange.objects.create(
        subject=Contract.objects.get(tariff=Code.GENERAL),
        changed_on=add_months(start, 1),
        tariff=Code.STABLE,
        td_reduction_percent=3,
        daily_readings=True,
    )
