"""This benchmark bills 800,000 sites, 3,000 PMs and 600,000 lines to five operators.

They are spread over two zones.
"""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial
from random import Random

from django.db.models import Min

from quotepart.billing.benchmarking.bench import Bench, run_command
from quotepart.billing.benchmarking.pages import time_pages
from quotepart.core.periods import add_months
from quotepart.ftth.models import Line, Price, Site

OPERATORS = ("ALPHA", "BETA", "GAMMA", "DELTA", "EPSILON")
ZONES = ("Z1", "Z2")
BUILT_FROM, UNTIL, NEXT_MONTH = date(2019, 1, 1), date(2025, 6, 1), date(2025, 7, 1)
_STEPS = (
    ("ALPHA", "2018-12-01", 15),
    ("BETA", "2020-09-14", 10),
    ("GAMMA", "2022-02-06", 5),
    ("BETA", "2024-09-18", 25),
    ("DELTA", "2025-01-20", 10),
)
_IPE = (
    "IdentifiantImmeuble,EtatImmeuble,DateCablageAdresse,NombreLogementsAdresseIPE,"
    "ReferencePM,EtatPM,DateInstallationPM,NombreLogementsPM"
)
_LINES = "reference,site,outlet,party,offer,starts_on,ends_on,built_by,gtr"


def run(bench: Bench) -> None:
    bills_from = add_months(NEXT_MONTH, -12 * bench.years)
    bench.write_parties(OPERATORS, bills_from)
    # Backdate the shipped prices, so that they cover any number of years.
    for item, first in Price.objects.values_list("item").annotate(Min("valid_from")).order_by():
        Price.objects.filter(item=item, valid_from=first).update(valid_from=min(first, bills_from))
    bench.write("ftth_zones", "reference,name", [(zone, zone) for zone in ZONES])
    steps = [(f"{zone}-E{at}", zone, *step) for zone in ZONES for at, step in enumerate(_STEPS)]
    bench.write("ftth_engagements", "reference,zone,party,received_on,rate_percent", steps)
    bench.load("")
    for zone in ZONES:
        bench.write("ftth_ipe", _IPE, _generate_addresses(bench, zone))
        bench.load(f"Import of the IPE of {zone}, half of the sites", "--zone", zone)
    bench.measure(
        "", lambda: bench.write("ftth_lines", _LINES, _generate_lines(bench, 600_000, None, UNTIL))
    )
    bench.load("Import of the lines")
    bench.time("First recomputation", "recompute", "--until", UNTIL)
    bench.issue_history()
    bench.time("Full recomputation", "recompute", "--full", "--until", UNTIL)
    bench.measure(
        "",
        lambda: bench.write(
            "ftth_lines", _LINES, _generate_lines(bench, 10_000, UNTIL, NEXT_MONTH)
        ),
    )
    bench.load("An ordinary month: import of its lines")
    bench.time("An ordinary month: recomputation", "recompute", "--until", NEXT_MONTH)
    time_pages("L1234")
    bench.measure("One old line edited, and its amounts", partial(_edit_a_line, NEXT_MONTH))
    if bench.issues:
        bench.time("An ordinary month: issue, with annexes", "issue")


def _generate_addresses(bench: Bench, zone: str) -> Iterator[tuple[object, ...]]:
    random = bench.random
    pms = [
        (f"{zone}-PM{number}", "DEPLOYE", BUILT_FROM + timedelta(random.randrange(1800)), 400)
        for number in range(bench.scaled(1500))
    ]
    for number in range(bench.scaled(400_000)):
        pm = random.choice(pms)
        cabled_on = pm[2] + timedelta(random.randrange(365))
        yield (f"{zone}-S{number}", "DEPLOYE", cabled_on, random.choice((1, 1, 1, 2, 4)), *pm)


def _generate_lines(
    bench: Bench, count: int, first: date | None, stop: date
) -> Iterator[tuple[object, ...]]:
    """Yield rows of lines. About one outlet in ten passes on to a second line."""
    random, prefix = Random(count), "M" if first else "L"
    sites = list(Site.objects.order_by("pk").values_list("reference", "installed_on"))
    engaged = {party: date.fromisoformat(day) for party, day, _rate in reversed(_STEPS)}
    ends_on = None
    for number in range(bench.scaled(count)):
        if ends_on:
            starts_on, ends_on = ends_on, None
        else:
            (site, built_on), outlet = random.choice(sites), f"O{prefix}{number}"
            earliest = first or built_on
            starts_on = earliest + timedelta(random.randrange((stop - earliest).days))
            ends_on = starts_on + timedelta(random.randrange(30, 700)) if number % 10 == 0 else None
        party, builder = random.choice(OPERATORS), random.choice(("operator", "network"))
        offer = "cofinanced" if engaged.get(party, date.max) <= starts_on else "rented"
        yield (
            f"{prefix}{number}",
            site,
            outlet,
            party,
            offer,
            starts_on,
            ends_on,
            builder,
            number % 50 == 0,
        )


def _edit_a_line(until: date) -> None:
    """Make the costliest kind of edit, which changes every month of two of an operator's fees."""
    line = Line.objects.filter(offer=Line.Offer.COFINANCED, ends_on=None).earliest("starts_on")
    line.offer = Line.Offer.RENTED
    line.save()
    run_command("recompute", "--until", until)
