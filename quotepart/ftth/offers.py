"""This module starts a new offer as a copy of another."""

from copy import copy

from quotepart.core.actions import business_action
from quotepart.core.facts.writer import Edit, write
from quotepart.core.models import User
from quotepart.core.roles import Role
from quotepart.ftth.models import Offer
from quotepart.ftth.models.offers import TERM_NAMES


@business_action(Role.MANAGER, "ftth")
def copy_offer(original: Offer, new: Offer, user: User) -> None:
    """Store `new` with the terms, the prices and the past factors of the original."""
    for name in TERM_NAMES:
        setattr(new, name, getattr(original, name))
    new.save()
    for rows in (original.prices.all(), original.indexations.all()):
        copies = [copy(row) for row in rows]
        for each in copies:
            each.pk, each.offer = None, new
        write([Edit(None, each, []) for each in copies], user, original.reference)
