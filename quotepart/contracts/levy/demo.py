"""This module loads the levy's demo: two suppliers, and the examples of Sibelga's slides."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from quotepart.billing.demo import Place, sample_party
from quotepart.billing.models import Party
from quotepart.contracts.levy.models import Announcement, Peak, Point, PointChange, Supply, Year
from quotepart.core.periods import add_months

_LOW_VOLTAGE = (
    ("Rue des Tanneurs 4", "27.7", "", None, ""),
    ("Avenue du Parc 18", None, "fuse", 250, "3x230"),
    ("Chaussée de Mons 52", None, "breaker", 80, "3x400"),
    *((f"Rue du Canal {number}", None, "breaker", 40, "1x230") for number in range(1, 7)),
    *((f"Rue du Moulin {number}", None, "breaker", 25, "3x400") for number in range(1, 4)),
)


class _Example(NamedTuple):
    address: str
    power_kva: int
    # The announced power, and the month of last year in which it was announced.
    announced: tuple[int, int] | None
    # Each key counts months back from last month, which is 0.
    peaks_kva: dict[int, int]


# The keys are the examples' numbers in the slides. The cold store covers examples 5 and 6.
_HIGH_VOLTAGE = {
    "4": _Example("Rue de l’Industrie 9", 500, (500, 6), {1: 480, 0: 480}),
    "7b": _Example("Avenue du Port 61", 500, (525, 8), {1: 522, 0: 522}),
    "10": _Example("Boulevard des Aciéries 1", 12_000, None, {1: 9000, 0: 9000}),
    "11": _Example("Boulevard des Aciéries 3", 12_000, (4000, 6), {1: 3800, 0: 3800}),
    "7a": _Example("Avenue du Port 63", 500, (525, 6), {1: 522, 0: 522}),
    "8": _Example("Rue des Fonderies 14", 500, (600, 6), {1: 522, 0: 608}),
    "9": _Example("Quai de Biestebroeck 7", 1000, (500, 6), {1: 470, 0: 522}),
    "12": _Example("Rue du Séchoir 30", 500, (400, 6), {31: 424, 1: 390, 0: 415}),
    "13": _Example("Rue du Séchoir 32", 800, (400, 6), {31: 424, 1: 390, 0: 415}),
    "remote reading": _Example("Chaussée de Vilvorde 88", 1000, (950, 6), {1: 923, 0: 959}),
}
_CAPACITIES_KVA = {"4": 500, "7b": 500, "9": 1000, "10": 12_000, "11": 12_000, "13": 500}
_BRUSSELS = Place("1000", "Bruxelles", "BE")
_PEAKS_KVA = (318, 305, 322, 330, 341, 356, 362, 358, 344, 329, 316, 311)


def load(today: date) -> None:
    this_month = today.replace(day=1)
    start, last_month = add_months(this_month, -2), add_months(this_month, -1)
    for year in {start.year, today.year}:
        sample = {"coefficient": Decimal("1.7463"), "source": "Valeur de démonstration"}
        Year.objects.get_or_create(year=year, defaults=sample)
    first = sample_party("SENNE", "Énergies de la Senne", "40 boulevard du Canal", _BRUSSELS)
    second = sample_party("IRIS", "Iris Électricité", "9 place des Halles", _BRUSSELS)
    for number, (address, kva, protection, rating, wiring) in enumerate(_LOW_VOLTAGE, start=1):
        point = Point.objects.create(
            reference=f"5414489000000{number:05}",
            address=address,
            voltage=Point.Voltage.LOW,
            starts_on=start,
            power_kva=kva and Decimal(kva),
            protection=protection,
            rating_a=rating,
            wiring=wiring,
        )
        Supply.objects.create(point=point, party=first if number % 4 else second, starts_on=start)
    Supply.objects.create(point=point, party=first, starts_on=last_month.replace(day=12))
    _create_cold_store(first, start, last_month)
    _create_other_examples(second, start, last_month)
    _create_vacant_shop(first, start, last_month)
    _create_reinforced_brewery(first, start, last_month)
    _create_tram_substation(first, start)
    # This is example 3: a low-voltage peak above what the circuit breaker allows.
    overloaded = Point.objects.get(rating_a=80)
    Peak.objects.create(point=overloaded, month=start, peak_kva=51)
    Peak.objects.create(point=overloaded, month=last_month, peak_kva=58)


def _create_cold_store(supplier: Party, start: date, last_month: date) -> None:
    """Create the customer who overran its announced power by accident, last month."""
    store = Point.objects.create(
        reference="541448900000100001",
        address="Quai des Usines 22",
        voltage=Point.Voltage.HIGH,
        starts_on=start,
        power_kva=500,
        customer=sample_party(
            "FRIGO", "Entrepôts frigorifiques du Canal", "22 quai des Usines", _BRUSSELS
        ),
    )
    Supply.objects.create(point=store, party=supplier, starts_on=start)
    Announcement.objects.create(
        point=store, reason="annual", received_on=date(start.year - 1, 6, 15), power_kva=400
    )
    for month in (add_months(last_month, -back) for back in range(1, 24)):
        Peak.objects.create(point=store, month=month, peak_kva=_PEAKS_KVA[month.month - 1])
    Peak.objects.create(point=store, month=last_month, peak_kw=360, cos_phi=Decimal("0.85"))


def _create_other_examples(supplier: Party, start: date, last_month: date) -> None:
    for number, (name, example) in enumerate(_HIGH_VOLTAGE.items(), start=2):
        address, kva, announced, peaks = example
        point = Point.objects.create(
            reference=f"5414489000001{number:05}",
            address=address,
            voltage=Point.Voltage.HIGH,
            starts_on=start,
            power_kva=kva,
            connection_kva=_CAPACITIES_KVA.get(name),
        )
        Supply.objects.create(point=point, party=supplier, starts_on=start)
        for back, peak_kva in peaks.items():
            Peak.objects.create(point=point, month=add_months(last_month, -back), peak_kva=peak_kva)
        if announced:
            Announcement.objects.create(
                point=point,
                reason="annual",
                received_on=date(last_month.year - 1, announced[1], 20),
                power_kva=announced[0],
            )


def _create_vacant_shop(supplier: Party, start: date, last_month: date) -> None:
    """Create the point whose supplier left with no successor."""
    shop = Point.objects.create(
        reference="541448900000000101",
        address="Galerie du Marché 5",
        voltage=Point.Voltage.LOW,
        starts_on=start,
        power_kva=18,
    )
    Supply.objects.create(point=shop, party=supplier, starts_on=start, ends_on=last_month)


def _create_reinforced_brewery(supplier: Party, start: date, last_month: date) -> None:
    """Create the customer who announced a reinforcement and its annual power in one letter."""
    brewery = Point.objects.create(
        reference="541448900000100101",
        address="Rue des Brasseurs 40",
        voltage=Point.Voltage.HIGH,
        starts_on=start,
        power_kva=250,
        connection_kva=250,
    )
    Supply.objects.create(point=brewery, party=supplier, starts_on=start)
    letter = {"point": brewery, "received_on": start.replace(day=10)}
    Announcement.objects.create(
        **letter, reason="reinforcement", power_kva=400, effective_on=last_month
    )
    Announcement.objects.create(**letter, reason="annual", power_kva=360)
    for month, kva in ((start, 248), (last_month, 290)):
        Peak.objects.create(point=brewery, month=month, peak_kva=kva)


def _create_tram_substation(supplier: Party, start: date) -> None:
    """Create the point that a tram company took over in its first month, and that became exempt."""
    substation = Point.objects.create(
        reference="541448900000100102",
        address="Avenue du Dépôt 2",
        voltage=Point.Voltage.HIGH,
        starts_on=start,
        power_kva=630,
    )
    Supply.objects.create(point=substation, party=supplier, starts_on=start)
    PointChange.objects.create(
        subject=substation,
        changed_on=start.replace(day=18),
        traction=True,
        customer=sample_party("TRAM", "Tramways du Canal", "2 avenue du Dépôt", _BRUSSELS),
    )
