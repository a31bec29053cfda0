"""This module says which amounts each fact affects, so that a correction cites no other fact."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from quotepart.billing.impact import Influence, Influencer, from_start_or_end, of_each_version
from quotepart.contracts.hta import models
from quotepart.contracts.metering.models import Correction, CurveMonth
from quotepart.contracts.metering.rules.clock import local_day
from quotepart.core.periods import first_from, next_month


def _cover_from_month(day: date, contract_id: int | None = None) -> Iterator[Influence]:
    """Cover a month and the later ones, but not the energy of the one before, due on its 1st."""
    month, scope_key = day.replace(day=1), str(contract_id or "")
    yield Influence(month + timedelta(1), "", scope_key)
    for prefix in (f"{month}/", "works/", "suspension/", "claim/"):
        yield Influence(month, prefix, scope_key)


def _cover_from_start(fact: Any) -> Iterator[Influence]:
    return _cover_from_month(fact.starts_on, fact.contract_id)


def _cover_contract_edit(
    old: models.Contract | None, new: models.Contract | None
) -> Iterator[Influence]:
    # Works may be due before the contract's start, which is when any other edit takes effect.
    yield Influence(key_prefix="works/")
    yield from _cover_from_month(from_start_or_end(old, new))


def _cover_change(change: models.ContractChange) -> Iterator[Influence]:
    """Cover the months from the change, unless it only changes an address or an order number."""
    if {each.name for each in change.changed_fields} - {"curve_email", "order_number"}:
        yield from _cover_from_month(change.changed_on, change.subject_id)


def _cover_amendment(amendment: models.Amendment) -> Iterator[Influence]:
    if amendment.is_signed:
        yield from _cover_from_month(amendment.day, amendment.contract_id)


def _cover_reading(reading: models.ReactiveReading) -> Iterator[Influence]:
    yield Influence(reading.month, f"{reading.month}/curve/reactive", str(reading.contract_id))


def _cover_curve_from(day: date, contract_id: int | None = None) -> Iterator[Influence]:
    """Cover all that is due from this month's 1st, including the energy of the month before.

    New points of a load curve may fill a gap at the end of that earlier month.
    """
    yield Influence(day.replace(day=1), "", str(contract_id or ""))


INFLUENCES: dict[type, Influencer] = {
    models.Contract: _cover_contract_edit,
    models.ContractChange: of_each_version(_cover_change),
    models.Tariff: of_each_version(lambda grid: _cover_from_month(first_from(grid.valid_from))),
    models.PeakDay: of_each_version(lambda peak: [Influence(next_month(peak.day))]),
    models.IndexValue: of_each_version(lambda index: _cover_from_month(date(index.year + 1, 1, 1))),
    models.Amendment: of_each_version(_cover_amendment),
    models.Ending: of_each_version(
        lambda ending: _cover_from_month(ending.ends_on or ending.notified_on, ending.contract_id)
    ),
    models.Suspension: of_each_version(_cover_from_start),
    models.Limitation: of_each_version(_cover_from_start),
    models.Supplement: of_each_version(_cover_from_start),
    models.ReactiveReading: of_each_version(_cover_reading),
    models.Outage: of_each_version(
        lambda outage: _cover_curve_from(local_day(outage.started_at), outage.contract_id)
    ),
    models.Claim: lambda _old, _new: [Influence(key_prefix="claim/")],
    models.Compensation: lambda _old, _new: [Influence(key_prefix="claim/")],
    CurveMonth: of_each_version(lambda curve: _cover_curve_from(curve.month)),
    Correction: of_each_version(lambda value: _cover_curve_from(local_day(value.starts_at))),
}
