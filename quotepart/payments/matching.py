"""Which documents a payment settles: found from its wording, or chosen by staff."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from quotepart.billing.models import Party
from quotepart.core.approval import StepRefusedError
from quotepart.core.checks import precision_error
from quotepart.core.models import User
from quotepart.core.money import ZERO, total_of
from quotepart.core.text import money
from quotepart.payments import balances, passing
from quotepart.payments.models import Agreement, Balance, Payment
from quotepart.payments.rules.references import document_numbers


def named_by(payment: Payment) -> list[Balance]:
    """In the order in which its wording names them."""
    numbers = document_numbers(f"{payment.label} {payment.reference}")
    found = Balance.objects.filter(document__number__in=numbers, currency=payment.currency)
    return sorted(found.select_related("document"), key=lambda it: numbers.index(str(it)))


def party_of(payment: Payment, named: Sequence[Balance]) -> int | None:
    """Given, or else told by the documents that it names, or else by its IBAN."""
    parties = {payment.party_id} if payment.party_id else {balance.party_id for balance in named}
    if not parties and payment.iban:
        holders = Party.objects.filter(Q(iban=payment.iban) | Q(mandates__iban=payment.iban))
        parties = set(holders.values_list("pk", flat=True))
    payer = parties.pop() if len(parties) == 1 else None
    return payer and (_on_behalf_of(payer, payment, named) or payer)


def delegated_to(party_id: int) -> Q:
    """The invoices that a party pays for others (8.2.4)."""
    return Q(agreement__addressee=party_id, agreement__capacity=Agreement.Capacity.DELEGATE)


def _on_behalf_of(payer_id: int, payment: Payment, named: Sequence[Balance]) -> int | None:
    """A delegate's payment goes to the account of the customer whose invoice it is."""
    meant = Q(pk__in=[each.pk for each in named]) if named else Q(outstanding=payment.amount)
    payable = Balance.objects.open().filter(Q(party=payer_id) | delegated_to(payer_id))
    customers = set(
        payable.filter(meant, currency=payment.currency).values_list("party", flat=True)
    )
    return customers.pop() if len(customers) == 1 else None


def match(
    payment: Payment, named: Sequence[Balance], user: User | None, *, may_be_a_fee: bool = False
) -> None:
    """Settles what is certain. The rest stays on the party's account, for staff to match."""
    if payment.party_id is None:
        return
    own = [balance for balance in named if balance.party_id == payment.party_id]
    if not named:
        same = Balance.objects.filter(
            party=payment.party_id, currency=payment.currency, outstanding=payment.amount
        )
        own = list(same) if same.count() == 1 else []
    debts = [balance for balance in own if balance.outstanding * payment.amount > 0]
    for deducted in (balance for balance in own if balance not in debts):
        for debt in debts:
            # Only as far as the payer did deduct it.
            short = total_of(each.outstanding for each in debts) - payment.amount
            amount = balances.overlap(
                balances.overlap(free_part(debt), -free_part(deducted)), short
            )
            if amount:
                balances.set_off(debt, deducted, amount, user)
    for debt in debts:
        if amount := balances.overlap(payment.unmatched, debt.outstanding):
            balances.allocate(payment, debt, amount, user)
    if payment.amount < 0:
        _refund(payment, user, only_whole=may_be_a_fee)


def _refund(payment: Payment, user: User | None, *, only_whole: bool) -> None:
    overpaid = Payment.objects.filter(
        party=payment.party_id, currency=payment.currency, unmatched__gt=0
    )
    if only_whole and total_of(each.unmatched for each in overpaid) != -payment.unmatched:
        overpaid = overpaid.filter(unmatched=-payment.unmatched)
    for other in overpaid.order_by("paid_on", "pk"):
        if amount := balances.overlap(payment.unmatched, -other.unmatched):
            balances.net(payment, other, amount, user)


def match_by_hand(payment: Payment, amounts: Mapping[Balance, Decimal], user: User) -> None:
    """Each amount is positive, whichever way the money went."""
    if not amounts:
        raise StepRefusedError(_("Enter an amount for at least one document."))
    parties = {balance.party_id for balance in amounts}
    chosen = Balance.objects.filter(pk__in=[balance.pk for balance in amounts])
    is_whole = payment.unmatched == payment.amount
    if payment.party_id and not (is_whole and chosen.filter(delegated_to(payment.party_id))):
        parties.add(payment.party_id)
    if len(parties) > 1:
        raise StepRefusedError(_("A payment settles the documents of one party."))
    if total_of(amounts.values()) > abs(payment.unmatched):
        cause = _("Only {amount} of this payment is left to match.")
        raise StepRefusedError(cause.format(amount=money(abs(payment.unmatched), payment.currency)))
    payment.party_id, payment.is_set_aside = parties.pop(), False
    payment.save()
    for balance, size in amounts.items():
        amount = size.copy_sign(payment.unmatched)
        if cause_text := precision_error(size, payment.currency):
            raise StepRefusedError(cause_text)
        if (
            balance.currency != payment.currency
            or balances.overlap(amount, balance.outstanding) != amount
        ):
            raise StepRefusedError(
                _("That is more than is left of {number}.").format(number=balance)
            )
        balances.allocate(payment, balance, amount, user)


def free_part(balance: Balance) -> Decimal:
    """What may be set off: nothing that is at the bank, or that awaits its collection."""
    if balance.is_at_the_bank():
        return ZERO
    return balance.outstanding if balance.outstanding > 0 else -passing.payable(balance)


def set_off_by_hand(credit: Balance, debt: Balance, user: User) -> None:
    is_same_account = (credit.party_id, credit.currency) == (debt.party_id, debt.currency)
    amount = balances.overlap(free_part(debt), -free_part(credit))
    if not (is_same_account and amount):
        cause = _("Nothing of {credit} can be set against {debt} now.")
        raise StepRefusedError(cause.format(credit=credit, debt=debt))
    balances.set_off(debt, credit, amount, user)


def to_match() -> QuerySet[Payment]:
    return Payment.objects.exclude(unmatched=0).filter(is_set_aside=False)
