"""An office that takes random steps through the business actions, for `test_invariants`.

A and B are customers, of whom A pays by direct debit. On the extension, C or D is the funder and
E or F the newcomer, so the payments of these four parties are exactly the cash of its pool.
"""

from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from random import Random

from django.db import transaction

from quotepart.billing.documents.drafts import list_draft_keys
from quotepart.billing.documents.issuing import issue_draft
from quotepart.billing.models import Document, Party, TaxSetting
from quotepart.core import demo
from quotepart.core.currency import Money
from quotepart.core.exceptions import StepRefusedError
from quotepart.core.facts import approval
from quotepart.core.models import User
from quotepart.ftth.models import Service
from quotepart.payments import balances
from quotepart.payments.balances import keep_in_effect
from quotepart.payments.desk import (
    closings,
    disputes,
    mergers,
    plans,
    rebilling,
    splits,
    write_offs,
)
from quotepart.payments.matching import actions
from quotepart.payments.models import (
    Allocation,
    Balance,
    Closing,
    Merger,
    Order,
    Payment,
    Payout,
    SepaFile,
    WriteOff,
)
from quotepart.payments.payouts import paying_out
from quotepart.payments.payouts.available import find_payable_amount
from quotepart.payments.rules.instalments import split_monthly
from quotepart.payments.sepa import orders, sepa_files
from tests.payments.support import IBAN_A, IBAN_B
from tests.support import load, run

CUSTOMERS, FUNDERS, NEWCOMERS = "AB", "CD", "EF"
POOL = FUNDERS + NEWCOMERS
FIRST_DAY = date(2025, 1, 6)
# Each step, and how likely it is to be taken.
WEIGHTS = {
    "edit_service": 5,
    "delete_service": 2,
    "edit_extension": 4,
    "issue": 2,
    "pay": 6,
    "pay_without_a_number": 2,
    "match": 2,
    "unmatch": 3,
    "reassign": 1,
    "reverse": 1,
    "set_off": 1,
    "make_debits": 3,
    "make_transfers": 4,
    "confirm_file": 3,
    "cancel_file": 1,
    "reject_order": 1,
    "pay_out": 2,
}
# A history at the billing desk takes these steps too.
DESK_WEIGHTS = {
    "rebill": 5,
    "write_off": 3,
    "undo_write_off": 1,
    "pay_written_off": 1,
    "close_period": 1,
    "merge_parties": 0.5,
    "charge_by_hand": 1,
    "dispute": 1,
    "agree_a_plan": 1,
    "split_a_deposit": 1,
}
# A history that keeps to a few parties gets further into their affairs in as many steps.
THEMES = (
    (POOL, {"edit_service": 0, "delete_service": 0}),
    (CUSTOMERS, {"edit_extension": 0}),
    (POOL + CUSTOMERS, {}),
)


class History:
    def __init__(self, seed, *, at_the_desk=False):
        self.random = Random(seed)
        self.parties, changed_weights = THEMES[seed % len(THEMES)]
        self.weights = WEIGHTS | changed_weights | (DESK_WEIGHTS if at_the_desk else {})
        self.today = FIRST_DAY
        # The steps that were carried out, for the message of a failure.
        self.log = []
        self.clerk = User.objects.create(username="clerk", role="clerk")
        self.manager = User.objects.create(username="manager", role="manager")
        with demo.on_day(self.today):
            self._open_the_office()

    def _open_the_office(self):
        load(
            issuer="bic,creditor_id\nAGRIFRPP,FR72ZZZ123456",
            parties="reference,name,address,postcode,city,country\n"
            + "\n".join(f"{it},Société {it},1 rue Basse,79000,Niort,FR" for it in NEWCOMERS),
        )
        load(
            parties="reference,iban\n" + "\n".join(f"{it},{IBAN_B}" for it in "ABCDEF"),
            mandates=f"reference,party,iban,signed_on\nRUM-1,A,{IBAN_A},2024-01-01",
            payment_terms="party,starts_on,method\nA,2024-01-01,debit",
            late_terms="valid_from,legal_percent\n2024-01-01,4",
            ftth_zones="reference,name\nZ,Zone",
            extensions="reference,length_m,cost,currency,completed_on\nX,100,10000,EUR,2020-01-01",
            connections="reference,party,extension,connected_on,category,funds_extension\n"
            "FUNDER,C,X,2020-01-01,domestic,yes\nNEWCOMER,E,X,2021-01-01,domestic,no",
        )
        if self.random.random() < 0.5:
            TaxSetting.objects.create(
                kind="extension.contribution",
                currency="EUR",
                valid_from=date(2019, 1, 1),
                vat_percent=20,
            )
        if self.weights["edit_service"]:
            self.edit_service()
        self.issue_all()

    def take_step(self):
        """Take one step, today or on a later day. One that is refused or has no object is none."""
        self.today += timedelta(self.random.choice([0, 1, 1, 3, 12]))
        with demo.on_day(self.today):
            while True:
                (name,) = self.random.choices(list(self.weights), list(self.weights.values()))
                with suppress(StepRefusedError, _NothingToPickError):
                    self.log.append(f"{self.today} {name} {getattr(self, name)() or ''}")
                    return

    def pick(self, rows):
        if not (listed := list(rows.order_by("pk"))):
            raise _NothingToPickError
        return self.random.choice(listed)

    def pick_debt(self):
        return self.pick(
            Balance.objects.filter(party__reference__in=self.parties, outstanding__gt=0)
        )

    def pick_part(self, amount):
        part = (amount * self.random.choice([1, 1, 1, Decimal("0.3")])).quantize(Decimal("0.01"))
        return part or amount

    def edit_service(self):
        number, party = self.random.randint(1, 3), self.random.choice(CUSTOMERS)
        amount = self.random.choice(["10.02", "20.04", "30.06", "500", "5000"])
        row = f"S{number},Z,quote,2024-0{number}-01,{party},Travaux,{amount}"
        load(ftth_services=f"reference,zone,item,starts_on,party,description,amount\n{row}")
        return row, self._maybe_issue()

    def delete_service(self):
        service = self.pick(Service.objects.all())
        service.delete()
        return service.reference, self._maybe_issue()

    def edit_extension(self):
        choose = self.random.choice
        edit = choose(
            [
                {"connections": f"reference,party\nFUNDER,{choose(FUNDERS)}"},
                {"connections": f"reference,party\nFUNDER,{choose(FUNDERS)}"},
                {"connections": f"reference,party\nNEWCOMER,{choose(NEWCOMERS)}"},
                {"connections": f"reference,connected_on\nNEWCOMER,2021-01-0{choose('12')}"},
                {"extensions": f"reference,cost\nX,{choose(['7500', '10000', '14000.10'])}"},
            ]
        )
        load(**edit)
        return edit, self._maybe_issue()

    def _maybe_issue(self):
        return self.random.random() < 0.8 and self.issue()

    def issue(self):
        """Issue the drafts, or now and then only some of them."""
        return self.issue_all(share=self.random.choice([0.5, 1, 1, 1, 1, 1]))

    def issue_all(self, share=1):
        run("recompute")
        keys = [key for key in list_draft_keys() if self.random.random() < share]
        drafts = filter(None, (issue_draft(key, self.manager, None) for key in keys))
        return [f"{it.document} {it.document.party.reference} {it.document.total}" for it in drafts]

    def pay(self):
        debt = self.pick_debt()
        return self._enter(self.pick_part(debt.outstanding.amount), label=str(debt))

    def pay_without_a_number(self):
        debt = self.pick_debt()
        return self._enter(debt.outstanding.amount + 1, party=debt.party)

    def _enter(self, amount, **fields):
        paid_on = max(FIRST_DAY, self.today - timedelta(self.random.choice([0, 0, 0, 9])))
        payment = Payment(paid_on=paid_on, amount=amount, currency="EUR", **fields)
        actions.enter_payment(payment, self.clerk)
        return str(payment), str(amount), str(paid_on), fields

    def match(self):
        payment = self.pick(Payment.objects.filter(unmatched__gt=0))
        debt = self.pick(Balance.objects.filter(party=payment.party, outstanding__gt=0))
        actions.match_payment(payment, {debt: min(payment.unmatched, debt.outstanding)}, self.clerk)
        return payment, debt

    def unmatch(self):
        matched = keep_in_effect(Allocation.objects.exclude(balance=None)).values("payment")
        payment = self.pick(Payment.objects.filter(pk__in=matched))
        actions.unmatch_payment(payment, self.manager, "Erreur")
        return payment

    def reassign(self):
        payment = self.pick(Payment.objects.filter(party__reference__in=CUSTOMERS, unmatched__gt=0))
        party = self.pick(Party.objects.filter(reference__in=CUSTOMERS))
        actions.assign_party(payment, party, self.clerk)
        return payment, party

    def reverse(self):
        payment = self.pick(Payment.objects.all())
        actions.reverse_payment(payment, self.manager, "Rejet")
        return payment

    def set_off(self):
        credit = self.pick(Balance.objects.filter(outstanding__lt=0))
        debt = self.pick(Balance.objects.filter(party=credit.party, outstanding__gt=0))
        actions.set_off_credit(credit, debt, self.clerk)
        return credit, debt

    def make_debits(self):
        return self._make_file("debit")

    def make_transfers(self):
        return self._make_file("transfer")

    def _make_file(self, kind):
        tokens = [it.token for it in sepa_files.list_proposals(kind, self.today) if not it.obstacle]
        file = sepa_files.make_file(kind, tokens, self.today, self.manager)
        return [f"{order.balance} {order.amount}" for order in file.orders.all()]

    def confirm_file(self):
        file = self.pick(SepaFile.objects.filter(orders__status=Order.Status.OPEN))
        orders.confirm_file(file, self.today, self.clerk)
        return file

    def cancel_file(self):
        file = self.pick(SepaFile.objects.filter(orders__status=Order.Status.OPEN))
        orders.cancel_file(file, self.manager, "Jamais déposé")
        return file

    def reject_order(self):
        order = self.pick(Order.objects.all())
        orders.reject_order(order, self.today, self.manager, "Compte clos")
        return order

    def pay_out(self):
        credit = self.pick(Balance.objects.filter(outstanding__lt=0))
        # Asking for all that is left tries the guard, whatever was collected.
        amount = self.random.choice(
            [-credit.outstanding, find_payable_amount(credit) or -credit.outstanding]
        )
        payout = Payout(balance=credit, amount=amount, currency="EUR", paid_on=self.today)
        paying_out.request_payout(payout, self.clerk)
        approval.approve(payout, self.manager)
        return credit, amount

    def rebill(self):
        own = Document.objects.filter(party__reference__in=self.parties)
        document = self.pick(own.filter(cancels=None, cancellation=None))
        self._approve(partial(rebilling.request_rebilling, [document], "Erreur", self.clerk))
        return document, self._maybe_issue()

    def write_off(self):
        balance = self.pick(Balance.objects.open().filter(party__reference__in=self.parties))
        dated = self.today - timedelta(self.random.choice([0, 0, 9]))
        fact = WriteOff(
            reference=f"W{len(self.log)}",
            document=balance.document,
            dated=max(dated, balance.document.issued_on),
            reason=self.random.choice(WriteOff.Reason.values),
            amount=self.pick_part(abs(balance.outstanding.amount)),
        )
        write_offs.write_off(fact, self.clerk)
        approval.approve(fact, self.manager)
        return balance, fact.amount, fact.reason

    def undo_write_off(self):
        write_offs.undo_write_off(fact := self.pick(WriteOff.objects.all()), self.manager, "Erreur")
        return fact

    def pay_written_off(self):
        debt = self.pick(Balance.objects.filter(written_off__gt=0))
        return self._enter(self.pick_part(debt.unpaid.amount), label=str(debt))

    def close_period(self):
        closings.close_period(closing := Closing(last_day=self.today - timedelta(1)), self.manager)
        return closing

    def merge_parties(self):
        pair = self.random.choice(
            [it for it in (CUSTOMERS, FUNDERS, NEWCOMERS) if it in self.parties]
        )
        duplicate, kept = (Party.objects.get(reference=it) for it in self.random.sample(pair, 2))
        merger = Merger(duplicate=duplicate, kept=kept, reason="Doublon")
        self._approve(lambda: mergers.request_merger(merger, self.clerk) or merger)
        return duplicate.reference, kept.reference

    def charge_by_hand(self):
        number, party = self.random.randint(1, 2), self.random.choice(CUSTOMERS)
        row = f"M{number},{party},Contrôle,2024-06-01,{self.random.choice(['85.03', '-40', '900'])}"
        load(manual_charges=f"reference,party,label,due_on,amount\n{row}")
        return row, self._maybe_issue()

    def dispute(self):
        document = self.pick_debt().document
        if opened := document.disputes.filter(closed_on=None).first():
            disputes.close_dispute(opened, "Rejeté", self.clerk)
        else:
            disputes.open_dispute(document, "Contesté", self.clerk)
        return document, bool(opened)

    def agree_a_plan(self):
        debt = self.pick_debt()
        first_day = plans.find_first_possible_day(debt.document)
        dues = split_monthly(debt.outstanding.amount, "EUR", 3, first_day)
        typed = [(day, Money(amount, "EUR")) for day, amount in dues]
        self._approve(partial(plans.propose_plan, debt.document, typed, "Gêne", self.clerk))
        return debt

    @transaction.atomic
    def split_a_deposit(self):
        """Split a bank line between a debt and a cheque that was entered by hand."""
        debt = self.pick_debt()
        near = Payment.objects.filter(paid_on__gte=self.today - timedelta(30), amount__gt=0)
        cheque = self.pick(near.filter(is_on_statement=False, reverses=None, reversal=None))
        amount = cheque.amount + debt.outstanding
        line = balances.store_payment(
            Payment(paid_on=self.today, amount=amount, is_on_statement=True)
        )
        share = splits.Share(debt.party, debt.outstanding, {debt: debt.outstanding})
        splits.split_payment(line, self.clerk, shares=[share], entered=[cheque])
        return debt, cheque

    @transaction.atomic
    def _approve(self, make_request):
        approval.approve(make_request(), self.manager)


class _NothingToPickError(Exception):
    pass
