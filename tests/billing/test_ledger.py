from datetime import date, timedelta
from decimal import Decimal

from django.db.models import F, Sum
from django.utils import timezone

from quotepart.billing.activities import BillingWarning, Problem
from quotepart.billing.ledger.jobs import catch_up
from quotepart.billing.models import Charge, Scope
from quotepart.core.models import Job
from tests.support import attempt, bill, export, load, page_text, pending, plain, run, work


def test_a_second_run_leaves_the_same_rows(tariff):
    tariff.findings = [tariff.owed(10, terms=[("Prix", "10")]), tariff.owed(0, key="free")]
    run("recompute")
    first = Charge.objects.get()
    run("recompute")
    assert Charge.objects.get() == first


def test_a_change_after_issue_gives_its_difference_and_cause(tariff):
    tariff.findings = [tariff.owed(10, terms=[("Prix", "10 €"), ("Durée", "1 an")])]
    bill()
    tariff.findings = [tariff.owed(7, terms=[("Prix", "7 €"), ("Durée", "1 an")])]
    run("recompute")
    assert pending() == [("A", "2020-01-01", -3)]
    explanation = plain(export("charges")[-1]["explanation"])
    assert "000001 : ancien montant 10,00 €, nouveau montant 7,00 €" in explanation
    assert explanation.endswith("Prix : 7 € au lieu de 10 €. Un essai.")


def test_a_change_undone_before_issue_leaves_nothing(tariff):
    for amount, command in (
        (10, bill),
        (7, lambda: run("recompute")),
        (10, lambda: run("recompute")),
    ):
        tariff.findings = [tariff.owed(amount)]
        command()
    assert pending() == []


def test_a_moved_date_or_party_is_a_reversal_and_a_new_charge(tariff):
    tariff.findings = [tariff.owed(10), tariff.owed(5, key="other")]
    bill()
    tariff.findings = [tariff.owed(10, due_on="2020-03-01"), tariff.owed(5, key="other", party="B")]
    run("recompute")
    assert pending() == [
        ("A", "2020-01-01", -10),
        ("A", "2020-01-01", -5),
        ("A", "2020-03-01", 10),
        ("B", "2020-01-01", 5),
    ]
    assert {plain(charge.cause) for charge in Charge.objects.exclude(corrects=None)} == {
        "Ce montant est repris à la date du 1er mars 2020.",
        "Ce montant concerne un autre tiers.",
    }


def test_a_problem_holds_back_only_its_own_charges_and_reverses_nothing(tariff, viewer):
    tariff.findings = [tariff.owed(10, key="energy/1")]
    bill()
    tariff.findings = [Problem("Enter the price.", "/", ("energy/",)), tariff.owed(5, key="meter")]
    result = attempt("recompute")
    assert not result.ok
    assert "Problem: Enter the price." in result.err
    assert pending() == [("A", "2020-01-01", 5)]
    assert "Enter the price." in page_text(viewer.get("/"))

    assert not attempt("issue").ok
    assert pending() == []


def test_a_warning_holds_nothing_back(tariff):
    tariff.findings = [BillingWarning("The index is old.", "/"), tariff.owed(5)]
    assert "Warning: The index is old." in bill().err
    assert len(export("documents")) == 1


def test_what_is_due_before_bills_from_is_neither_billed_nor_a_problem(tariff):
    load(issuer="bills_from\n2020-06-01")
    tariff.findings = [
        tariff.owed(1, due_on="2020-05-31"),
        tariff.owed(2, due_on="2020-06-01"),
        Problem("No price.", "/", ("",), date(2020, 5, 31)),
    ]
    run("recompute")
    assert pending() == [("A", "2020-06-01", 2)]


def test_narrowing_the_period_never_reverses_a_document(tariff):
    tariff.findings = [tariff.owed(1), tariff.owed(2, due_on="2021-01-01")]
    bill()
    load(issuer="bills_from\n2020-06-01")
    run("recompute", "--until", "2020-07-01")
    assert pending() == []


def test_an_issued_charge_whose_date_crosses_bills_from_is_not_billed_twice(tariff):
    tariff.findings = [tariff.owed(10, due_on="2020-05-10")]
    bill()
    load(issuer="bills_from\n2020-06-01")
    tariff.findings = [tariff.owed(9, due_on="2020-06-02")]
    run("recompute")
    assert pending() == [("A", "2020-05-10", -10), ("A", "2020-06-02", 9)]


def test_until_is_inclusive_and_issue_keeps_to_it(street):
    run("recompute", "--until", "2020-12-31")
    load(extensions="reference,cost\nX,20000")
    assert "issued: 0.\nAmounts are computed up to 2020-12-31" in run("issue").out
    assert "Documents issued: 2" in bill("--until", "01/01/2021").out


def test_a_bad_until_is_named(db):
    assert "“soon” is not a date" in attempt("recompute", "--until", "soon").err


def test_sums_are_exact_to_the_millionth(tariff):
    tariff.findings = [tariff.owed("999999999999.000001"), tariff.owed("0.000002", key="dust")]
    run("recompute")
    assert Charge.objects.aggregate(sum=Sum("amount"))["sum"] == Decimal("999999999999.000003")


def test_a_fact_saved_during_a_computation_makes_it_start_again(tariff):
    def overtaken():
        Scope.objects.update(revision=F("revision") + 1)
        tariff.findings = [tariff.owed(2)]
        return tariff.owed(1)

    tariff.findings = [overtaken]
    run("recompute")
    assert pending() == [("A", "2020-01-01", 2)]


def test_the_schedule_brings_in_what_fell_due_and_then_rests(street):
    today = timezone.localdate()
    load(
        extensions=f"reference,completed_on\nX,{today}",
        connections=f"reference,connected_on\nR-A,{today}\nR-B,{today}",
    )
    run("recompute", "--until", today - timedelta(days=1))
    assert pending() == []
    for _tick in range(2):
        catch_up()
        work()
    assert [amount for *_, amount in pending()] == [-5000, 5000]
    assert Job.objects.count() == 1


def test_a_scope_that_fails_spares_the_others_and_waits_for_a_retry(tariff, street, clerk):
    tariff.findings = [lambda: 1 / 0]
    Scope.objects.ensure("test", ["1"])
    for _tick in range(2):
        catch_up()
        work()
    assert len(pending()) == 2
    assert "A computation failed" in page_text(clerk.get("/"))

    tariff.findings = [tariff.owed(1)]
    clerk.post(f"{Job.objects.get().get_absolute_url()}retry/")
    work()
    assert len(pending()) == 3
    assert "A computation failed" not in page_text(clerk.get("/"))
