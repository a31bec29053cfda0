from collections import Counter
from datetime import date, timedelta

from hypothesis import given, settings
from hypothesis import strategies as st

from quotepart.billing.activities import Period
from quotepart.billing.amounts import Owed
from quotepart.billing.models import Party
from quotepart.ftth.charges import compute
from quotepart.ftth.models import Zone
from quotepart.ftth.rules import cofinancing
from quotepart.ftth.rules.engagements import Engagement, steps_of
from quotepart.ftth.rules.offer import Offer
from tests.ftth.offer import INDICES, PRICES, TERMS
from tests.support import load, rolled_back

# The months are few, so that engagements fall between the sites of one month.
days = st.builds(
    date, st.sampled_from([2019, 2021, 2023]), st.sampled_from([6, 9, 10]), st.integers(1, 28)
)
sites = st.lists(
    st.tuples(days, st.integers(0, 500), st.integers(1, 99), st.booleans()), min_size=1, max_size=6
)


@st.composite
def engagements(draw):
    rows = []
    for party in "ABC":
        rate = 0
        for received in sorted(draw(st.sets(days, max_size=3))):
            rate += 5 * draw(st.integers(1, 6))
            rows.append([f"E{len(rows)}", party, "Z", received, rate, ""])
        if rate and draw(st.booleans()):
            rows[-1][-1] = received + timedelta(draw(st.integers(1, 900)))
    return rows


def csv_of(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def site_by_site(steps, sites, deadline):
    """Apply the rule to each site in turn, with no grouping at all."""
    offer, sums = Offer(TERMS, PRICES, INDICES), Counter()
    for step in steps:
        for installed, delay, dwellings, third_party in sites:
            item = cofinancing.THIRD_PARTY if third_party else cofinancing.CONNECTABLE
            due_on = max(step.received_on, installed + timedelta(delay))
            if due_on >= step.ends_on:
                continue
            base = cofinancing.Base(offer.price(item, installed), step.added_percent, 5, None)
            if cofinancing.is_ab_initio(step, installed, deadline):
                sums[step.operator, "ftth.connectable", due_on] += dwellings * base.times(1)
                continue
            coefficient = cofinancing.ex_post_coefficient(step, installed, deadline, offer).value
            paid = base.times(TERMS.contribution_rate)
            sums[step.operator, "ftth.connectable", due_on] += dwellings * base.times(coefficient)
            sums[step.operator, "ftth.contribution", due_on] += dwellings * paid
            quotas = cofinancing.quotas(step, steps, installed, deadline, offer)
            for quota, share in zip(
                quotas, cofinancing.share_contribution(paid, quotas), strict=True
            ):
                sums[quota.operator, "ftth.droit_de_suite", due_on] -= dwellings * share
    return sums


@settings(max_examples=40)
@given(rows=engagements(), sites=sites, deadline=st.none() | days)
def test_contributions_and_droits_de_suite_cancel_and_grouping_changes_nothing(
    office, rows, sites, deadline
):
    with rolled_back():
        load(
            ftth_zones=f"reference,name,ab_initio_deadline\nZ,Z,{deadline or ''}",
            ftth_pms="reference,zone,installed_on,covered_dwellings\nPM,Z,2019-01-01,0",
            ftth_sites=csv_of(
                "reference,pm,installed_on,available_on,dwellings,third_party_cabling",
                [
                    (n, "PM", on, on + timedelta(delay), *rest)
                    for n, (on, delay, *rest) in enumerate(sites)
                ],
            ),
            ftth_engagements=csv_of(
                "reference,party,zone,received_on,rate_percent,terminated_on", rows
            ),
        )
        findings = compute(str(Zone.objects.get().pk), Period(date.min, date.max))
        owed = [each for each in findings if isinstance(each, Owed)]
        names = dict(Party.objects.values_list("pk", "reference"))
        assert all(sum(item.amount for item in each.items()) == each.amount for each in owed)

    passing, sums = Counter(), Counter()
    for each in owed:
        sums[names[each.party_id], each.kind, each.due_on] += each.amount
        if each.kind != "ftth.connectable":
            passing[each.due_on] += each.amount
    assert not any(passing.values())
    steps = steps_of(
        Engagement(
            id=0,
            reference=name,
            operator=party,
            received_on=on,
            rate_percent=rate,
            terminated_on=end or None,
        )
        for name, party, _zone, on, rate, end in rows
    )
    assert sums == site_by_site(steps, sites, deadline)
