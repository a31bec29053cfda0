"""This module computes what a newcomer pays those who contributed to the extensions it uses."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from quotepart.core.money import ZERO, currency_places, round_to_unit, share_out
from quotepart.core.periods import add_months, full_months
from quotepart.extensions.rules.network import Connection, Extension, Network, Use

RIGHT_MONTHS = 60

# This maps an extension's reference to the users who are reimbursed for it, first to last.
Contributors = dict[str, list[Use]]


@dataclass(frozen=True)
class Cap:
    """A cap records why a newcomer's payments were scaled down (§4)."""

    standalone_cost: Decimal
    funded_cost: Decimal
    limit: Decimal
    uncapped_total: Decimal


@dataclass(frozen=True)
class Payment:
    """A payment is what one newcomer owes one earlier contributor for one extension."""

    newcomer: Use
    beneficiary: Use
    earlier_users: int
    earlier_power_kva: Decimal
    elapsed_months: int
    uncapped: Decimal
    amount: Decimal
    cap: Cap | None = None

    @property
    def extension(self) -> Extension:
        return self.newcomer.extension

    @property
    def common_length_m(self) -> Decimal:
        return common_length_m(self.newcomer, self.beneficiary)


def expires_on(completed_on: date) -> date:
    """Return the first day on which a newcomer owes nothing (§1)."""
    return add_months(completed_on, RIGHT_MONTHS)


def remaining_share(elapsed_months: int) -> Fraction:
    """Return the part of the five years still to run: (60 − t) / 60 (§1)."""
    return Fraction(max(0, RIGHT_MONTHS - elapsed_months), RIGHT_MONTHS)


def common_length_m(one: Use, other: Use) -> Decimal:
    """Return Lc, the shorter of the two lengths used (§4)."""
    return min(one.length_m, other.length_m)


def power_share(newcomer_kva: Decimal, beneficiary_kva: Decimal, earlier_kva: Decimal) -> Fraction:
    """Return Wn·Wx / (S·(S + Wn)) (§3.1), which is 1 / ((N − 1)·N) for uniform powers (§3.2)."""
    wn, wx, s = Fraction(newcomer_kva), Fraction(beneficiary_kva), Fraction(earlier_kva)
    return wn * wx / (s * (s + wn))


def payments_by(network: Network, newcomer: Connection) -> list[Payment]:
    """Return what a newcomer pays, from the existing network outwards and then by beneficiary."""
    return _compute_capped_payments(_find_contributors(network), network, newcomer)


def unpaid_extensions(network: Network, connection: Connection) -> list[Extension]:
    """Return the extensions that a customer joined for nothing while they gave rise to a right."""
    contributors = _find_contributors(network)
    return [
        use.extension
        for use in network.path(connection)
        if network.funders(use.extension)
        and connection.connected_on < expires_on(use.extension.completed_on)
        and use not in contributors[use.extension.reference]
    ]


# This is cached because every newcomer needs it, and a network never changes once it is built.
@lru_cache(maxsize=4)
def _find_contributors(network: Network) -> Contributors:
    """Return, for each extension, its funders and then those who paid something for it (§33-2).

    What a newcomer pays depends on who contributed before, so they are taken in order.
    """
    contributors = {
        reference: [use for use in uses if use.is_funder]
        for reference, uses in network.users.items()
    }
    for newcomer in network.connections:
        for use in _find_paid_uses(contributors, network, newcomer):
            contributors[use.extension.reference].append(use)
    return contributors


def _find_paid_uses(contributors: Contributors, network: Network, newcomer: Connection) -> set[Use]:
    """Return the uses for which the newcomer pays something."""
    if newcomer.standalone_cost is None:
        # Without a cap, the first payment is proof enough, and the others need not be computed.
        return {
            use
            for use in network.path(newcomer)
            if any(_compute_payments_for_use(contributors, use))
        }
    payments = _compute_capped_payments(contributors, network, newcomer)
    return {payment.newcomer for payment in payments if payment.amount}


def _compute_capped_payments(
    contributors: Contributors, network: Network, newcomer: Connection
) -> list[Payment]:
    path = reversed(list(network.path(newcomer)))
    payments = [payment for use in path for payment in _compute_payments_for_use(contributors, use)]
    # A reinforcement that it funds later on changes nothing of what it owed as a newcomer.
    funded = network.funded_cost(newcomer, until=newcomer.connected_on)
    return _apply_cap(payments, newcomer, funded)


def _compute_payments_for_use(contributors: Contributors, newcomer: Use) -> Iterator[Payment]:
    """Yield P = I × Lc/L × Wn·Wx / (S·(S + Wn)) × (60 − t)/60 per earlier contributor (§3.1)."""
    if newcomer.is_funder:
        return  # Joint funders owe each other nothing.
    extension = newcomer.extension
    earlier = [use for use in contributors[extension.reference] if use.rank < newcomer.rank]
    earlier_kva = sum((use.power_kva for use in earlier), ZERO)
    elapsed = full_months(extension.completed_on, newcomer.connection.connected_on)
    for beneficiary in earlier:
        exact = (
            Fraction(extension.investment)
            * Fraction(common_length_m(newcomer, beneficiary))
            / Fraction(extension.length_m)
            * power_share(newcomer.power_kva, beneficiary.power_kva, earlier_kva)
            * remaining_share(elapsed)
        )
        if amount := round_to_unit(exact, extension.currency):
            yield Payment(newcomer, beneficiary, len(earlier), earlier_kva, elapsed, amount, amount)


def _apply_cap(payments: list[Payment], newcomer: Connection, funded: Decimal) -> list[Payment]:
    """Scale payments down so that nobody pays more than without the earlier works (§4)."""
    if newcomer.standalone_cost is None:
        return payments
    limit = max(ZERO, newcomer.standalone_cost - funded)
    total = sum((payment.amount for payment in payments), ZERO)
    if total <= limit:
        return payments
    cap = Cap(newcomer.standalone_cost, funded, limit, total)
    places = currency_places(payments[0].extension.currency)
    shares = share_out(limit, [payment.amount for payment in payments], places)
    return [
        replace(payment, amount=share, cap=cap)
        for payment, share in zip(payments, shares, strict=True)
    ]
