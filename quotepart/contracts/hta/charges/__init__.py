"""From facts to charges. A scope is one contract."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from typing import Any

from django.urls import reverse
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import Activity, Doubt, Finding, Period, Problem, register
from quotepart.contracts.hta import models
from quotepart.contracts.hta.charges import kinds
from quotepart.contracts.hta.charges.contract import ContractFacts, Month
from quotepart.contracts.hta.charges.fixed import fixed_charges
from quotepart.contracts.hta.charges.metered import MeteredCharges
from quotepart.contracts.hta.rules.calendar import FLAT
from quotepart.contracts.metering.models import Correction, CurveMonth
from quotepart.core.periods import add_months, months_from, next_month

GRID_NOTICE = timedelta(days=90)


def compute(key: str, period: Period) -> Iterator[Finding]:
    contract = models.Contract.objects.filter(pk=key).first()
    if contract is None:
        return
    facts = ContractFacts(contract)
    # The month before the period owes its energy on the period's first day.
    first = (
        add_months(period.first, -1) if period.first > contract.starts_on else contract.starts_on
    )
    last = min(period.last, contract.ends_on - timedelta(1) if contract.ends_on else date.max)
    over: list[Month] = []
    for day in months_from(max(first, contract.starts_on), last):
        month = facts.month(day)
        if month is None:
            yield _no_grid(contract, day, day if day in period else next_month(day))
            continue
        if day in period:
            yield from fixed_charges(facts, month)
        if month.following in period:
            over.append(month)
    if over:
        start = min(
            month.period_start if month.grid.structure == FLAT else month.first for month in over
        )
        history = facts.curve(start, over[-1].stop)
        for month in over:
            yield from MeteredCharges(facts, month, history)
    yield from _grid_runs_out(facts, period.last)


def _no_grid(contract: models.Contract, month: date, due_on: date) -> Problem:
    message = _("The tariff {code} has no grid for {month:%m/%Y} that fits {contract}. Enter one.")
    text = format_lazy(message, code=contract.tariff, month=month, contract=contract)
    return Problem(text, reverse("admin:hta_tariff_changelist"), (f"{month}/",), due_on)


def _grid_runs_out(facts: ContractFacts, today: date) -> Iterator[Doubt]:
    last = max(facts.grids, key=lambda grid: grid.valid_from, default=None)
    is_near = last and last.ends_on and today < last.ends_on <= today + GRID_NOTICE
    if last and last.ends_on and is_near and last.ends_on < (facts.contract.ends_on or date.max):
        message = _("The last grid of {code} runs out on {day:%d/%m/%Y}. Enter the next one.")
        yield Doubt(
            format_lazy(message, code=last.code, day=last.ends_on),
            reverse("admin:hta_tariff_changelist"),
        )


def _every_contract(_facts: Sequence[object] = ()) -> Iterable[int]:
    return models.Contract.objects.values_list("pk", flat=True)


def _own_contracts(facts: Sequence[Any]) -> Iterable[int]:
    return {fact.contract_id for fact in facts}


def _on_tariffs(codes: Iterable[str]) -> Iterable[int]:
    return models.Contract.objects.filter(tariff__in=codes).values_list("pk", flat=True)


def _on_points(facts: Sequence[CurveMonth | Correction]) -> Iterable[int]:
    return [
        each.pk
        for each in models.Contract.objects.with_points(fact.point.reference for fact in facts)
    ]


HTA = register(
    Activity(
        name="hta",
        label=_("HTA access contracts"),
        kinds=kinds.ALL,
        scope_keys=_every_contract,
        watches={
            models.Contract: lambda contracts: [contract.pk for contract in contracts],
            models.Tariff: lambda grids: _on_tariffs({grid.code for grid in grids}),
            models.PeakDay: lambda _days: _on_tariffs(
                models.Tariff.objects.filter(
                    structure=models.Tariff.Structure.FIVE_MOBILE
                ).values_list("code", flat=True)
            ),
            models.IndexValue: lambda _values: models.Supplement.objects.values_list(
                "contract", flat=True
            ),
            models.Outage: _own_contracts,
            models.ReactiveReading: _own_contracts,
            models.Supplement: _own_contracts,
            CurveMonth: _on_points,
            Correction: _on_points,
        },
        compute=compute,
    )
)
