"""The contract offers more than 15 days to pay only with a direct debit (8.2.1)."""

import pytest

from tests.support import load, page_text, run

UNTIL = ("--until", "2025-01-01")
WARNING = "C has 45 days to pay without a direct debit"
TERMS = "party,starts_on,contract,method\n"


def test_a_longer_delay_without_a_debit_warns_wherever_the_contract_is_billed(site, viewer):
    load(hta_contracts="reference,payment_days\nC,45")
    assert WARNING in run("recompute", *UNTIL).err
    assert WARNING in page_text(viewer.get(site.get_absolute_url()))
    assert WARNING in page_text(viewer.get("/billing/document/drafts/"))
    assert WARNING in run("issue").err


@pytest.mark.parametrize(
    ("terms", "warns"),
    [
        ("A,2025-01-01,,debit", False),
        ("A,2025-01-01,C,debit", False),
        ("A,2025-01-01,C,transfer\nA,2025-02-01,,debit", True),
        ("A,2025-01-01,,debit\nA,2025-02-01,,transfer", True),
        ("A,2099-01-01,,debit", True),
        ("B,2025-01-01,,debit", True),
    ],
)
def test_the_warning_follows_the_payment_terms_in_force(site, terms, warns):
    load(hta_contracts="reference,payment_days\nC,45")
    run("recompute", *UNTIL)
    load(payment_terms=TERMS + terms)
    assert (WARNING in run("recompute", *UNTIL).err) == warns


def test_an_amendment_can_bring_the_longer_delay(site):
    load(hta_contracts="reference,payment_days\nC,15")
    assert run("recompute", *UNTIL).err == ""
    load(
        hta_amendments="reference,contract,type,effective_on,payment_days\nV,C,payment,2025-03-01,45"
    )
    assert WARNING in run("recompute", *UNTIL).err


def test_the_issuers_own_longer_delay_warns_too(site):
    load(issuer="payment_days\n30")
    assert "take the issuer's 30 days" in run("recompute", *UNTIL).err
