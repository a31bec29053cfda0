"""This module computes what being connected costs each customer, once all that is due is paid."""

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


def compute_balances(network: Network, before: date = date.max) -> dict[str, Balance]:
    """Return each connection's balance by reference, counting the newcomers before that day."""
    found = {each.reference: Balance(network.funded_cost(each)) for each in network.connections}
    for newcomer in network.connections:
        if newcomer.connected_on < before:
            for payment in payments_by(network, newcomer):
                found[newcomer.reference].to_pay += payment.amount
                found[payment.beneficiary.connection.reference].to_receive += payment.amount
    return found
