"""One month of 1,000 contracts, from a curve file each to their charges."""

from datetime import date

from quotepart.billing.benchmarking import Bench
from quotepart.contracts.metering.curves import month_slots
from quotepart.contracts.metering.rules.clock import instant_of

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
