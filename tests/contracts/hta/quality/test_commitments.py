"""These tests cover the floor on a personalised commitment, and the half-yearly report."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from quotepart.contracts.hta.rules.continuity import Limits, is_worse, no_worse_than
from tests.contracts.hta.lifecycle.test_life import OUTAGES, dues
from tests.support import load, page_text, pdf_text, refusal

COMMITMENT = "reference,contract,starts_on,zone,years,max_long,max_short,max_together,max_dips\n"

years, counts = st.sampled_from([1, 3]), st.integers(0, 12)
limits = st.builds(Limits, years, counts, counts) | st.builds(Limits, years, together=counts)


@pytest.mark.parametrize(
    ("offer", "previous", "expected"),
    [
        (Limits(1, 2, 1), Limits(1, 1, 4), Limits(1, 1, 1)),
        (Limits(1, 1, 1), Limits(3, 2, 6), Limits(3, 2, 3)),
        (Limits(3, 2, 3), Limits(1, 1, 1), Limits(3, 2, 3)),
        (Limits(1, together=5), Limits(1, 1, 2), Limits(1, together=3)),
        (Limits(1, 2, 2), Limits(1, together=3), Limits(1, together=3)),
        (Limits(1, 2, 2), None, Limits(1, 2, 2)),
    ],
)
def test_an_offer_is_lowered_to_the_previous_commitment(offer, previous, expected):
    assert no_worse_than(offer, previous) == expected


@given(limits, limits)
def test_a_lowered_offer_is_worse_than_neither(offer, previous):
    lowered = no_worse_than(offer, previous)
    assert not is_worse(lowered, previous)
    assert not is_worse(lowered, offer)


def test_a_commitment_cannot_be_worse_than_the_previous_contracts(site, viewer):
    load(
        hta_contracts="reference,party,point,starts_on,ends_on,tariff,powers_kw\n"
        "OLD,B,P,2022-01-01,2025-01-01,flat,300"
    )
    old = f"{COMMITMENT}K0,OLD,2022-01-01,1,3,1,2,,5\n"
    assert "5.1.2.1.2.2" in refusal(hta_commitments=f"{old}K1,C,2025-01-01,1,1,1,0,,")
    load(hta_commitments=old, hta_outages=OUTAGES)
    assert "5.1.2.3.2" in refusal(hta_commitments=f"{COMMITMENT}K1,C,2025-01-01,1,1,,,,6")
    load(hta_commitments=f"{COMMITMENT}K1,C,2025-01-01,1,1,,,1,5")
    url = f"{site.get_absolute_url()}continuity/?on=2026-01-01"
    # By the table alone, one outage of each kind would allow one of each kind a year.
    assert viewer.get(url).context["report"].offers == [Limits(3, 1, 2), Limits(3, together=3)]

    load(hta_commitments="reference,max_short\nK0,1")
    assert "K1 cannot be less favourable than K0" in page_text(viewer.get(url))


def test_an_earlier_commitment_stands_for_a_contract_that_was_never_entered(site):
    load(hta_commitments=f"{COMMITMENT}K0,C,2022-01-01,1,1,,,2,")
    assert "than K0" in refusal(hta_commitments=f"{COMMITMENT}K1,C,2025-01-01,1,1,,,3,")


def test_the_half_yearly_report_is_for_those_who_pay_for_it(site, viewer):
    load(hta_outages=OUTAGES, hta_commitments="reference,contract,starts_on,zone\nK,C,2025-01-01,4")
    url = f"{site.get_absolute_url()}continuity/half-year/?on=2025-09-30"
    what = "Send the half-yearly continuity report"
    assert "does not pay for" in page_text(viewer.get(url, follow=True))
    assert what not in dues("2025-05-01")

    load(
        hta_supplements="reference,contract,type,starts_on,yearly_price\nO,C,report,2025-01-01,120"
    )
    text = pdf_text(viewer.get(url).content)
    assert "bilan semestriel" in text
    assert "du 1er avril 2025 au 30 septembre 2025" in text
    assert "03/04/2025 08:00:00" in text
    assert "03/03/2025" not in text
    assert [dues(day)[what] for day in ("2025-05-01", "2025-07-02")] == ["2025-07-01", "2026-01-01"]
