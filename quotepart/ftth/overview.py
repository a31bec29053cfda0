"""What a zone's page shows: levels over time, and each event's quotas."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from quotepart.billing.ledger.difference import Owed
from quotepart.core.charts import Chart, Series, Tick
from quotepart.core.money import round_to_unit
from quotepart.core.periods import add_months
from quotepart.ftth.charges import kinds
from quotepart.ftth.charges.cofinancing import StepCharges
from quotepart.ftth.charges.zone import ZoneFacts
from quotepart.ftth.rules import cofinancing
from quotepart.ftth.rules.engagements import Step, rate_on

_MAX_YEARS_LABELLED = 20


@dataclass(frozen=True)
class QuotaRow:
    installed: str
    total_weight: str
    party_id: int
    weight: str
    quota: str
    dwellings: int
    amount: Decimal


def level_chart(steps: list[Step], names: dict[str, str], today: date) -> Chart | None:
    if not steps:
        return None
    days = sorted({day for step in steps for day in (step.received_on, step.ends_on)} - {date.max})
    first, last = days[0].replace(month=1, day=1), add_months(max(today, days[-1]), 6)
    series = [
        Series(name, [(day.toordinal(), rate_on(steps, operator, day) or None) for day in days])
        for operator, name in names.items()
    ]
    years = range(first.year, last.year + 1, (last.year - first.year) // _MAX_YEARS_LABELLED + 1)
    ticks = [Tick(date(year, 1, 1).toordinal(), str(year)) for year in years]
    return Chart(series, (first.toordinal(), last.toordinal()), ticks, "%", size=(1000, 220))


def quota_rows(facts: ZoneFacts, step: Step) -> list[QuotaRow]:
    """By year of installation, since that is what sets the weights."""
    sums: dict[tuple[str, str, int, str, str], list[Decimal]] = defaultdict(
        lambda: [Decimal(0)] * 2
    )
    late = [
        lot
        for lot in facts.lots
        if not cofinancing.is_ab_initio(step, lot.installed_on, facts.zone.ab_initio_deadline)
    ]
    for owed in StepCharges(facts, step, late):
        if isinstance(owed, Owed) and owed.kind == kinds.DROIT_DE_SUITE.code:
            shown = owed.details
            row = sums[
                shown["year"], shown["total_weight"], owed.party_id, shown["weight"], shown["quota"]
            ]
            row[0] += owed.quantity
            row[1] -= owed.amount
    return [
        QuotaRow(*key, int(dwellings), round_to_unit(amount, "EUR"))
        for key, (dwellings, amount) in sorted(sums.items())
    ]
