"""Which amounts each fact bears on, so that a correction cites no other fact."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from quotepart.billing.impact import Influence, Influencer, from_start_or_end, of_each_version
from quotepart.contracts.hta import models
from quotepart.contracts.metering.models import Correction, CurveMonth
from quotepart.contracts.metering.rules.clock import local_day
from quotepart.core.periods import first_from, next_month


def _from_month_of(day: date, contract_id: int | None = None) -> Iterator[Influence]:
    """Cover a month and the later ones, but not the energy of the one before, due on its 1st."""
    month, scope_key = day.replace(day=1), str(contract_id or "")
    yield Influence(month + timedelta(1), "", scope_key)
    for prefix in (f"{month}/", "works/", "suspension/"):
        yield Influence(month, prefix, scope_key)


def _from_start(fact: Any) -> Iterator[Influence]:
    return _from_month_of(fact.starts_on, fact.contract_id)


def _of_contract(old: models.Contract | None, new: models.Contract | None) -> Iterator[Influence]:
    # Works may be due before the contract's start, which is when any other edit takes effect.
    yield Influence(key_prefix="works/")
    yield from _from_month_of(from_start_or_end(old, new))


def _of_amendment(amendment: models.Amendment) -> Iterator[Influence]:
    if amendment.is_signed:
        yield from _from_month_of(amendment.day, amendment.contract_id)


def _of_reading(reading: models.ReactiveReading) -> Iterator[Influence]:
    yield Influence(reading.month, f"{reading.month}/curve/reactive", str(reading.contract_id))


def _of_points_from(day: date, contract_id: int | None = None) -> Iterator[Influence]:
    """Cover all that is due from this month's 1st, including the energy of the month before.

    New points of a load curve may fill a gap at the end of that earlier month.
    """
    yield Influence(day.replace(day=1), "", str(contract_id or ""))


INFLUENCES: dict[type, Influencer] = {
    models.Contract: _of_contract,
    models.Tariff: of_each_version(lambda grid: _from_month_of(first_from(grid.valid_from))),
    models.PeakDay: of_each_version(lambda peak: [Influence(next_month(peak.day))]),
    models.IndexValue: of_each_version(lambda index: _from_month_of(date(index.year + 1, 1, 1))),
    models.Amendment: of_each_version(_of_amendment),
    models.Ending: of_each_version(
        lambda ending: _from_month_of(ending.ends_on or ending.notified_on, ending.contract_id)
    ),
    models.Suspension: of_each_version(_from_start),
    models.Limitation: of_each_version(_from_start),
    models.Supplement: of_each_version(_from_start),
    models.ReactiveReading: of_each_version(_of_reading),
    models.Outage: of_each_version(
        lambda outage: _of_points_from(local_day(outage.started_at), outage.contract_id)
    ),
    CurveMonth: of_each_version(lambda curve: _of_points_from(curve.month)),
    Correction: of_each_version(lambda value: _of_points_from(local_day(value.starts_at))),
}
