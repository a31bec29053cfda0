"""A network of 100,000 sites and 60,000 lines in two zones, with five operators."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from quotepart.billing.benchmarking import Bench

OPERATORS = ("ALPHA", "BETA", "GAMMA", "DELTA", "EPSILON")
ZONES = ("Z1", "Z2")
BUILT_FROM, BILLS_FROM, UNTIL = date(2019, 1, 1), date(2024, 7, 1), date(2025, 6, 1)
_STEPS = (
    ("ALPHA", "2018-12-01", 15),
    ("BETA", "2020-09-14", 10),
    ("GAMMA", "2022-02-06", 5),
    ("BETA", "2024-09-18", 25),
    ("DELTA", "2025-01-20", 10),
)


def run(bench: Bench) -> None:
    _generate(bench)
    bench.time("Import", "import_files", bench.folder)
    bench.time("First recomputation", "recompute", "--until", UNTIL)
    if bench.issues:
        bench.time("Issue of the first year", "issue")
        bench.time("Next month's recomputation", "recompute", "--until", UNTIL + timedelta(30))
        bench.time("Next month's issue", "issue")


def _generate(bench: Bench) -> None:
    random = bench.random
    bench.write_parties(OPERATORS, BILLS_FROM)
    bench.write("ftth_zones", "reference,name", [(zone, zone) for zone in ZONES])
    bench.write(
        "ftth_engagements",
        "reference,zone,party,received_on,rate_percent",
        [
            (f"{zone}-E{number}", zone, *step)
            for zone in ZONES
            for number, step in enumerate(_STEPS)
        ],
    )
    pms = [
        (f"PM{number}", BUILT_FROM + timedelta(random.randrange(1800)))
        for number in range(bench.scaled(375))
    ]
    bench.write(
        "ftth_pms",
        "reference,installed_on,zone,covered_dwellings",
        [(*pm, random.choice(ZONES), random.randrange(300, 500)) for pm in pms],
    )
    sites = []
    for number in range(bench.scaled(100_000)):
        pm, built_on = random.choice(pms)
        day = built_on + timedelta(random.randrange(365))
        sites.append((f"S{number}", day, pm, random.choice((1, 1, 1, 2, 4)), number % 20 == 0))
    bench.write("ftth_sites", "reference,installed_on,pm,dwellings,third_party_cabling", sites)
    header = "reference,site,outlet,party,offer,starts_on,ends_on,built_by,gtr"
    bench.write("ftth_lines", header, _lines(bench, [site[:2] for site in sites]))


def _lines(bench: Bench, sites: Sequence[tuple[str, date]]) -> Iterator[Sequence[object]]:
    """One outlet in ten changes operator."""
    random, count = bench.random, bench.scaled(60_000)
    engaged = {party: date.fromisoformat(day) for party, day, _rate in reversed(_STEPS)}
    ends_on = None
    for number in range(count):
        if ends_on:
            starts_on, ends_on = ends_on, None
        else:
            (site, built_on), outlet = random.choice(sites), f"O{number}"
            starts_on = built_on + timedelta(random.randrange((UNTIL - built_on).days))
            ends_on = starts_on + timedelta(random.randrange(30, 700)) if number % 10 == 0 else None
        party = random.choice(OPERATORS)
        offer = "cofinanced" if engaged.get(party, date.max) <= starts_on else "rented"
        builder = random.choice(("operator", "network"))
        yield (
            f"L{number}",
            site,
            outlet,
            party,
            offer,
            starts_on,
            ends_on,
            builder,
            number % 50 == 0,
        )
