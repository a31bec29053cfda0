"""This module computes distribution (tariff D): its blocks, its reduction and its minimum."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from quotepart.core.money import ZERO, round_half_up

# This tariff code allows no reduction.
NO_REDUCTION = "1"


class Block(NamedTuple):
    volume_m3: Decimal
    cents: Decimal


def split_into_blocks(
    volume_m3: Decimal, limits_m3: Sequence[Decimal], cents: Sequence[Decimal]
) -> list[Block]:
    """Split a month's volume into priced blocks.

    The limits are cumulative. There is one more price than limits, since the last block is open.
    """
    bounds = zip((ZERO, *limits_m3), (*limits_m3, volume_m3), cents, strict=True)
    return [
        Block(min(volume_m3, upper) - lower, price)
        for lower, upper, price in bounds
        if volume_m3 > lower
    ]


def converted_percent(
    td_percent: Decimal, td_max_percent: Decimal, d_max_percent: Decimal
) -> Decimal:
    """Convert a bundled reduction into one on distribution: R_D = R_TD ÷ R_TD max × R_D max."""
    return round_half_up(Fraction(td_percent * d_max_percent) / Fraction(td_max_percent), 3)


def compute_top_up(minimum: Decimal, reduced_distribution: Decimal) -> Decimal:
    """Return what brings a month's distribution, after its reduction, up to the minimum."""
    return max(minimum - reduced_distribution, ZERO)
