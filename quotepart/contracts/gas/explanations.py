"""This module writes out the arithmetic of each gas charge, in French."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from quotepart.billing.api import Terms, french, round_half_up
from quotepart.contracts.gas.models import Tariff
from quotepart.contracts.gas.rules.balancing import Profile
from quotepart.contracts.gas.rules.distribution import Block

# The arithmetic as text, and the terms that went into it.
Formula = tuple[str, Terms]


def explain_balancing(
    volume_m3: Decimal, rate: Decimal, profile: Profile, tariff: Tariff
) -> Formula:
    a, b, c = (_format_rounded(value, 3) for value in (profile.a, profile.b, profile.c))
    multiplier = _format_rounded(profile.multiplier, 6)
    text = french.fill(
        "Taux sur 12 mois : [{peak} × ({c} × {multiplier} − {b}) + {winter} × ({b} − {a})] "
        "÷ ({a} × {days}) = {rate}. {volume} × {rate}",
        peak=french.number(tariff.peak_cents),
        winter=french.number(tariff.winter_cents),
        a=a,
        b=b,
        c=c,
        multiplier=multiplier,
        days=profile.days,
        rate=_format_cents(rate),
        volume=_format_m3(volume_m3),
    )
    return text, [
        ("Volume", _format_m3(volume_m3)),
        ("A, moyenne annuelle (m³ par jour)", a),
        ("B, moyenne d’hiver (m³ par jour)", b),
        ("C, pointe d’hiver (m³ par jour)", c),
        ("Multiplicateur", multiplier),
        ("Taux", _format_cents(rate)),
    ]


def explain_provisional_rate(volume_m3: Decimal, rate: Decimal) -> Formula:
    text = french.fill(
        "Taux provisoire, faute de 12 mois de relevés. {volume} × {rate}",
        volume=_format_m3(volume_m3),
        rate=_format_cents(rate),
    )
    return text, [("Volume", _format_m3(volume_m3)), ("Taux", _format_cents(rate))]


def explain_distribution(volume_m3: Decimal, blocks: Sequence[Block]) -> Formula:
    text = " + ".join(
        f"{_format_m3(block.volume_m3)} × {_format_cents(block.cents)}" for block in blocks
    )
    prices = [
        (f"Prix du palier {at}", _format_cents(each.cents)) for at, each in enumerate(blocks, 1)
    ]
    return text, [("Volume", _format_m3(volume_m3)), *prices]


def explain_reduction(
    base: Decimal, td_percent: Decimal, percent: Decimal, tariff: Tariff
) -> Formula:
    text = french.fill(
        "Réduction convertie : {td} % ÷ {td_max} % × {d_max} % = {percent} %. {base} × {percent} %",
        td=french.number(td_percent),
        td_max=french.number(tariff.td_max_percent or 0),
        d_max=french.number(tariff.d_max_percent or 0),
        percent=french.number(percent),
        base=french.money(base, tariff.currency),
    )
    return text, [
        ("Distribution", french.money(base, tariff.currency)),
        ("Réduction convertie", french.quantity(percent, "%")),
    ]


def explain_fixed_charge(price: Decimal, currency: str) -> Formula:
    monthly = french.money(price, currency)
    return f"1 mois × {monthly}", [("Frais fixes par mois", monthly)]


def explain_minimum(minimum: Decimal, reduced_distribution: Decimal, currency: str) -> Formula:
    floor, billed = (french.money(each, currency) for each in (minimum, reduced_distribution))
    text = f"Minimum de {floor} − distribution nette de {billed}"
    return text, [("Minimum mensuel", floor), ("Distribution nette", billed)]


def _format_rounded(value: Fraction, places: int) -> str:
    return french.number(round_half_up(value, places))


def _format_m3(volume: Decimal) -> str:
    return french.quantity(volume, "m³")


def _format_cents(price: Decimal) -> str:
    return french.quantity(price, "¢/m³")
