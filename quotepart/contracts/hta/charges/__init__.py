"""This package turns facts into charges, and registers the activity. A scope is one contract."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from typing import Any

from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import Activity, BillingWarning, Finding, Period, register
from quotepart.billing.impact import from_day, from_start_or_end
from quotepart.contracts.hta import models
from quotepart.contracts.hta.charges import kinds
from quotepart.contracts.hta.charges.amended import compute_change_charges
from quotepart.contracts.hta.charges.compensation import compute_compensation_charges
from quotepart.contracts.hta.charges.contract import ContractFacts, Month
from quotepart.contracts.hta.charges.costs import compute_cost_charges
from quotepart.contracts.hta.charges.fixed import compute_fixed_charges
from quotepart.contracts.hta.charges.influences import INFLUENCES
from quotepart.contracts.hta.charges.metered import MeteredCharges
from quotepart.contracts.hta.charges.problems import report_missing_grid
from quotepart.contracts.hta.charges.sources import find_charge_sources
from quotepart.contracts.hta.charges.warnings import (
    warn_of_delay_without_debit,
    warn_of_dropped_prices,
)
from quotepart.contracts.hta.rules.calendar import FLAT
from quotepart.contracts.metering.models import Correction, CurveMonth
from quotepart.core.periods import add_months, months_from, next_month
from quotepart.payments.models import Agreement

GRID_NOTICE = timedelta(days=90)


def compute(key: str, period: Period) -> Iterator[Finding]:
    """Yield the charges, problems and warnings of one contract for the period."""
    contract = models.Contract.objects.filter(pk=key).first()
    if contract is None:
        return
    facts = ContractFacts(contract)
    # The month before the period owes its energy on the period's first day.
    first = (
        add_months(period.first, -1) if period.first > contract.starts_on else contract.starts_on
    )
    past_months: list[Month] = []
    for day in months_from(
        max(first, contract.starts_on), min(period.last, facts.stop - timedelta(1))
    ):
        month = facts.month(day)
        if month is None:
            yield report_missing_grid(
                facts, day, (f"{day}/",), day if day in period else next_month(day)
            )
            continue
        if not facts.life.is_suspended(day, month.stop):
            yield from compute_fixed_charges(facts, month)
            if month.following in period:
                past_months.append(month)
    if past_months:
        start = min(
            month.period_start if month.grid.structure == FLAT else month.first
            for month in past_months
        )
        history = facts.billed_curve(start, past_months[-1].stop)
        for month in past_months:
            yield from MeteredCharges(facts, month, history)
    for change in facts.timeline.changes:
        if change.due_on in period:
            yield from compute_change_charges(facts, change)
    yield from compute_cost_charges(facts)
    yield from compute_compensation_charges(facts)
    yield from _warn_of_shared_point(facts)
    yield from _warn_of_expiring_grid(facts, period.last)
    yield from warn_of_dropped_prices(facts, period)
    yield from warn_of_delay_without_debit(facts, period)


def _warn_of_shared_point(facts: ContractFacts) -> Iterator[BillingWarning]:
    """Warn if another contract has the same point at the same time.

    Forms refuse an overlap, but withdrawing a notice or lifting a suspension can create one.
    """
    contract = facts.contract
    for other in models.Contract.objects.filter(point=contract.point).exclude(pk=contract.pk):
        if (cause := other.objection(contract.point, contract.starts_on, facts.stop)) is not None:
            yield BillingWarning(cause, other.get_absolute_url())


def _warn_of_expiring_grid(facts: ContractFacts, until: date) -> Iterator[BillingWarning]:
    """Warn if the last grid of the contract's tariff ends within 90 days."""
    today = min(until, timezone.localdate())
    grids = (grid for grid in facts.grids if grid.code == facts.timeline.steps[-1].tariff)
    last = max(grids, key=lambda grid: grid.valid_from, default=None)
    if (
        last
        and last.ends_on
        and today < last.ends_on <= min(until + GRID_NOTICE, facts.stop - timedelta(1))
    ):
        message = _("The last grid of {code} runs out on {day:%d/%m/%Y}. Enter the next one.")
        yield BillingWarning(
            format_lazy(message, code=last.code, day=last.ends_on),
            reverse("admin:hta_tariff_changelist"),
            # A run computed in advance may find this early, so the warning is dated.
            last.ends_on - GRID_NOTICE if last.ends_on > today + GRID_NOTICE else None,
        )


def _list_contract_keys() -> Iterable[int]:
    return models.Contract.objects.values_list("pk", flat=True)


def _find_own_contracts(facts: Sequence[Any]) -> Iterable[int]:
    return {fact.contract_id for fact in facts}


def _find_compensating_contracts(claims: Sequence[models.Claim]) -> Iterable[int]:
    """Return those of the claims' contracts on which a compensation is approved."""
    approved = models.Compensation.objects.filter(
        approval=models.Compensation.Approval.APPROVED,
        claim__contract__in=_find_own_contracts(claims),
    )
    return set(approved.values_list("claim__contract", flat=True))


def _find_contracts_on_tariffs(codes: Iterable[str]) -> Iterable[int]:
    chosen = Q(tariff__in=codes) | Q(amendments__tariff__in=codes)
    return set(models.Contract.objects.filter(chosen).values_list("pk", flat=True))


def _find_contracts_on_points(facts: Sequence[CurveMonth | Correction]) -> Iterable[int]:
    return [
        each.pk
        for each in models.Contract.objects.with_points(fact.point.reference for fact in facts)
    ]


def _find_references_held_by(party_id: int) -> Iterable[str]:
    held = Q(party=party_id) | Q(amendments__new_customer=party_id)
    return models.Contract.objects.filter(held).values_list("reference", flat=True)


def _find_contracts_of_agreements(agreements: Sequence[Agreement]) -> Iterable[int]:
    parties = {agreement.party_id for agreement in agreements}
    held = Q(party__in=parties) | Q(amendments__new_customer__in=parties)
    return set(models.Contract.objects.filter(held).values_list("pk", flat=True))


HTA = register(
    Activity(
        name="hta",
        label=_("HTA access contracts"),
        kinds=kinds.ALL,
        scope_keys=_list_contract_keys,
        watches={
            models.Contract: lambda contracts: [contract.pk for contract in contracts],
            models.Tariff: lambda grids: _find_contracts_on_tariffs({grid.code for grid in grids}),
            models.PeakDay: lambda _days: _find_contracts_on_tariffs(
                models.Tariff.objects.filter(
                    structure=models.Tariff.Structure.FIVE_MOBILE
                ).values_list("code", flat=True)
            ),
            models.IndexValue: lambda _values: models.Supplement.objects.values_list(
                "contract", flat=True
            ),
            models.Amendment: lambda facts: _find_own_contracts(
                [it for it in facts if it.is_signed]
            ),
            models.Ending: _find_own_contracts,
            models.Suspension: _find_own_contracts,
            models.Limitation: _find_own_contracts,
            models.Outage: _find_own_contracts,
            models.ReactiveReading: _find_own_contracts,
            models.Supplement: _find_own_contracts,
            models.Claim: _find_compensating_contracts,
            models.Compensation: lambda facts: {
                it.claim.contract_id for it in facts if it.is_approved
            },
            CurveMonth: _find_contracts_on_points,
            Correction: _find_contracts_on_points,
            Agreement: _find_contracts_of_agreements,
        },
        compute=compute,
        sources=find_charge_sources,
        contracts_of=_find_references_held_by,
        payment_days_of=kinds.find_payment_days_of,
        reaches={
            # A gap's end may lie in the next month, so a curve also affects the month before.
            CurveMonth: lambda old, new: add_months(new.month, -1) if new else date.min,
            models.ReactiveReading: from_day(lambda reading: reading.month),
            models.Outage: from_day(lambda outage: add_months(outage.started_at.date(), -2)),
            models.PeakDay: from_day(lambda peak: add_months(peak.day, -1)),
            models.Limitation: from_start_or_end,
            # Payment terms change a warning, and no amount.
            Agreement: lambda _old, _new: date.max,
        },
        influences=INFLUENCES,
    )
)
