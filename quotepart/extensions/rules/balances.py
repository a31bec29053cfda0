"""This module computes what being connected has cost each customer so far."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from quotepart.core.money import ZERO
from quotepart.extensions.rules.network import Network
from quotepart.extensions.rules.payments import payments_by


@dataclass
class Balance:
    funded: Decimal
    paid: Decimal = ZERO
    received: Decimal = ZERO

    @property
    def net_cost(self) -> Decimal:
        return self.funded + self.paid - self.received


def compute_balances(network: Network, until: date) -> dict[str, Balance]:
    """Return each connection's balance by reference, counting the newcomers up to that day."""
    found = {each.reference: Balance(network.funded_cost(each)) for each in network.connections}
    for newcomer in network.connections:
        if newcomer.connected_on <= until:
            for payment in payments_by(network, newcomer):
                found[newcomer.reference].paid += payment.amount
                found[payment.beneficiary.connection.reference].received += payment.amount
    return found
