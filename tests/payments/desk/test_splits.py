import re
from datetime import date
from decimal import Decimal as D  # noqa: N817
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from quotepart.billing.models import Party
from quotepart.core.currency import Money
from quotepart.core.exceptions import StepRefusedError
from quotepart.payments.accounting import journals, reports
from quotepart.payments.desk.splits import Remainder, Share, split_payment, undo_split
from quotepart.payments.matching import actions
from quotepart.payments.models import Balance, Payment
from quotepart.payments.rules.combinations import find_combinations
from tests import forms
from tests.payments.support import act, at_the_bank, invoice, left, make_sepa_file, on, statement
from tests.support import attempt, bill, export, load, page_text, rolled_back, run

DEPOSIT = "2025-03-07,1800,REMISE CHEQUES 0042"


@pytest.fixture
def two(bank):
    """A owes 1,200 € and B owes 600 €."""
    return invoice("2025-03-03"), invoice("2025-03-03", "B", 500)


def euros(amount):
    return Money(amount, "EUR")


def party(reference):
    return Party.objects.get(reference=reference)


def enter_cheque(clerk, amount, label="", reference="", day="05/03/2025"):
    typed = {"paid_on": day, "amount": amount, "currency": "EUR", "method": "cheque"}
    clerk.post("/payments/payment/add/", typed | {"label": str(label), "reference": reference})
    return Payment.objects.latest("pk")


def enter_both_cheques(clerk, two, **when):
    return [
        enter_cheque(clerk, each.total.amount, each, f"700000{at}", **when)
        for at, each in enumerate(two)
    ]


def import_line(line):
    statement(line)
    return Payment.objects.latest("pk")


def submit(client, page, button, **typed):
    """Send empty boxes too, as a browser does, so that the test can type in them."""
    page.text = re.sub(r'(<input type="text"[^>]*)>', r'\1 value="">', page.text)
    return forms.submit(client, page, button, **typed)


def open_split(client, line):
    return client.get(f"{line.get_absolute_url()}split/")


def list_ticked(page):
    return re.findall(r'aria-label="(RG-\d+)" checked', page.text)


def sum_account(account, day=date.max):
    entries = (each for each in journals.read_entries(2025, "EUR") if each.day <= day)
    return sum(it.amount for each in entries for it in each.postings if it.account == account)


@given(st.lists(st.integers(1, 12), max_size=8), st.integers(1, 50))
def test_combinations_are_those_that_trying_them_all_finds(amounts, target):
    every = (it for size in range(9) for it in combinations(range(len(amounts)), size))
    right = {frozenset(each) for each in every if sum(amounts[at] for at in each) == target}
    found = find_combinations([D(each) for each in amounts], D(target))
    assert len(set(found)) == len(found) == min(2, len(right))
    assert set(found) <= right


def test_a_long_list_is_searched_only_if_few_amounts_are_in_doubt():
    amounts = [D(100 + each) for each in range(90)]
    assert find_combinations(amounts, sum(amounts) - 100) == [frozenset(range(1, 90))]
    assert find_combinations(amounts, D(5000)) is None


def test_a_deposit_of_two_cheques_counts_once(two, clerk):
    cheques = enter_both_cheques(clerk, two)
    enter_cheque(clerk, 70)
    assert f"entered by hand as {cheques[0]}, {cheques[1]}" in statement(DEPOSIT).err
    line = Payment.objects.latest("pk")
    assert "split the line, or it counts twice" in page_text(clerk.get(line.get_absolute_url()))
    act(clerk, line, "set-aside")
    assert not Payment.objects.filter(is_set_aside=True).exists()

    page = open_split(clerk, line)
    assert list_ticked(page) == list(map(str, cheques))
    shown = page_text(submit(clerk, page, "Split the line"))

    assert "Status Split" in shown
    assert f"{cheques[1]} 05/03/2025 Société B 7000001 Matched €600.00" in shown
    assert f"Part of {line}" in page_text(clerk.get(cheques[0].get_absolute_url()))
    assert "Revers" not in page_text(clerk.get("/payments/payment/"))
    assert clerk.get("/payments/payment/?status=split").context["cl"].result_count == 1
    assert "split already" in page_text(submit(clerk, page, "Split the line"))
    assert "0 added, 0 changed, 1 unchanged" in statement(DEPOSIT).out
    assert [sum_account("512000", date(2025, 3, day)) for day in (4, 5, 7)] == [0, 1870, 1870]
    assert [(row["amount"], row["method"], row["part_of"]) for row in export("payments")] == [
        ("1200.00", "cheque", str(line)),
        ("600.00", "cheque", str(line)),
        ("70.00", "cheque", ""),
        ("1800.00", "cheque", ""),
        ("-1800.00", "cheque", str(line)),
    ]
    run("audit")
    Payment.objects.filter(pk=cheques[0].pk).update(part_of=None)
    assert f"{line} differs from the parts" in attempt("audit").err


def test_cheques_typed_after_their_deposit_point_to_it_even_if_it_was_set_aside(two, clerk):
    line = import_line(DEPOSIT)
    act(clerk, line, "set-aside")
    last = enter_both_cheques(clerk, two, day="20/03/2025")[-1]
    assert f"{line.get_absolute_url()}split/" in clerk.get(last.get_absolute_url()).text
    submit(clerk, open_split(clerk, line), "Split the line")
    assert (at_the_bank(), sum_account("471000"), left(*two)) == (1800, 0, [0, 0])
    assert not Payment.objects.filter(is_set_aside=True).exists()
    run("audit")


def test_nothing_is_ticked_if_two_combinations_fit(office, clerk):
    for number in "123":
        enter_cheque(clerk, 900, reference=number)
    line = import_line(DEPOSIT)
    page = open_split(clerk, line)
    assert (list_ticked(page), "More than one combination" in page.text) == ([], True)
    act(clerk, line, "set-aside", is_other_money="on")
    assert Payment.objects.get(is_set_aside=True) == line


def test_a_line_is_shared_among_parties_without_a_script(two, clerk):
    line = import_line("2025-03-07,1690,VIR NOTAIRE")
    first, second = (f"document-{each.pk}" for each in two)
    page = submit(clerk, open_split(clerk, line), "Search", q="societe d", **{first: "1 200"})
    assert "Remainder · €490.00" in page_text(page)
    assert second not in page.text
    page = submit(clerk, page, "Search", q="", **{f"party-{party('D').pk}": "100"})
    for typed, cause in (
        ({second: "abc"}, "is not a number"),
        ({second: "-5"}, "greater than or equal to 0"),
        ({second: "0.0001"}, "Too many decimals"),
        ({second: "300"}, "€90.00 short of the line"),
        ({second: "400"}, "exceed the line by €10.00"),
        ({second: "600", "remainder": "set_aside"}, "it takes a manager"),
        ({first: "1201", "remainder": "to_match"}, f"more than is left of {two[0]}"),
    ):
        assert cause in page_text(submit(clerk, page, "Split the line", **typed))
        assert Payment.objects.count() == 1

    submit(clerk, page, "Split the line", remainder="set_aside", **{second: "400"})

    assert [(row["party"], row["amount"], row["unmatched"]) for row in export("payments")[2:]] == [
        ("A", "1200.00", "0.00"),
        ("B", "400.00", "0.00"),
        ("D", "100.00", "100.00"),
        ("", "-10.00", "-10.00"),
    ]
    assert Payment.objects.get(is_set_aside=True).amount == euros(-10)
    assert (left(*two), Balance.objects.get(pk=two[0].pk).settled_on) == ([0, 200], line.paid_on)
    run("audit")


def test_what_cannot_be_split_is_refused(two, clerk, manager):
    load(
        mandates="reference,party,iban,signed_on\nM,A,FR1420041010050500013M02606,2024-01-01",
        payment_terms="party,starts_on,method\nA,2025-03-04,debit",
    )
    debited = invoice("2025-03-04", net=50)
    with on("2025-03-05"):
        order = make_sepa_file(manager, "debit").orders.get(balance=debited.pk)
    debit = import_line(f"{order.day},60,{order}")
    assert debit.method == "debit"
    cheque, old = enter_cheque(clerk, 100), enter_cheque(clerk, 100, day="05/01/2025")
    matched, reversed_line = import_line(f"2025-03-07,5,{two[0]}"), import_line("2025-03-07,6,X")
    actions.reverse_payment(reversed_line, clerk.user, "Erreur")
    first, second = import_line("2025-03-07,100,R1"), import_line("2025-03-07,100,R2")
    outgoing = import_line("2025-03-07,-100,R3")
    split_payment(first, clerk.user, entered=[cheque, cheque])
    one = [Share(party("A"), euros(1))]
    for line, parts, cause in (
        (debit, {"shares": one}, "SEPA order"),
        (matched, {"shares": one}, "matching first"),
        (reversed_line, {"shares": one}, "reversed already"),
        (old, {"shares": one}, "Only a line of a bank statement"),
        (second, {}, "Tick a payment"),
        (second, {"entered": [cheque]}, "cannot be part of this line"),
        (second, {"entered": [old]}, "within 45 days"),
        (second, {"shares": one * 101}, "100 parts"),
        (second, {"shares": [Share(party("A"), euros(100))]}, "goes to one party"),
        (second, {"shares": [Share(party("A"), Money(1, "CAD"))]}, "is in EUR"),
        (second, {"shares": [Share(party("B"), euros(9), {two[0].balance: euros(9)})]}, "one par"),
        (outgoing, {"shares": [Share(party("A"), euros(101))]}, "exceed the line"),
    ):
        before = Payment.objects.count()
        with pytest.raises(StepRefusedError, match=cause):
            split_payment(line, clerk.user, remainder=Remainder.SET_ASIDE, **parts)
        assert Payment.objects.count() == before
    assert clerk.post(f"{first.get_absolute_url()}undo-split/").status_code == 403


def test_an_outgoing_line_pays_out_only_what_was_collected(street, clerk, manager):
    with on("2025-03-03"):
        bill()
    credit, debt = Balance.objects.order_by("outstanding")
    statement(f"2025-03-04,1000,{debt}")
    load(payments="paid_on,amount,label,party\n2025-03-04,30,AVANCE,C")
    line = import_line("2025-03-07,-1045,VIREMENTS")

    def split(amount, user):
        shares = [Share(credit.party, euros(amount), {credit: euros(amount)})]
        shares.append(Share(party("C"), euros(30)))
        return split_payment(line, user, shares=shares, remainder=Remainder.SET_ASIDE)

    with pytest.raises(StepRefusedError, match=r"Only €1,000\.00 of"):
        split(1001, clerk.user)
    actions.assign_party(line, party("D"), clerk.user)
    with pytest.raises(StepRefusedError, match="Only a manager"):
        split(1000, clerk.user)
    parts = split(1000, manager.user)
    assert [(it.amount.amount, it.unmatched.amount) for it in parts] == [
        (-1000, 0),
        (-30, 0),
        (-15, -15),
    ]
    assert "A payout stays with its document" in page_text(act(manager, line, "undo-split"))
    run("audit")


@pytest.mark.parametrize(
    ("steps", "wording"),
    [
        (("split", "bounce"), "IMPAYE FA-2025-000002"),
        (("split", "reverse", "bounce"), "CHEQUE IMPAYE 7000001"),
        (("bounce", "split"), "CHEQUE IMPAYE 7000001"),
    ],
)
def test_a_cheque_of_a_deposit_bounces(two, clerk, steps, wording):
    cheque = enter_both_cheques(clerk, two)[1]
    line = import_line(DEPOSIT)
    take = {
        "split": lambda: submit(clerk, open_split(clerk, line), "Split the line"),
        "reverse": lambda: act(clerk, cheque, "reverse"),
        "bounce": lambda: statement(f"2025-03-14,-600,{wording}"),
    }
    for step in steps:
        take[step]()
    assert (left(*two), at_the_bank()) == ([0, 600], 1200)
    assert Payment.objects.get(reverses=cheque).method == "cheque"
    assert not Payment.objects.filter(is_on_statement=False).exists()
    run("audit")


def test_a_manager_undoes_a_split_of_a_closed_month(two, clerk, manager):
    cheque = enter_cheque(clerk, 1200, two[0])
    line = import_line(DEPOSIT)
    manager.post("/payments/closing/new/", {"last_day": "31/03/2025"})
    share = Share(party("B"), euros(600), {two[1].balance: euros(600)})
    part = split_payment(line, clerk.user, shares=[share], entered=[cheque])[-1]
    assert (part.paid_on, part.booked_on) == (line.paid_on, date(2025, 4, 1))
    page = manager.get(f"{line.get_absolute_url()}undo-split/")
    assert "required" in page_text(submit(manager, page, "Undo the split"))

    submit(manager, page, "Undo the split", reason="Mauvais bordereau")

    again = Payment.objects.latest("pk")
    assert (again.paid_on, again.unmatched, left(*two)) == (line.paid_on, line.amount, [0, 600])
    shown = page_text(clerk.get(line.get_absolute_url()))
    assert "Status Split undone" in shown
    assert "Mauvais bordereau" in shown
    assert "no split to undo" in page_text(act(manager, line, "undo-split"))
    part = split_payment(again, clerk.user, shares=[share], entered=[cheque])[-1]
    assert (left(*two), at_the_bank()) == ([0, 0], 1800)
    act(clerk, part, "reverse")
    assert f"{part} was reversed or split" in page_text(act(manager, again, "undo-split"))
    run("audit")


@settings(max_examples=8)
@given(
    st.lists(st.integers(1, 500), max_size=2),
    st.dictionaries(st.sampled_from("AB"), st.integers(51, 900), min_size=1),
    st.integers(-50, 50).filter(bool),
    st.sampled_from([("", ""), ("", "C"), ("C", "D")]),
    st.booleans(),
)
def test_a_split_counts_each_sum_once_on_every_day(
    two, manager, cheques, amounts, rest, wrong_parties, is_undone
):
    user, documents = manager.user, dict(zip("AB", two, strict=True))
    total = sum(cheques) + sum(amounts.values()) + rest
    with rolled_back():
        entered = [enter_cheque(manager, it, reference=at) for at, it in enumerate(cheques)]
        load(payments=f"paid_on,amount,party\n2025-03-07,{total},{wrong_parties[0]}")
        line = Payment.objects.latest("pk")
        if wrong_parties[1]:
            with on("2025-03-10"):
                actions.assign_party(line, party(wrong_parties[1]), user)
        shares = [
            Share(party(name), euros(it), {documents[name].balance: euros(min(it, 600))})
            for name, it in amounts.items()
        ]
        with on("2025-03-20"):
            split_payment(line, user, shares=shares, entered=entered, remainder=Remainder.SET_ASIDE)
        if is_undone:
            with on("2025-03-25"):
                undo_split(line, user, "Erreur")

        in_bank = total + sum(cheques) * is_undone
        days = [date(2025, 3, day) for day in (6, 7, 12, 20, 25)]
        assert [sum_account("512000", day) for day in days] == [sum(cheques), *[in_bank] * 4]
        for name, document in documents.items():
            paid = 0 if is_undone else amounts.get(name, 0)
            assert left(document) == document.total.amount - min(paid, 600)
        for day in (days[1], days[3]):
            assert not any(
                reports.sum_owed_on(day, party(name)).get((party(name).pk, "EUR")) for name in "CD"
            )
        run("audit")
