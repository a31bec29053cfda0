"""This benchmark bills 700,000 low-voltage points to five suppliers. Each month, 1 % switch."""

from collections.abc import Iterable
from datetime import date, timedelta

from quotepart.billing.benchmarking.bench import Bench, report
from quotepart.billing.benchmarking.pages import time_pages
from quotepart.core.periods import add_months, months_from

FIRST_MONTH = date(2020, 1, 1)
_SUPPLIERS = ("S1", "S2", "S3", "S4", "S5")
_MARKET_SHARES = (60, 20, 10, 7, 3)
_POINTS = "reference,voltage,starts_on,protection,rating_a,wiring"


def run(bench: Bench) -> None:
    random, points = bench.random, range(bench.scaled(700_000))
    bench.write_parties(_SUPPLIERS, add_months(FIRST_MONTH, 1))
    bench.write(
        "levy_years", "year,coefficient", [(FIRST_MONTH.year + at, 1.5) for at in range(11)]
    )
    rows = (
        (
            _format_reference(number),
            "low",
            FIRST_MONTH - timedelta(random.randrange(3000, 9000)),
            random.choice(("fuse", "breaker")),
            random.choice((10, 20, 25, 32, 40, 63)),
            random.choice(("1x230", "3x230", "3x400")),
        )
        for number in points
    )
    bench.write("levy_points", _POINTS, rows)
    _write_supplies(bench, ((it, FIRST_MONTH - timedelta(random.randrange(3000))) for it in points))
    bench.load("Import of the points and their suppliers")
    first = _time_month(bench, points, FIRST_MONTH, "The first month")
    if bench.years > 1:
        last = add_months(FIRST_MONTH, 12 * bench.years)
        between = months_from(add_months(FIRST_MONTH, 1), last - timedelta(1))
        _write_supplies(
            bench, (each for month in between for each in _pick_switches(bench, points, month))
        )
        bench.load("")
        bench.time(f"Recomputation of {bench.years} years", "recompute", "--until", last)
        bench.issue_history()
        report(
            "Ratio to the first month",
            f"× {_time_month(bench, points, last, 'A month after them') / first:.2f}",
        )
    time_pages(_format_reference(1234))


def _time_month(bench: Bench, points: range, month: date, title: str) -> float:
    """Import a month's switches and bill the month, then return the seconds that it took."""
    _write_supplies(bench, _pick_switches(bench, points, month))
    seconds = bench.load(f"{title}: import of its switches")
    seconds += bench.time(f"{title}: recomputation", "recompute", "--until", add_months(month, 1))
    return seconds + (bench.time(f"{title}: issue, with annexes", "issue") if bench.issues else 0)


def _pick_switches(bench: Bench, points: range, month: date) -> Iterable[tuple[int, date]]:
    return ((it, month + timedelta(14)) for it in bench.random.sample(points, len(points) // 100))


def _write_supplies(bench: Bench, starts: Iterable[tuple[int, date]]) -> None:
    choose = bench.random.choices
    rows = ((_format_reference(it), *choose(_SUPPLIERS, _MARKET_SHARES), day) for it, day in starts)
    bench.write("levy_suppliers", "point,party,starts_on", rows)


def _format_reference(number: int) -> str:
    return f"5414489{number:011}"
