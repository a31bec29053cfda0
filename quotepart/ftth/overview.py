"""This module prepares a zone's page: its counts, its operators' rates, and each step's quotas."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import partial

from django.db.models import Count, Sum

from quotepart.billing.amounts import Owed
from quotepart.billing.models import Scope
from quotepart.core.charts import Chart, Series, Tick
from quotepart.core.currency import Money
from quotepart.core.db import caching
from quotepart.core.periods import add_months
from quotepart.ftth.charges import FTTH, kinds
from quotepart.ftth.charges.cofinancing import StepCharges
from quotepart.ftth.charges.zone import ZoneFacts
from quotepart.ftth.models import Line, Pm, Site
from quotepart.ftth.rules import cofinancing
from quotepart.ftth.rules.engagements import Step, rate_on

_MAX_YEARS_LABELLED = 20
_FIGURES_CACHE_S = 24 * 3600


@dataclass(frozen=True)
class QuotaRow:
    installed: str
    total_weight: str
    party_id: int
    weight: str
    quota: str
    dwellings: int
    amount: Money


@dataclass(frozen=True)
class Figures:
    """These figures take seconds to compute on a large zone, so they are cached."""

    pms: dict[str, int]
    sites: dict[str, int]
    line_count: int
    # The keys are the ids of the steps.
    quota_rows: dict[int, list[QuotaRow]]


def load_figures(facts: ZoneFacts, today: date) -> Figures:
    """Return the zone's figures, cached until one of its facts changes or the day ends."""
    scope = Scope.objects.filter(activity=FTTH.name, key=facts.zone.pk)
    key = f"zone-{facts.zone.pk}-{scope.values_list('revision', flat=True).first()}-{today}"
    return caching.get_or_compute(key, partial(_compute_figures, facts, today), _FIGURES_CACHE_S)


def _compute_figures(facts: ZoneFacts, today: date) -> Figures:
    sites = Site.objects.filter(pm__zone=facts.zone)
    covered, connectable = (
        Pm.value_on(today, "covered_dwellings"),
        Site.value_on(today, "dwellings"),
    )
    return Figures(
        facts.zone.pms.aggregate(count=Count("pk"), total=Sum(covered, default=0)),
        sites.aggregate(count=Count("pk"), total=Sum(connectable, default=0)),
        Line.objects.in_service(today).filter(site__pm__zone=facts.zone).count(),
        {step.id: _compute_quota_rows(facts, step) for step in facts.steps},
    )


def build_rate_chart(steps: list[Step], names: dict[str, str], today: date) -> Chart | None:
    """Return a chart of each operator's co-financing rate over time, or None without any step."""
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


def _compute_quota_rows(facts: ZoneFacts, step: Step) -> list[QuotaRow]:
    """Return a step's droits de suite by operator and year of installation, which sets weights."""
    sums: dict[tuple[str, str, int, str, str], list[Decimal]] = defaultdict(
        lambda: [Decimal(0)] * 2
    )
    charges = StepCharges(facts, step)
    late = [
        lot
        for lot in charges.dwellings.lots
        if not cofinancing.is_ab_initio(step, lot.installed_on, facts.zone.ab_initio_deadline)
    ]
    for owed in charges.compute(late):
        if isinstance(owed, Owed) and owed.kind == kinds.DROIT_DE_SUITE.code:
            shown = owed.details
            row = sums[
                shown["year"], shown["total_weight"], owed.party_id, shown["weight"], shown["quota"]
            ]
            row[0] += owed.quantity
            row[1] -= owed.amount
    return [
        QuotaRow(*key, int(dwellings), Money.rounded(amount, facts.currency))
        for key, (dwellings, amount) in sorted(sums.items())
    ]
