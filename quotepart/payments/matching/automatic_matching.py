"""This module finds which documents a payment settles, as far as its wording and amount tell."""

from collections.abc import Sequence
from datetime import date
from itertools import chain, product

from django.db.models import Q, QuerySet

from quotepart.billing.documents.corrections import map_replacements
from quotepart.billing.models import Charge, Party
from quotepart.core.currency import Money
from quotepart.core.models import User
from quotepart.core.money import overlap
from quotepart.payments import balances
from quotepart.payments.models import Agreement, Balance, Carryover, Payment
from quotepart.payments.payouts import available
from quotepart.payments.rules.references import find_document_numbers


def find_named_documents(payment: Payment) -> list[Balance]:
    """Return the documents that a payment's wording names, in the order in which it names them.

    The number of a cancelled document stands for its replacement.
    """
    numbers = find_document_numbers(f"{payment.label} {payment.reference}")
    found = Balance.objects.filter(document__number__in=numbers, currency=payment.currency)
    named = sorted(found.select_related("document"), key=lambda it: numbers.index(str(it)))
    replacements = map_replacements([each.pk for each in named if not each.outstanding])
    in_force = (
        Balance.objects.filter(pk__in=ids) if (ids := replacements.get(each.pk)) else [each]
        for each in named
    )
    return list(dict.fromkeys(chain.from_iterable(in_force)))


def identify_party(payment: Payment, named: Sequence[Balance]) -> int | None:
    """Return the id of the party whose account a payment belongs on, if that is certain.

    The payer is the party given, or else that of the documents named, or else the IBAN's holder.
    """
    parties = (
        {payment.party.survivor.pk} if payment.party else {balance.party_id for balance in named}
    )
    if not parties and payment.iban:
        holders = Party.objects.filter(Q(iban=payment.iban) | Q(mandates__iban=payment.iban))
        parties = {each.survivor.pk for each in holders}
    payer = parties.pop() if len(parties) == 1 else None
    return payer and (_find_customer_paid_for(payer, payment, named) or payer)


def delegated_to(party_id: int) -> Q:
    """Return the condition for the invoices that a party pays for others (art. 8.2.4)."""
    return Q(agreement__addressee=party_id, agreement__capacity=Agreement.Capacity.DELEGATE)


def _find_customer_paid_for(
    payer_id: int, payment: Payment, named: Sequence[Balance]
) -> int | None:
    """Return the customer whose invoice is paid. A delegate's payment goes to that account."""
    meant = Q(pk__in=[each.pk for each in named]) if named else Q(outstanding=payment.amount.amount)
    payable = Balance.objects.open().filter(Q(party=payer_id) | delegated_to(payer_id))
    customers = set(
        payable.filter(meant, currency=payment.currency).values_list("party", flat=True)
    )
    return customers.pop() if len(customers) == 1 else None


def match_automatically(
    payment: Payment,
    named: Sequence[Balance],
    day: date,
    user: User | None,
    *,
    may_be_a_fee: bool = False,
) -> None:
    """Settle what is certain, as of `day`. The rest stays on the account, for staff to match."""
    if payment.party_id is None:
        return
    own = [balance for balance in named if balance.party_id == payment.party_id]
    if not named:
        same = Balance.objects.filter(
            party=payment.party_id, currency=payment.currency, outstanding=payment.amount.amount
        )
        own = list(same) if same.count() == 1 else []
    if not payment.is_on_statement:
        # Only a bank statement or an approved payout may pay out pass-through money.
        own = [each for each in own if payment.amount > 0 or not available.is_pass_through(each)]
    debts = [balance for balance in own if overlap(balance.outstanding, payment.amount)]
    _set_off_deductions(payment, debts, [each for each in own if each not in debts], user)
    for debt in debts:
        if amount := overlap(payment.unmatched, find_matchable(debt)):
            balances.allocate(payment, debt, amount, day, user)
    _settle_written_off(payment, own, day, user)
    if payment.amount < 0:
        _offset_refund(payment, day, user, only_whole=may_be_a_fee)
    elif payment.unmatched and not named:
        _offset_repayment(payment, day, user)


def _set_off_deductions(
    payment: Payment, debts: Sequence[Balance], credits: Sequence[Balance], user: User | None
) -> None:
    """Set off the named credits, only as far as the payer did deduct them."""
    for credit, debt in product(credits, debts):
        short = Money.total((each.outstanding for each in debts), payment.currency) - payment.amount
        if amount := overlap(find_set_off(debt, credit), short):
            balances.set_off(debt, credit, amount, user)


def _settle_written_off(
    payment: Payment, named: Sequence[Balance], day: date, user: User | None
) -> None:
    """Undo these documents' write-offs, as far as the rest of the payment settles them."""
    for balance in named:
        amount = overlap(payment.unmatched, balance.written_off)
        if amount and not available.is_pass_through(balance):
            balances.reopen_written_off(balance, amount, user)
            balances.allocate(payment, balance, amount, day, user)


def _offset_repayment(payment: Payment, day: date, user: User | None) -> None:
    """Offset a receipt against what was paid out on documents that are cancelled for good."""
    own = Carryover.objects.filter(
        allocation__balance__party=payment.party_id, allocation__balance__currency=payment.currency
    ).exclude(allocation__balance__in=Charge.objects.to_rebill().values("replaces"))
    for _cancelled, paid_out, left in own.list_payments():
        if amount := overlap(payment.unmatched, -left):
            balances.offset_payments(payment, paid_out, amount, day, user)


def _offset_refund(payment: Payment, day: date, user: User | None, *, only_whole: bool) -> None:
    """Offset an outgoing payment against the party's overpayments.

    With `only_whole`, it must equal all of them together, or one of them.
    """
    overpaid = Payment.objects.filter(
        party=payment.party_id, currency=payment.currency, unmatched__gt=0
    )
    excess = Money.total((each.unmatched for each in overpaid), payment.currency)
    if only_whole and excess != -payment.unmatched:
        overpaid = overpaid.filter(unmatched=-payment.unmatched.amount)
    for other in overpaid.order_by("paid_on", "pk"):
        if amount := overlap(payment.unmatched, -other.unmatched):
            balances.offset_payments(payment, other, amount, day, user)


def find_matchable(balance: Balance) -> Money:
    """Return how much of a document a payment may settle, with the document's sign."""
    return (
        -available.find_payable_amount(balance)
        if available.is_pass_through(balance)
        else balance.outstanding
    )


def find_set_off(one: Balance, other: Balance) -> Money:
    """Return how much of two documents may be set off, with the sign of the first.

    Nothing that is at the bank may be set off, nor a credit whose funding is not yet collected.
    """
    if one.is_at_the_bank() or other.is_at_the_bank():
        return one.outstanding.zero
    credit, debt = sorted((one, other), key=lambda each: each.outstanding)
    payable = available.Payables().of(credit)
    # A set-off is one way for a beneficiary to give back what it was paid too much.
    is_repayment = credit.document.layout == debt.document.layout
    size = overlap(debt.outstanding, payable.collected if is_repayment else payable.amount)
    return -size if one.outstanding < 0 else size


def find_payments_to_match() -> QuerySet[Payment]:
    return Payment.objects.exclude(unmatched=0).filter(is_set_aside=False)
