"""This module keeps a contract's grids and sums in the contract's one currency."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext as _

from quotepart.contracts.hta.models.contracts import Contract
from quotepart.contracts.hta.models.tariffs import Tariff
from quotepart.core.models import Conflict


class InContractCurrency:
    """This mixin is for a fact whose sums are in the currency of its `contract`."""

    @property
    def currency(self: Any) -> str:
        """This is empty while a form has no valid contract."""
        return self.contract.currency if self.contract_id else ""

    def check_currency_is_kept(self: Any) -> None:
        """Refuse to move the fact to a contract in another currency, which would relabel it."""
        if not (self.pk and self.currency):
            return
        stored = type(self).objects.filter(pk=self.pk).exclude(contract__currency=self.currency)
        if before := stored.values_list("contract__currency", flat=True).first():
            cause = _("This is in {own}, so it cannot move to a contract in {other}.")
            raise ValidationError({"contract": cause.format(own=before, other=self.currency)})


def find_grid_conflicts(grids: Sequence[Tariff]) -> Iterator[Conflict]:
    """Refuse a grid whose currency is not that of the contracts that name its tariff."""
    for grid in grids:
        users = Contract.objects.filter(Q(tariff=grid.code) | Q(amendments__tariff=grid.code))
        for contract in users.exclude(currency=grid.currency)[:1]:
            if cause := contract.find_currency_error(grid.code, grid.currency):
                yield Conflict(grid, "currency", cause)
