"""This module writes out the arithmetic of each levy charge, in French."""

from decimal import Decimal

from quotepart.billing.amounts import Terms
from quotepart.contracts.levy.models import Year
from quotepart.contracts.levy.rules import announcements, high, scale
from quotepart.core import french

_SOURCES = {
    announcements.ANNUAL: "annonce annuelle reçue le {day}",
    announcements.REINFORCEMENT: "renforcement annoncé le {day}",
    announcements.MOVE_IN: "emménagement ou changement de fournisseur, annonce reçue le {day}",
}


def band_name(band: scale.Band) -> str:
    if band.from_kva is None:
        return f"moins de {_format_kva(band.to_kva)}"
    if band.to_kva is None:
        return f"plus de {_format_kva(band.from_kva)}"
    return f"de {french.number(band.from_kva)} à {_format_kva(band.to_kva)}"


def explain_low_voltage(band: scale.Band, count: int, year: Year) -> tuple[str, Terms]:
    price = scale.indexed(band.euros, year.coefficient)
    text = french.fill(
        "{points} au 1er du mois × {price} = {amount} ({indexation}).",
        points=french.count(count, "point"),
        price=french.euros(price),
        amount=french.euros(count * price),
        indexation=_describe_indexation(band.euros, year),
    )
    return text, [
        ("Nombre de points", french.number(count)),
        ("Droit par point", french.euros(price)),
    ]


def explain_high_voltage(
    billed: high.BilledPower, announced: announcements.Announced | None, year: Year
) -> tuple[str, Terms]:
    price = scale.indexed(scale.HIGH_VOLTAGE_EUROS_PER_KVA, year.coefficient)
    source = "contrat de raccordement"
    if announced:
        source = _SOURCES[announced.reason].format(day=french.short_day(announced.received_on))
    sentences = [
        french.fill(
            "Puissance de {kva} ({source}).", kva=_format_kva(billed.announced_kva), source=source
        )
    ]
    terms = [("Puissance annoncée", _format_kva(billed.announced_kva))]
    if billed.record_kva is not None:
        sentences.append(
            french.fill(
                "La pointe du mois, {peak}, la dépasse : {factor} × {record}, "
                "plus haute pointe sur 36 mois, soit {raised}.",
                peak=_format_kva(billed.peak_kva),
                factor=french.number(high.OVERRUN_FACTOR),
                record=_format_kva(billed.record_kva),
                raised=_format_kva(billed.uncapped_kva),
            )
        )
        terms += [
            ("Pointe du mois", _format_kva(billed.peak_kva)),
            ("Plus haute pointe sur 36 mois", _format_kva(billed.record_kva)),
        ]
    if billed.is_capped:
        sentences.append(french.fill("Elle est plafonnée à {cap}.", cap=_format_kva(high.CAP_KVA)))
    sentences.append(
        french.fill(
            "{kva} × {price} = {amount} ({indexation}).",
            kva=_format_kva(billed.kva),
            price=french.euros(price),
            amount=french.euros(billed.amount(price)),
            indexation=_describe_indexation(scale.HIGH_VOLTAGE_EUROS_PER_KVA, year),
        )
    )
    terms += [
        ("Puissance retenue", _format_kva(billed.kva)),
        ("Droit par kVA", french.euros(price)),
    ]
    return " ".join(sentences), terms


def _describe_indexation(euros: Decimal, year: Year) -> str:
    return french.fill(
        "article 26 ; {euros} de 2001 × {coefficient}, coefficient de {year}",
        euros=french.euros(euros),
        coefficient=french.number(year.coefficient),
        year=year.year,
    )


def _format_kva(power: Decimal | None) -> str:
    return french.quantity(power or 0, "kVA")
