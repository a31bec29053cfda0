"""A supplier's totals by band, for a statement whose lines are too many to show them."""

from collections.abc import Sequence
from typing import Any

from quotepart.billing.models import Charge
from quotepart.core import french
from quotepart.core.money import ZERO


def summarise(charges: Sequence[Charge]) -> dict[str, Any]:
    by_band: dict[tuple[int, str], list[Charge]] = {}
    for charge in charges:
        by_band.setdefault((charge.details["rank"], charge.details["band"]), []).append(charge)
    if len(by_band) == len(charges):
        return {}
    return {
        "bands": [
            (band, french.money(sum((each.amount for each in members), ZERO), "EUR"))
            for (_rank, band), members in sorted(by_band.items())
        ]
    }
