"""This demo loads a foundry with a year of curve, and two sites that change their power.

The foundry's last month has a gap, overruns and an outage, and its request for more power is
waiting for a manager. The two other sites change their power this month, as in the two examples of
article 4.4. The paper mill also has a loss factor, a second meter since last month, a compensation
that is approved, and works that were announced to it. The quarry changes hands next month.
"""

from datetime import date, timedelta
from decimal import Decimal
from itertools import count

import numpy as np

from quotepart.billing.demo import sample_party
from quotepart.billing.models import Party
from quotepart.contracts.hta.correspondence.writing import write_letters
from quotepart.contracts.hta.models import (
    Amendment,
    Claim,
    Commitment,
    Contract,
    Outage,
    ReactiveReading,
    Supplement,
    Tariff,
)
from quotepart.contracts.hta.quality.claims import propose_compensation
from quotepart.contracts.hta.rules.calendar import WINTER_MONTHS
from quotepart.contracts.metering.curves import merge_curve
from quotepart.contracts.metering.models import Point
from quotepart.contracts.metering.rules import clock
from quotepart.contracts.metering.rules.curve import GAP, Curve
from quotepart.core.facts import approval
from quotepart.core.facts.edits import save_fact
from quotepart.core.facts.writer import write
from quotepart.core.models import User
from quotepart.core.periods import add_months, add_working_days, months_from, next_month
from quotepart.core.roles import Role

# Each example has a party, its first power, and later powers with their age in months.
_EXAMPLES = (
    (("PAPETERIE", "Papeterie du Lambon", "4 rue du Moulin"), 1000, ((800, 5), (1200, 0))),
    (("CARRIERE", "Carrières de la Plaine", "1 route des Roches"), 800, ((1000, 7), (900, 0))),
)


def load(today: date) -> None:
    _load_foundry(today)
    _load_worked_examples(today.replace(day=1))
    _load_paper_mill(today)
    _load_sale_of_quarry(today)


def _load_foundry(today: date) -> None:
    this_month = today.replace(day=1)
    last_month, start = add_months(this_month, -1), add_months(this_month, -3)
    # The demo must still have prices once the shipped grids have run out.
    Tariff.objects.filter(
        valid_from=Tariff.objects.latest("valid_from").valid_from, ends_on__lte=today
    ).update(ends_on=None)
    contract = Contract.objects.create(
        reference="HTA-001",
        party=sample_party("FONDERIE", "Fonderie de l’Autize", "7 route de Coulonges"),
        point="30001234567890",
        starts_on=start,
        tariff="turpe-cu",
        powers_kw="620/620/620/650/650",
        connection_kw=1000,
        balance_party=sample_party("EQUILIBRE", "Équilibre Atlantique", "2 quai des Marées"),
        commissioned_on=add_months(start, -30),
        site_address="7 route de Coulonges, 79000 Niort",
        order_number="BC-4471",
    )
    Commitment.objects.create(
        reference="CONTINUITE-001", contract=contract, starts_on=start, zone=Commitment.Zone.TOWN
    )
    Supplement.objects.create(
        reference="OPTION-001",
        contract=contract,
        type=Supplement.Type.METERING,
        starts_on=start,
        yearly_price=240,
    )
    for month in months_from(start, last_month):
        if month.month in WINTER_MONTHS:
            ReactiveReading.objects.create(
                contract=contract, month=month, active_kwh=180_000, reactive_kvarh=84_600
            )

    curve = _build_workshop_curve(
        range(clock.slot_of(add_months(this_month, -12)), clock.slot_of(this_month))
    )
    gap, cut = (clock.slot_of(last_month + timedelta(days)) + 54 for days in (9, 17))
    for slots in (range(gap, gap + 14), range(cut, cut + 39)):
        curve.watts[curve.positions(slots)] = GAP
    outage = Outage.objects.create(
        reference="COUPURE-001",
        contract=contract,
        started_at=clock.instant_of(cut),
        ended_at=clock.instant_of(cut + 39),
        cause=Outage.Cause.NETWORK,
    )
    Claim.objects.create(
        reference="RECLAMATION-001",
        contract=contract,
        type=Claim.Type.DAMAGE,
        subject="Coulée perdue pendant la coupure",
        outage=outage,
        occurred_on=last_month + timedelta(17),
        declared_on=last_month + timedelta(19),
        requested_on=today,
        amount_claimed=12_000,
    )
    _store_curve(contract, curve)
    amendment = Amendment(
        reference="AVENANT-005",
        contract=contract,
        type=Amendment.Type.POWERS,
        requested_on=today,
        effective_on=add_months(this_month, 1),
        powers_kw="700/700/700/700/700",
        works_cost=9000,
    )
    clerk = User.objects.filter(role=Role.CLERK).earliest("pk")
    save_fact(amendment, clerk)
    approval.submit(amendment, clerk)


def _load_worked_examples(this_month: date) -> None:
    start, numbers = add_months(this_month, -8), count(1)
    Tariff.objects.create(
        code="simple",
        valid_from=start,
        structure=Tariff.Structure.FLAT,
        management=540,
        metering=1020,
        power_prices="18",
        overrun_prices="0.72",
        usage_price=60,
        usage_exponent=Decimal("0.8"),
        source="Valeurs de démonstration",
    )
    for rank, (party, first_kw, changes) in enumerate(_EXAMPLES, start=2):
        contract = Contract.objects.create(
            reference=f"HTA-{rank:03}",
            party=sample_party(*party),
            point=f"3000123456789{rank}",
            starts_on=start,
            tariff="simple",
            powers_kw=str(first_kw),
            balance_party=Party.objects.get(reference="EQUILIBRE"),
            loss_factor=Decimal("1.015") if party[0] == "PAPETERIE" else 1,
        )
        for power_kw, months_ago in changes:
            Amendment.objects.create(
                reference=f"AVENANT-{next(numbers):03}",
                contract=contract,
                type=Amendment.Type.POWERS,
                effective_on=add_months(this_month, -months_ago),
                powers_kw=str(power_kw),
                approval=Amendment.Approval.APPROVED,
                is_signed=True,
            )
        _store_curve(
            contract, _build_workshop_curve(range(clock.slot_of(start), clock.slot_of(this_month)))
        )


def _load_paper_mill(today: date) -> None:
    contract, this_month = Contract.objects.get(reference="HTA-002"), today.replace(day=1)
    clerk, manager = (User.objects.get(role=role) for role in (Role.CLERK, Role.MANAGER))
    contract.build_change(add_months(this_month, -1), {"meters": 2}).save()
    Supplement.objects.create(
        reference="OPTION-002",
        contract=contract,
        type=Supplement.Type.REPORT,
        starts_on=this_month,
        # Next year's price would need indices that the demo does not have.
        ends_on=date(today.year + 1, 1, 1),
        yearly_price=180,
    )
    claim = Claim.objects.create(
        reference="RECLAMATION-002",
        contract=contract,
        type=Claim.Type.DAMAGE,
        subject="Variateur détruit par une surtension",
        occurred_on=today - timedelta(25),
        declared_on=today - timedelta(23),
        requested_on=today - timedelta(15),
        amount_claimed=3400,
        amount_agreed=3400,
    )
    approval.approve(propose_compensation(claim, today, clerk), manager)
    morning = clock.slot_of(add_working_days(today, 15)) + 8 * clock.SLOTS_PER_HOUR
    works = Outage.objects.create(
        reference="COUPURE-002",
        contract=contract,
        started_at=clock.instant_of(morning),
        ended_at=clock.instant_of(morning + 3 * clock.SLOTS_PER_HOUR),
        cause=Outage.Cause.WORKS,
    )
    write_letters(works, "Nous remplaçons le câble qui alimente votre poste.", today, clerk)


def _load_sale_of_quarry(today: date) -> None:
    Amendment.objects.create(
        reference="AVENANT-006",
        contract=Contract.objects.get(reference="HTA-003"),
        type=Amendment.Type.TRANSFER,
        effective_on=next_month(today),
        new_customer=sample_party("GRANULATS", "Granulats de Gâtine", "9 route de Parthenay"),
        approval=Amendment.Approval.APPROVED,
        is_signed=True,
    )


def _store_curve(contract: Contract, curve: Curve) -> None:
    write([edit for edit in merge_curve(Point.named(contract.point), curve) if edit], None, "")


def _build_workshop_curve(slots: range) -> Curve:
    """Return a made-up curve that is high on weekdays from 06:00 to 20:00, with rare peaks."""
    days, seconds = np.divmod(clock.local_seconds(slots), clock.DAY)
    is_working = ((days + clock.EPOCH.weekday()) % 7 < 5) & (
        abs(seconds - 13 * clock.HOUR) < 7 * clock.HOUR
    )
    random = np.random.default_rng(1)
    melts = 170_000 * (random.integers(400, size=len(slots)) == 0)
    watts = np.where(is_working, 430_000 + melts, 120_000) + random.integers(
        90_000, size=len(slots)
    )
    return Curve.measured(slots.start, watts)
