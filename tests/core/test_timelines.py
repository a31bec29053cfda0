"""A timeline gives a fact as it stood on any day."""

from datetime import date, timedelta
from types import SimpleNamespace

from hypothesis import given
from hypothesis import strategies as st

from quotepart.core.timelines import Timeline

days = st.integers(0, 40).map(lambda count: date(2025, 1, 1) + timedelta(count))


def test_a_change_counts_from_its_own_day_and_keeps_what_it_does_not_set():
    fact = SimpleNamespace(offer="cofinanced", gtr=False)
    march, july = date(2025, 3, 15), date(2025, 7, 1)
    timeline = Timeline(fact, [(july, {"gtr": True}), (march, {"offer": "rented"})])
    assert vars(timeline.on(march - timedelta(1))) == {"offer": "cofinanced", "gtr": False}
    assert vars(timeline.on(march)) == {"offer": "rented", "gtr": False}
    assert vars(timeline.on(july)) == {"offer": "rented", "gtr": True}
    assert vars(fact) == {"offer": "cofinanced", "gtr": False}


@given(st.dictionaries(days, st.integers()), days, days)
def test_spans_cover_each_day_once_with_that_days_version(counts, start, stop):
    changes = [(day, {"count": count}) for day, count in counts.items()]
    timeline = Timeline(SimpleNamespace(count=None), changes)
    covered = [
        (span.start + timedelta(at), span.version.count)
        for span in timeline.spans(start, stop)
        for at in range((span.stop - span.start).days)
    ]
    wanted = (start + timedelta(at) for at in range((stop - start).days))
    assert covered == [
        (day, counts.get(max((it for it in counts if it <= day), default=None))) for day in wanted
    ]
