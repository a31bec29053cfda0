"""This module tells `metering` what the contracts know about their delivery points."""

from collections.abc import Sequence
from typing import Any

from quotepart.contracts.hta.models import Amendment, Contract, Outage
from quotepart.contracts.hta.models.contracts import split_points
from quotepart.contracts.hta.terms import ContractTerms
from quotepart.contracts.metering.curves import SUPPLY
from quotepart.contracts.metering.models import Point
from quotepart.contracts.metering.rules.clock import slots_within
from quotepart.core.facts.changes import facts_changed
from quotepart.core.facts.writer import Edit, write


def connect() -> None:
    """Fill in the hooks of `metering`, and have points created when a contract names them."""
    SUPPLY.outages = _find_outage_slots
    SUPPLY.plausible_kw = _find_plausible_kw
    facts_changed.connect(_create_points, Contract)
    facts_changed.connect(_create_points, Amendment)


def _find_outage_slots(reference: str) -> list[range]:
    outages = Outage.objects.filter(contract__in=Contract.objects.with_points([reference]))
    return [slots_within(*span) for span in outages.values_list("started_at", "ended_at")]


def _find_plausible_kw(reference: str) -> int | None:
    return max(
        (ContractTerms(each).plausible_kw for each in Contract.objects.with_points([reference])),
        default=None,
    )


def _create_points(facts: Sequence[Contract | Amendment], **_signal: Any) -> None:
    named = {fact.point for fact in facts if isinstance(fact, Contract)}
    named |= {point for fact in facts for point in split_points(fact.grouped_points)}
    missing = named - set(
        Point.objects.filter(reference__in=named).values_list("reference", flat=True)
    )
    write([Edit(None, Point(reference=reference), []) for reference in sorted(missing)], None, "")
