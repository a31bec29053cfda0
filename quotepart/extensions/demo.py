"""This module loads the demo: the convention's worked example, a business park and a hamlet.

The park has a reinforcement. The hamlet has joint funders, a house that was sold, and two
newcomers on one day. The last connections are recent, so that their letters are still to be issued.
"""

from datetime import date
from decimal import Decimal
from functools import partial

from quotepart.billing.demo import Place, sample_party
from quotepart.core.periods import add_months
from quotepart.extensions.models import Connection, ConnectionChange, Extension


def load(today: date) -> None:
    _create_worked_example(add_months(today, -84))
    park = _create_business_park(add_months(today, -30))
    _create_reinforcement(park, add_months(today, -6))
    _create_newcomers(park, today)
    _create_hamlet(today)


def _create_worked_example(start: date) -> None:
    month = partial(add_months, start)
    build = partial(Extension.objects.create, currency="XOF")
    oa = build(reference="OA", length_m=200, cost=1_000_000, completed_on=start)
    ab = build(reference="AB", length_m=250, cost=1_200_000, completed_on=month(30), parent=oa)
    de = build(
        reference="DE",
        length_m=100,
        cost=500_000,
        completed_on=month(80),
        parent=ab,
        parent_offset_m=200,
    )
    customers = (("A", oa, 0, None), ("B", ab, 30, None), ("C", oa, 50, 140), ("E", de, 80, None))
    for number, (letter, extension, months, offset_m) in enumerate(customers, start=1):
        Connection.objects.create(
            reference=f"R-{letter}",
            party=sample_party(
                f"CLIENT-{letter}",
                f"Client {letter}",
                f"{number} rue de la Convention",
                Place("", "Bouaké", "CI"),
                business=False,
            ),
            extension=extension,
            offset_m=offset_m,
            connected_on=month(months),
            category=Connection.Category.DOMESTIC,
            funds_extension=offset_m is None,
        )


def _create_business_park(start: date) -> Extension:
    park = Extension.objects.create(
        reference="ZA-CHENES",
        length_m=800,
        cost=96_000,
        excluded_cost=16_000,
        currency="EUR",
        completed_on=start,
    )
    Connection.objects.create(
        reference="R-101",
        party=sample_party("SCIERIE", "Scierie du Val d’Or", "80 route des Chênes"),
        extension=park,
        connected_on=start,
        category=Connection.Category.MEDIUM_VOLTAGE,
        power_kva=400,
        funds_extension=True,
    )
    Connection.objects.create(
        reference="R-102",
        party=sample_party("FOURNIL", "Le Fournil des Chênes", "50 route des Chênes"),
        extension=park,
        offset_m=500,
        connected_on=add_months(start, 28),
        category=Connection.Category.PROFESSIONAL,
        power_kva=100,
    )
    return park


def _create_reinforcement(park: Extension, completed_on: date) -> None:
    """Have the sawmill, which funded the park, pay for a thicker cable on its first 450 m."""
    sawmill = park.connections.get(funds_extension=True)
    sawmill.funded_reinforcement = Extension.objects.create(
        reference="ZA-CHENES-R",
        length_m=450,
        cost=9_000,
        currency="EUR",
        completed_on=completed_on,
        reinforces=park,
    )
    sawmill.save()


def _create_newcomers(park: Extension, today: date) -> None:
    connected_on = add_months(today.replace(day=12), -1)
    branch = Extension.objects.create(
        reference="ZA-CHENES-2",
        length_m=350,
        cost=Decimal("31500.00"),
        currency="EUR",
        completed_on=connected_on,
        parent=park,
        parent_offset_m=620,
    )
    Connection.objects.create(
        reference="R-103",
        party=sample_party("LAITERIE", "Laiterie coopérative du Marais", "3 allée des Saules"),
        extension=branch,
        connected_on=connected_on,
        category=Connection.Category.MEDIUM_VOLTAGE,
        power_kva=250,
        funds_extension=True,
        standalone_cost=40_000,
    )
    sample_party("GARAGE", "Garage de la Sèvre", "28 route des Chênes")


def _create_hamlet(today: date) -> None:
    start, last_month = add_months(today, -20), add_months(today.replace(day=20), -1)
    hamlet = Extension.objects.create(
        reference="HAMEAU-BRUYERES", length_m=420, cost=25_200, currency="EUR", completed_on=start
    )
    houses = (
        ("R-201", "SCI-TILLEULS", "SCI des Tilleuls", start, None),
        ("R-202", "GITE", "Gîte des Bruyères", start, None),
        ("R-203", "SCI-MOULIN", "SCI du Moulin", add_months(start, 10), 260),
        ("R-204", "SCI-LAVOIR", "SCI du Lavoir", last_month, 380),
        ("R-205", "SCI-PUITS", "SCI du Vieux Puits", last_month, 150),
    )
    for number, (reference, party, name, connected_on, offset_m) in enumerate(houses, start=1):
        Connection.objects.create(
            reference=reference,
            party=sample_party(party, name, f"{number} chemin des Bruyères"),
            extension=hamlet,
            offset_m=offset_m,
            connected_on=connected_on,
            category=Connection.Category.DOMESTIC,
            funds_extension=offset_m is None,
        )
    ConnectionChange.objects.create(
        subject=hamlet.connections.get(reference="R-201"),
        changed_on=add_months(today.replace(day=15), -5),
        party=sample_party("SCI-GRANGE", "SCI de la Grange", "1 chemin des Bruyères"),
    )
