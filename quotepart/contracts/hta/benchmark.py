"""One month of 1,000 contracts, from a curve file each to their charges."""

from datetime import date

import numpy as np

from quotepart.billing.benchmarking import Bench
from quotepart.contracts.hta.advice import advise
from quotepart.contracts.hta.models import Contract
from quotepart.contracts.metering.curves import merge, month_slots
from quotepart.contracts.metering.models import Point
from quotepart.contracts.metering.rules.clock import instant_of, slot_of
from quotepart.contracts.metering.rules.curve import Curve
from quotepart.core.imports.writer import write
from quotepart.core.periods import add_months

MONTH, UNTIL = date(2026, 1, 1), date(2026, 2, 1)


def run(bench: Bench) -> None:
    random, names = bench.random, [f"C{number}" for number in range(bench.scaled(1000))]
    bench.write_parties(names, MONTH)
    bench.write(
        "hta_contracts",
        "reference,party,point,starts_on,tariff,powers_kw",
        [
            (
                name,
                name,
                name,
                MONTH,
                random.choice(("turpe-cu", "turpe-lu")),
                "590/595/595/600/600",
            )
            for name in names
        ],
    )
    bench.write(
        "hta_reactive",
        "contract,month,active_kwh,reactive_kvarh",
        [(name, "2026-01", 1000, 450) for name in names],
    )
    stamps = [instant_of(slot).isoformat() for slot in month_slots(MONTH)]
    for name in names:
        bench.write(
            f"curve-{name}",
            "timestamp,kw",
            ((stamp, random.randrange(200_000, 600_000) / 1000) for stamp in stamps),
        )
    bench.time("Import", "import_files", bench.folder)
    bench.time("Recomputation", "recompute", "--until", UNTIL)
    if bench.issues:
        bench.time("Issue", "issue")
    _time_advice(bench, names[0])


def _time_advice(bench: Bench, name: str) -> None:
    """On a year of a 20 MW site, since the search grows with the peak."""
    slots = range(slot_of(add_months(UNTIL, -12)), slot_of(UNTIL))
    watts = np.array([bench.random.randrange(20_000_000) for _slot in slots])
    write(
        list(filter(None, merge(Point.named(name), Curve.measured(slots.start, watts)))), None, ""
    )
    with bench.timing("Advice on a year's curve"):
        assert advise(Contract.objects.get(reference=name), UNTIL)
