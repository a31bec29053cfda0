"""What a newcomer pays each earlier user of the extensions it connects to."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from quotepart.core.money import ZERO, currency_places, round_to_unit, share_out
from quotepart.core.periods import add_months, full_months
from quotepart.extensions.rules.network import Connection, Extension, Network, Use

RIGHT_MONTHS = 60


@dataclass(frozen=True)
class Cap:
    """Why a newcomer's payments were scaled down (§4)."""

    standalone_cost: Decimal
    funded_cost: Decimal
    limit: Decimal
    uncapped_total: Decimal


@dataclass(frozen=True)
class Payment:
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
    """The first day on which a newcomer owes nothing (§1)."""
    return add_months(completed_on, RIGHT_MONTHS)


def remaining_share(elapsed_months: int) -> Fraction:
    """The part of the five years still to run: (60 − t) / 60 (§1)."""
    return Fraction(max(0, RIGHT_MONTHS - elapsed_months), RIGHT_MONTHS)


def common_length_m(one: Use, other: Use) -> Decimal:
    """Lc: the shorter of the two lengths used (§4)."""
    return min(one.length_m, other.length_m)


def power_share(newcomer_kva: Decimal, beneficiary_kva: Decimal, earlier_kva: Decimal) -> Fraction:
    """Wn·Wx / (S·(S + Wn)) (§3.1). With uniform powers it is 1 / ((N − 1)·N) (§3.2)."""
    wn, wx, s = Fraction(newcomer_kva), Fraction(beneficiary_kva), Fraction(earlier_kva)
    return wn * wx / (s * (s + wn))


def payments_by(network: Network, newcomer: Connection) -> list[Payment]:
    """From the existing network outwards, and on each extension from its first user on."""
    path = reversed(list(network.path(newcomer)))
    payments = [payment for use in path for payment in _payments_for(network, use)]
    return _within_cap(payments, newcomer, network.funded_cost(newcomer))


def _payments_for(network: Network, newcomer: Use) -> Iterator[Payment]:
    """P = I × Lc/L × Wn·Wx / (S·(S + Wn)) × (60 − t)/60, once per earlier user (§3.1, §33-2)."""
    extension = newcomer.extension
    if network.funder(extension) is None:
        return
    earlier = [use for use in network.users[extension.reference] if use.rank < newcomer.rank]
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


def _within_cap(payments: list[Payment], newcomer: Connection, funded: Decimal) -> list[Payment]:
    """Nobody pays more than if the earlier works had not existed (§4)."""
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
