"""This module finds a party's contracts by their references, whichever activity holds them."""

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import ACTIVITIES
from quotepart.billing.models import Party
from quotepart.core.text import Text

_CONTRACTS_LISTED = 20


def why_not_held(party: Party, contract: str) -> Text | None:
    """Return a message that lists the party's contracts, unless this is one of them."""
    held = {it for each in ACTIVITIES.values() for it in each.contracts_of(party.pk)}
    if contract in held:
        return None
    message = _("{party} has no contract {contract}. It has: {held}.")
    listed = ", ".join(sorted(held)[:_CONTRACTS_LISTED]) or "—"
    return format_lazy(message, party=party, contract=contract, held=listed)
