"""This module prepares next year's price grid, and stores it once a manager accepts it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils import timezone
from django.utils.translation import gettext as _

from quotepart.core.actions import business_action
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts.writer import Edit, write
from quotepart.core.models import User
from quotepart.core.roles import Role
from quotepart.core.text import number
from quotepart.ftth import catalogue
from quotepart.ftth.charges.zone import load_offer
from quotepart.ftth.models import Indexation, IndexValue, Offer, Price
from quotepart.ftth.rules import indexation as rules

GRID_MONTH = 7


@dataclass(frozen=True)
class Proposal:
    """This proposes a year's grid, from the wage index's change between the two Junes before."""

    offer: Offer
    year: int
    last: Indexation | None
    wages: dict[int, Decimal]

    @property
    def valid_from(self) -> date:
        return date(self.year, GRID_MONTH, 1)

    @property
    def last_factor(self) -> Decimal:
        return self.last.factor if self.last else Decimal(1)

    @property
    def missing_years(self) -> list[int]:
        return [year for year in (self.year - 2, self.year - 1) if year not in self.wages]

    @property
    def wages_before(self) -> Decimal:
        return self.wages[self.year - 2]

    @property
    def wages_now(self) -> Decimal:
        return self.wages[self.year - 1]

    @property
    def highest_factor(self) -> Decimal:
        return rules.highest_factor(
            self.last_factor, self.wages_before, self.wages_now, self.offer.indexation_percent
        )

    def build_grid(self, valid_from: date, factor: Decimal) -> list[tuple[Decimal, Price]]:
        """Return each old amount with its new price, except prices already entered for that day."""
        entered = set(
            self.offer.prices.filter(valid_from=valid_from).values_list("item", flat=True)
        )
        items = [
            item for item in catalogue.list_items(self.offer.line_rates) if item not in entered
        ]
        pairs = rules.next_grid(load_offer(self.offer), items, valid_from, self.last_factor, factor)
        return [
            (
                old.amount,
                Price(offer=self.offer, item=new.item, valid_from=valid_from, amount=new.amount),
            )
            for old, new in pairs
        ]

    def find_faults(self, valid_from: date, factor: Decimal) -> Iterator[tuple[str | None, str]]:
        """Yield why this grid cannot be accepted, each cause with the field that it concerns."""
        if factor > self.highest_factor:
            cause = _("The factor can be {highest} at most (§11).")
            yield "factor", cause.format(highest=number(self.highest_factor))
        elif 2 * factor < self.highest_factor:
            yield "factor", _("This multiplies the reference prices. It is not a rate of increase.")
        elif valid_from.year != self.year:
            yield "valid_from", _("The next grid starts in {year}.").format(year=self.year)
        else:
            prices = [price for _old, price in self.build_grid(valid_from, factor)]
            yield from ((None, str(conflict.message)) for conflict in Price.find_conflicts(prices))


def propose_next_grid(offer: Offer, today: date) -> Proposal:
    last = offer.indexations.order_by("valid_from").last()
    wages = IndexValue.objects.filter(series=IndexValue.Series.WAGES).values_list("year", "value")
    return Proposal(offer, last.valid_from.year + 1 if last else today.year, last, dict(wages))


@business_action(Role.MANAGER, "ftth")
def accept_indexation(offer: Offer, valid_from: date, factor: Decimal, user: User) -> None:
    """Store the offer's next grid, whose reference prices are multiplied by that factor."""
    proposal = propose_next_grid(offer, timezone.localdate())
    if proposal.missing_years:
        raise StepRefusedError(_("Someone acted on this meanwhile. Here is how it stands now."))
    for _field, cause in proposal.find_faults(valid_from, factor):
        raise StepRefusedError(cause)
    prices = [price for _old, price in proposal.build_grid(valid_from, factor)]
    offer.indexations.create(valid_from=valid_from, factor=factor)
    write([Edit(None, price, []) for price in prices], user, f"Indexation {proposal.year}")
