"""One month of 700,000 low-voltage points, held by five suppliers."""

from datetime import date, timedelta

from quotepart.billing.benchmarking import Bench

MONTH, UNTIL = date(2026, 1, 1), date(2026, 2, 1)
_SUPPLIERS = ("S1", "S2", "S3", "S4", "S5")
_MARKET_SHARES = (60, 20, 10, 7, 3)


def run(bench: Bench) -> None:
    random, points = bench.random, range(bench.scaled(700_000))
    bench.write_parties(_SUPPLIERS, UNTIL)
    bench.write(
        "levy_points",
        "reference,voltage,starts_on,protection,rating_a,wiring",
        (
            (
                f"5414489{number:011}",
                "low",
                MONTH - timedelta(random.randrange(3000, 9000)),
                random.choice(("fuse", "breaker")),
                random.choice((10, 20, 25, 32, 40, 63)),
                random.choice(("1x230", "3x230", "3x400")),
            )
            for number in points
        ),
    )
    bench.write(
        "levy_suppliers",
        "point,party,starts_on",
        (
            (
                f"5414489{number:011}",
                *random.choices(_SUPPLIERS, _MARKET_SHARES),
                MONTH - timedelta(random.randrange(3000)),
            )
            for number in points
        ),
    )
    bench.time("Import", "import_files", bench.folder)
    bench.time("Recomputation", "recompute", "--until", UNTIL)
    if bench.issues:
        bench.time("Issue", "issue")
