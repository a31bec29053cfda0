"""This module computes what being connected costs each customer, once all that is due is paid."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from quotepart.core.money import ZERO
from quotepart.extensions.rules.network import Network
from quotepart.extensions.rules.payments import payments_by


@dataclass
class Balance:
    funded: Decimal = ZERO
    to_pay: Decimal = ZERO
    to_receive: Decimal = ZERO

    @property
    def net_cost(self) -> Decimal:
        return self.funded + self.to_pay - self.to_receive


def compute_balances(
    network: Network,
    before: date = date.max,
    account_of: Callable[[str, date], Hashable] = lambda reference, _day: reference,
) -> defaultdict[Hashable, Balance]:
    """Return the balances by account, counting the newcomers before that day.

    `account_of` names the account of a connection on a day. By default, this is its reference.
    """
    found: defaultdict[Hashable, Balance] = defaultdict(Balance)
    for connection in network.connections:
        reference, day = connection.reference, connection.connected_on
        for works, share in network.funded_shares.get(reference, ()):
            found[account_of(reference, works.completed_on)].funded += share
        for payment in payments_by(network, connection) if day < before else ():
            beneficiary = payment.beneficiary.connection.reference
            found[account_of(reference, day)].to_pay += payment.amount
            found[account_of(beneficiary, day)].to_receive += payment.amount
    return found
