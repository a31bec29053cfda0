"""Two suppliers, the slides' three low-voltage examples, and a cold store that overran once."""

from datetime import date
from decimal import Decimal

from quotepart.billing.demo import compute_until, issue_until, sample_party
from quotepart.contracts.levy.charges import LEVY
from quotepart.contracts.levy.models import Announcement, Peak, Point, Supply, Year
from quotepart.core.periods import add_months

_LOW_VOLTAGE = (
    ("Rue des Tanneurs 4", "27.7", "", None, ""),
    ("Avenue du Parc 18", None, "fuse", 250, "3x230"),
    ("Chaussée de Mons 52", None, "breaker", 80, "3x400"),
    *((f"Rue du Canal {number}", None, "breaker", 40, "1x230") for number in range(1, 7)),
    *((f"Rue du Moulin {number}", None, "breaker", 25, "3x400") for number in range(1, 4)),
)
_PEAKS_KVA = (318, 305, 322, 330, 341, 356, 362, 358, 344, 329, 316, 311)


def load(today: date) -> None:
    this_month = today.replace(day=1)
    start, last_month = add_months(this_month, -3), add_months(this_month, -1)
    for year in {start.year, today.year}:
        sample = {"coefficient": Decimal("1.7463"), "source": "Valeur de démonstration"}
        Year.objects.get_or_create(year=year, defaults=sample)
    first = sample_party("SENNE", "Énergies de la Senne", "40 boulevard du Canal")
    second = sample_party("IRIS", "Iris Électricité", "9 place des Halles")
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
    store = Point.objects.create(
        reference="541448900000100001",
        address="Quai des Usines 22",
        voltage=Point.Voltage.HIGH,
        starts_on=start,
        power_kva=500,
        customer=sample_party("FRIGO", "Entrepôts frigorifiques du Canal", "22 quai des Usines"),
    )
    Supply.objects.create(point=store, party=first, starts_on=start)
    Announcement.objects.create(
        point=store, reason="annual", received_on=date(start.year - 1, 6, 15), power_kva=400
    )
    for month in (add_months(last_month, -back) for back in range(1, 24)):
        Peak.objects.create(point=store, month=month, peak_kva=_PEAKS_KVA[month.month - 1])
    Peak.objects.create(point=store, month=last_month, peak_kw=360, cos_phi=Decimal("0.85"))
    issue_until(LEVY, last_month)
    compute_until(LEVY, today)
