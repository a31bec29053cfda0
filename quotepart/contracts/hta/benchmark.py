"""This benchmark takes 1,000 contracts from a month's curve file each to their invoices."""

from collections.abc import Sequence
from datetime import date
from functools import partial

import numpy as np
from django.db import transaction

from quotepart.billing.benchmarking.bench import Bench, report
from quotepart.billing.benchmarking.issuing import time_issuing
from quotepart.billing.benchmarking.pages import time_pages
from quotepart.contracts.hta.advice import advise
from quotepart.contracts.hta.models import Contract, Tariff
from quotepart.contracts.metering.curves import merge_curve, month_slots
from quotepart.contracts.metering.models import Point
from quotepart.contracts.metering.rules.clock import instant_of, slot_of
from quotepart.contracts.metering.rules.curve import Curve
from quotepart.core.facts.writer import write
from quotepart.core.jobs.queue import foreground
from quotepart.core.periods import add_months

FIRST_MONTH = date(2021, 9, 1)


def run(bench: Bench) -> None:
    names = [f"C{number}" for number in range(bench.scaled(1000))]
    # The last shipped grids are left open-ended, so that they cover any number of years.
    last_grids = Tariff.objects.filter(valid_from=Tariff.objects.latest("valid_from").valid_from)
    last_grids.update(ends_on=None)
    bench.write_parties(names, FIRST_MONTH)
    options, powers = ("turpe-cu", "turpe-lu"), "590/595/595/600/600"
    rows = [(it, it, it, FIRST_MONTH, bench.random.choice(options), powers) for it in names]
    bench.write("hta_contracts", "reference,party,point,starts_on,tariff,powers_kw", rows)
    bench.load("")
    first, last = _time_month(bench, names, FIRST_MONTH, "The first month"), FIRST_MONTH
    if bench.years > 1:
        last = add_months(FIRST_MONTH, 12 * bench.years)
        bench.measure("", partial(_store_curves, names, add_months(FIRST_MONTH, 1), last, 600_000))
        bench.time(f"Recomputation of {bench.years} years", "recompute", "--until", last)
        bench.issue_history()
        report(
            "Ratio to the first month",
            f"× {_time_month(bench, names, last, 'A month after them') / first:.2f}",
        )
    time_pages("C12")
    if bench.issues:
        time_issuing()
    # The advice is timed on a year of a 20 MW site, since its search grows with the peak.
    day = add_months(last, 13)
    _store_curves(names[:1], add_months(day, -12), day, 20_000_000)
    bench.measure("Advice on a year's curve", lambda: _advise(names[0], day))


def _time_month(bench: Bench, names: Sequence[str], month: date, title: str) -> float:
    """Import and recompute one month of curves, and return the seconds that it took."""
    stamps = [instant_of(slot).isoformat() for slot in month_slots(month)]
    for name in names:
        rows = ((stamp, bench.random.randrange(200_000, 600_000) / 1000) for stamp in stamps)
        bench.write(f"curve-{name}", "timestamp,kw", rows)
    seconds = bench.load(f"{title}: import of its curves")
    return seconds + bench.time(
        f"{title}: recomputation", "recompute", "--until", add_months(month, 1)
    )


def _store_curves(names: Sequence[str], first: date, stop: date, peak_w: int) -> None:
    slots = range(slot_of(first), slot_of(stop))
    # Meters give whole kW. All the points share one curve, to keep this step short.
    watts = np.random.default_rng(1).integers(peak_w // 3000, peak_w // 1000, len(slots)) * 1000
    with foreground(), transaction.atomic():
        for name in names:
            edits = merge_curve(Point.named(name), Curve.measured(slots.start, watts))
            write(list(filter(None, edits)), None, "")


def _advise(name: str, day: date) -> None:
    assert advise(Contract.objects.get(reference=name), day)
