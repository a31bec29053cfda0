"""Lawful late payment terms, for businesses and for public buyers."""

from datetime import date
from decimal import Decimal

import pytest

from quotepart.billing.models import Charge
from quotepart.payments.charges import owes_penalties
from quotepart.payments.dunning import reminders
from quotepart.payments.models import Balance, LateTerms, Reminder
from tests.billing.territories.support import draft, issue, open_office, printed, remarks
from tests.payments.support import on
from tests.support import attempt, load, page_text, run

pytestmark = pytest.mark.django_db
TERMS = "valid_from,legal_percent\n2025-01-01,2.75"
PUBLIC = (
    "reference,is_public,siret,service_code,order_number\nA,yes,20000000800009,ENERGIE,BC-2025-14"
)


def penalties():
    rows = Charge.objects.filter(kind__startswith="payment.").order_by("kind")
    return list(rows.values_list("amount", flat=True))


@pytest.mark.parametrize(
    ("code", "defaults"),
    [("FR", ("EUR", 3, Decimal("36.74"), 40)), ("BE", ("EUR", 1, 0, 40)), ("CI", ("XOF", 1, 0, 0))],
)
def test_new_terms_take_the_territorys_defaults(code, defaults):
    open_office(code)
    load(late_terms=TERMS)
    assert (
        LateTerms.objects.values_list("currency", "multiple", "minimum", "recovery_fee").get()
        == defaults
    )


def test_stored_terms_below_the_law_stay_with_a_warning(manager):
    open_office("FR")
    load(late_terms="valid_from,legal_percent,multiple\n2025-01-01,2.75,1.5")
    load(late_terms=TERMS)
    warning = "Between businesses, the law asks for at least 3"
    assert warning in remarks(draft())
    assert warning in page_text(manager.get(LateTerms.objects.get().get_absolute_url()))
    assert (
        manager.get("/payments/lateterms/add/").context["adminform"].form["multiple"].value() == 3
    )


def test_the_mention_quotes_the_terms_that_will_be_billed():
    open_office("FR")
    load(issuer="late_penalty\ndix pour cent", late_terms=TERMS)
    text = printed(issue())
    assert "3 fois le taux de l’intérêt légal, soit 8,25 % l’an" in text
    assert "dix pour cent" not in text


def test_a_public_buyer_has_thirty_days_then_the_ecb_rate_plus_eight():
    with on("2025-02-03"):
        open_office("FR", volume=100_000)
        load(
            parties=PUBLIC, late_terms="valid_from,legal_percent,ecb_percent\n2025-01-01,2.75,3.15"
        )
        document = issue()
    assert document.payable_on == date(2025, 3, 5)
    text = printed(document)
    assert "SIRET 20000000800009" in text
    assert "Votre commande : BC-2025-14 . Code du service : ENERGIE" in text
    assert "de la BCE majoré de 8 points, soit 11,15 % l’an" in text
    with on("2025-04-02"):
        load(gas_readings="contract,month,volume_m3\nG,2025-02,0\nG,2025-03,0")
        run("recompute")
    # 12,000 € × 11.15 % × 26 days / 365.
    assert penalties() == [Decimal("95.31"), 40]


def test_a_public_buyers_interest_is_a_problem_without_the_ecb_rate():
    with on("2025-02-03"):
        open_office("FR")
        load(parties=PUBLIC, late_terms=TERMS)
        issue()
    with on("2025-04-02"):
        load(gas_readings="contract,month,volume_m3\nG,2025-02,0\nG,2025-03,0")
        assert "Its interest needs the ECB rate" in attempt("recompute").err
        assert penalties() == []
        load(late_terms="valid_from,ecb_percent\n2025-01-01,2")
        run("recompute")
    # The contract's minimum does not apply: 120 € × 10 % × 26 days / 365.
    assert penalties() == [Decimal("0.85"), 40]


def test_interest_at_an_unknown_rate_is_owed_and_is_given_no_figure(monkeypatch):
    with on("2025-02-03"):
        open_office("FR")
        load(parties=PUBLIC, late_terms=TERMS)
        issue()
    seen = {}
    monkeypatch.setattr(reminders, "render_letter", lambda *args: seen.update(args[-1]) or b"")
    with on("2025-04-02"):
        arrears = reminders.find_arrears_with(Balance.objects.get().pk, date(2025, 4, 2))
        reminders.write_letter(arrears, Reminder.Level.REMINDER, None)
        assert (seen["penalties"], owes_penalties(arrears.first)) == (0, True)
