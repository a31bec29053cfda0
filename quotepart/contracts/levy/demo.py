"""Two suppliers, and the slides' examples. The cold store is the one that overran by accident."""

from datetime import date
from decimal import Decimal

from quotepart.billing.demo import Place, sample_party
from quotepart.billing.models import Party
from quotepart.contracts.levy.models import Announcement, Peak, Point, Supply, Year
from quotepart.core.periods import add_months

_LOW_VOLTAGE = (
    ("Rue des Tanneurs 4", "27.7", "", None, ""),
    ("Avenue du Parc 18", None, "fuse", 250, "3x230"),
    ("Chaussée de Mons 52", None, "breaker", 80, "3x400"),
    *((f"Rue du Canal {number}", None, "breaker", 40, "1x230") for number in range(1, 7)),
    *((f"Rue du Moulin {number}", None, "breaker", 25, "3x400") for number in range(1, 4)),
)
# An address, its connection power, a power and the month it was announced in, and its peak.
_HIGH_VOLTAGE = (
    ("Rue de l’Industrie 9", 500, (500, 6), 480),
    ("Avenue du Port 61", 500, (525, 8), 522),
    ("Boulevard des Aciéries 1", 12_000, None, 9000),
    ("Boulevard des Aciéries 3", 12_000, (4000, 6), 3800),
)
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
    _cold_store(first, start, last_month)
    _other_examples(second, start, last_month)


def _cold_store(supplier: Party, start: date, last_month: date) -> None:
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


def _other_examples(supplier: Party, start: date, last_month: date) -> None:
    for number, (address, kva, announced, peak_kva) in enumerate(_HIGH_VOLTAGE, start=2):
        point = Point.objects.create(
            reference=f"5414489000001{number:05}",
            address=address,
            voltage=Point.Voltage.HIGH,
            starts_on=start,
            power_kva=kva,
        )
        Supply.objects.create(point=point, party=supplier, starts_on=start)
        for month in (start, last_month):
            Peak.objects.create(point=point, month=month, peak_kva=peak_kva)
        if announced:
            Announcement.objects.create(
                point=point,
                reason="annual",
                received_on=date(last_month.year - 1, announced[1], 20),
                power_kva=announced[0],
            )
