"""For `gas/rate.html`: twelve months as a chart, and the arithmetic of their rate."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.utils.translation import gettext_lazy as _

from quotepart.contracts.gas.models import Tariff
from quotepart.contracts.gas.rules import balancing
from quotepart.core.charts import COLOURS, Series, by_month, monthly_chart
from quotepart.core.money import round_half_up, round_to_unit
from quotepart.core.periods import days_in


def rate_context(
    uses: Sequence[balancing.Use], tariff: Tariff, *, daily_readings: bool
) -> dict[str, Any]:
    profile = balancing.profile_of(uses, tariff.tariff, daily_readings=daily_readings)
    a, b, c = map(_shown, (profile.a, profile.b, profile.c))
    winter = [use for use in uses if use.is_winter]
    volume = sum(use.volume_m3 for use in uses)
    rate = profile.rate_cents(tariff.peak_cents, tariff.winter_cents)

    def in_winter(value: Decimal) -> list[Decimal | None]:
        return [value if use.is_winter else None for use in uses]

    series = [
        Series(
            _("Volume a day"), by_month(_shown(balancing.daily_m3([it])) for it in uses), "area"
        ),
        Series(_("A, the year's average"), by_month([a] * len(uses)), "dashes", "#111827"),
        Series(_("B, the winter's average"), by_month(in_winter(b)), "steps", COLOURS[2]),
        Series(_("C, the winter's peak"), by_month(in_winter(c)), "steps", COLOURS[1]),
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


def _shown(value: Fraction) -> Decimal:
    return round_half_up(value, 3)
