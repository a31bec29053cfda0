"""This module prepares the load curve that a contract's page shows."""

from datetime import date, timedelta
from typing import Any

import numpy as np
from django.http import HttpRequest

from quotepart.contracts.hta.charges.contract import ContractFacts
from quotepart.contracts.hta.rules.usage import subscribed_watts
from quotepart.contracts.metering.admin import build_curve_panel, choose_view
from quotepart.contracts.metering.models import Point
from quotepart.contracts.metering.rules.clock import Integers, slot_of
from quotepart.contracts.metering.rules.curve import GAP
from quotepart.core.periods import months_from


def build_contract_curve_panel(request: HttpRequest, facts: ContractFacts) -> dict[str, Any]:
    view = choose_view(request, Point.objects.get(reference=facts.contract.point))
    stretches = list(facts.curves(view.first, view.stop))
    parts = [
        (Point.objects.get(reference=name), part)
        for stretch in stretches
        for name, part in stretch.items()
    ]
    curve = facts.combine_curves(stretches)
    limits_w = _compute_limit_watts(facts, view.first, view.stop)
    return {
        **build_curve_panel(view, curve, parts, limits_w),
        "has_loss_factor": any(
            each.version.loss_factor != 1 for each in facts.versions.spans(view.first, view.stop)
        ),
    }


def _compute_limit_watts(facts: ContractFacts, first: date, stop: date) -> Integers:
    """Return each slot's subscribed watts, or what a planned overrun allows if that is more."""
    shown = range(slot_of(first), slot_of(stop))
    limits = np.full(len(shown), GAP, dtype=np.int64)
    for day in months_from(max(first, facts.contract.starts_on), stop - timedelta(1)):
        if month := facts.month(day):
            slots = range(max(shown.start, month.slots.start), min(shown.stop, month.slots.stop))
            if slots:
                classes = facts.classes(month.grid.structure, day, slots)
                limits[slots.start - shown.start : slots.stop - shown.start] = np.maximum(
                    subscribed_watts(month.powers, classes), facts.allowed_watts(slots)
                )
    return limits
