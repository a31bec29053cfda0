"""This module adds up a supplier's charges by band, for the summary on its statement."""

from collections.abc import Sequence
from typing import Any

from quotepart.billing.models import Charge
from quotepart.core import french
from quotepart.core.money import total_of


def summarise(charges: Sequence[Charge]) -> dict[str, Any]:
    """Return the total of each band, or nothing if each band has a single charge."""
    by_band: dict[tuple[int, str], list[Charge]] = {}
    for charge in charges:
        by_band.setdefault((charge.details["rank"], charge.details["band"]), []).append(charge)
    if len(by_band) == len(charges):
        return {}
    return {
        "bands": [
            (band, french.money(total_of(each.amount for each in members), "EUR"))
            for (_rank, band), members in sorted(by_band.items())
        ]
    }
