"""The money invariants hold after every step of seeded random histories.

The audit's checks are run, and so are checks of the test's own that share no code with them.
Set HISTORIES to try more seeds than the suite does.
"""

import os
from datetime import timedelta

import pytest
from django.db.models import Max

from quotepart.billing.audit import AuditWarning
from quotepart.billing.models import Document, Party
from quotepart.core import demo
from quotepart.ftth.models import Service
from quotepart.manual.models import ManualCharge
from quotepart.payments import balances
from quotepart.payments.accounting import fec, reports
from quotepart.payments.accounting.tax_summary import build_tax_summary
from quotepart.payments.audit import settlements
from quotepart.payments.desk.plans import check_plans
from quotepart.payments.models import Allocation, Balance, Order, Payment, WriteOff
from quotepart.payments.models.closings import find_first_open_day
from quotepart.payments.payouts import available
from quotepart.payments.payouts.accounts import Accounts
from quotepart.payments.sepa import proposals
from tests.payments.audit.histories import CUSTOMERS, FIRST_DAY, POOL, History

SEEDS = range(int(os.environ.get("HISTORIES", 6)))
STEPS = 30


def total_billed(**which):
    return sum(Document.objects.filter(**which).values_list("total", flat=True))


def total_paid(**which):
    return sum(Payment.objects.filter(**which).values_list("amount", flat=True))


def total_written_off(**which):
    rows = Allocation.objects.filter(write_off__isnull=False, **which)
    return sum(rows.values_list("amount", flat=True))


def total_ordered(**which):
    at_the_bank = Order.objects.filter(status=Order.Status.OPEN, **which)
    return sum(at_the_bank.values_list("amount", flat=True))


def check_new_orders(last_order_id):
    for order in Order.objects.filter(pk__gt=last_order_id):
        party = order.balance.party
        owed = total_billed(balance__party=party) - total_paid(party=party)
        owed -= total_written_off(balance__party=party)
        if order.amount > 0:
            ordered = total_ordered(balance__party=party, amount__gt=0)
            assert ordered <= owed, "a debit exceeds what the account owes"
            assert not order.balance.document.disputes.filter(closed_on=None), "it is disputed"
        else:
            ordered = total_ordered(balance__party=party, amount__lt=0)
            assert ordered >= owed, "a transfer exceeds what the account is owed"


def read_pool():
    """Return the cash of the pool, and how much has left it or is about to."""
    leaving = total_ordered(balance__party__reference__in=POOL, amount__lt=0)
    paid_out = total_paid(party__reference__in=POOL, amount__lt=0, reverses=None, reversal=None)
    return total_paid(party__reference__in=POOL) + leaving, -paid_out - leaving


def read_reports(day):
    parties = Party.objects.order_by("pk")
    statements = [reports.build_statement(party, FIRST_DAY, day) for party in parties]
    header, *rows = (row.split("\t") for row in fec.build_fec_rows(2025, "EUR"))
    dated, letter = header.index("EcritureDate"), header.index("EcritureLet")
    return (
        sorted((str(row.party), row.columns) for row in reports.build_aged_balance(day)),
        statements,
        build_tax_summary(FIRST_DAY, day),
        # An entry is lettered on the later day when it is settled, so those two columns may fill.
        [row[:letter] + row[letter + 2 :] for row in rows if row[dated] <= f"{day:%Y%m%d}"],
    )


def check_audit():
    checks = [check for _title, check in settlements.PAYMENT_CHECKS]
    findings = [each for check in (*checks, check_plans) for each in check()]
    faults = [each for each in findings if not isinstance(each, AuditWarning)]
    assert not faults, "\n".join(faults)


def check_step(history):
    """Take a step, and check what it did."""
    last_order_id = Order.objects.aggregate(last=Max("pk", default=0))["last"]
    last_payment_id = Payment.objects.aggregate(last=Max("pk", default=0))["last"]
    last_write_off_id = WriteOff.objects.aggregate(last=Max("pk", default=0))["last"]
    first_open_day = find_first_open_day()
    _cash, gone_before = read_pool()
    past_day = history.today - timedelta(history.random.choice([0, 0, 5, 20]))
    past_reports = read_reports(past_day)

    history.take_step()

    check_new_orders(last_order_id)
    cash, gone = read_pool()
    assert gone <= gone_before or cash >= 0, "the pool paid out more than it collected"
    recorded_late = [
        *Payment.objects.filter(pk__gt=last_payment_id, paid_on__lte=past_day),
        *WriteOff.objects.filter(pk__gt=last_write_off_id, dated__lte=past_day),
    ]
    if past_day < first_open_day or (past_day < history.today and not recorded_late):
        assert read_reports(past_day) == past_reports, f"the reports of {past_day} changed"
    with demo.on_day(history.today):
        check_audit()


def check_cancelling_everything(history):
    with demo.on_day(history.today):
        for fact in (*Service.objects.all(), *ManualCharge.objects.all()):
            fact.delete()
        history.issue_all()
        # The credit notes have now lowered the penalties.
        history.issue_all()
        check_audit()
    for party in Party.objects.filter(reference__in=CUSTOMERS):
        assert total_billed(balance__party=party) == 0, "a cancelled debt left something"
        # A party that was refunded owes that money back if its own payment is undone afterwards.
        refunded = -total_paid(party=party, amount__lt=0, reverses=None, reversal=None)
        refunded -= total_ordered(balance__party=party, amount__lt=0)
        debts = Balance.objects.filter(party=party, outstanding__gt=0)
        left = sum(each.outstanding.amount for each in debts if not each.is_at_the_bank())
        assert left <= refunded, "a cancelled document is still open"


def play(seed, **options):
    history = History(seed, **options)
    try:
        for _step in range(STEPS):
            check_step(history)
        check_cancelling_everything(history)
    except AssertionError as error:
        error.add_note("\n".join([f"Seed {seed}:", *history.log]))
        raise
    return history


@pytest.mark.parametrize("seed", SEEDS)
def test_the_invariants_hold_at_every_step(office, seed):
    play(seed)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_invariants_hold_at_the_billing_desk(office, seed):
    play(seed, at_the_desk=True)


def ignore_accounts(monkeypatch):
    monkeypatch.setattr(Accounts, "find_possible_duplicate", lambda *_: None)
    monkeypatch.setattr(proposals, "_check_account_limit", lambda *_: None)


def leave_corrections_aside(monkeypatch):
    monkeypatch.setattr(balances, "apply_corrections", lambda *_: None)


def forget_overpayments(monkeypatch):
    monkeypatch.setattr(available, "_withhold_overpayments", lambda *_: None)


@pytest.mark.parametrize(
    ("take_guard_out", "seed", "finding"),
    [
        (ignore_accounts, 1, "a debit exceeds what the account owes"),
        (leave_corrections_aside, 2, "is not set against its correction"),
        (forget_overpayments, 3, "more was paid out than was collected"),
    ],
)
@pytest.mark.database_independent
def test_the_histories_find_a_guard_that_is_taken_out(
    office, monkeypatch, take_guard_out, seed, finding
):
    take_guard_out(monkeypatch)
    with pytest.raises(AssertionError, match=finding):
        play(seed)
