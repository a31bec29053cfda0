"""This module prepares what `gas/rate.html` shows about a balancing rate."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.utils.translation import gettext_lazy as _

from quotepart.billing.api import (
    COLOURS,
    Series,
    by_month,
    days_in,
    monthly_chart,
    round_half_up,
    round_to_unit,
)
from quotepart.contracts.gas.models import Tariff
from quotepart.contracts.gas.rules import balancing


def build_rate_context(
    uses: Sequence[balancing.Use], tariff: Tariff, *, daily_readings: bool
) -> dict[str, Any]:
    """Return a chart of these twelve months, and each figure that goes into their rate."""
    profile = balancing.compute_profile(uses, tariff.tariff, daily_readings=daily_readings)
    a, b, c = map(_round_for_display, (profile.a, profile.b, profile.c))
    winter = [use for use in uses if use.is_winter]
    volume = sum(use.volume_m3 for use in uses)
    rate = profile.rate_cents(tariff.peak_cents, tariff.winter_cents)

    def only_in_winter(value: Decimal) -> list[Decimal | None]:
        return [value if use.is_winter else None for use in uses]

    series = [
        Series(
            _("Volume a day"),
            by_month(_round_for_display(balancing.daily_m3([it])) for it in uses),
            "area",
        ),
        Series(_("A, the year's average"), by_month([a] * len(uses)), "dashes", "#111827"),
        Series(_("B, the winter's average"), by_month(only_in_winter(b)), "steps", COLOURS[2]),
        Series(_("C, the winter's peak"), by_month(only_in_winter(c)), "steps", COLOURS[1]),
    ]
    return {
        "tariff": tariff,
        "months": (uses[0].month, uses[-1].month),
        "chart": monthly_chart([use.month for use in uses], series, "m³"),
        "a": a,
        "b": b,
        "c": c,
        "multiplier": round_half_up(profile.multiplier, 6),
        "is_estimated": bool(profile.c) and not daily_readings,
        "volume": volume,
        "days": profile.days,
        "winter_volume": sum(use.volume_m3 for use in winter),
        "winter_days": sum(days_in(use.month) for use in winter),
        "rate": rate,
        "yearly_cost": round_to_unit(rate * volume / 100, tariff.currency),
    }


def _round_for_display(value: Fraction) -> Decimal:
    return round_half_up(value, 3)
