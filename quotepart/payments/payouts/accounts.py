"""This module works out what parties' accounts owe now, which no debit or transfer may exceed."""

from collections import defaultdict
from collections.abc import Collection
from decimal import Decimal
from functools import cached_property

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.core.currency import Money
from quotepart.core.db.sums import ExactSum
from quotepart.core.money import ZERO, overlap
from quotepart.core.text import Text
from quotepart.payments.models import Balance, Order, Payment
from quotepart.payments.payouts.available import Payables
from quotepart.payments.rules.references import find_document_numbers


class Accounts:
    """These are the accounts of one currency, as they stood when they were first read."""

    def __init__(self, currency: str) -> None:
        self.currency = currency
        self.payables = Payables()
        self._open = Balance.objects.open().filter(currency=currency)

    def owed_by(self, party_id: int, *, for_debit: bool) -> Money:
        """Return what a party owes, or is owed if negative, after its orders in this direction.

        Credits that cannot be paid out yet do not count. Nor do orders in the other direction,
        which the bank may still reject.
        """
        withheld = map(self.payables.withheld, self._credits.get(party_id, ()))
        paid = (-each.unmatched for each in self._unmatched.get(party_id, ()))
        ordered = self._ordered.get((party_id, for_debit), ZERO)
        open_sum = Money(self._outstanding.get(party_id, ZERO) - ordered, self.currency)
        return Money.total((open_sum, *withheld, *paid), self.currency)

    def find_possible_duplicate(
        self, balance: Balance, amount: Money, parties: Collection[int]
    ) -> Text | None:
        """Say which unmatched payment may have settled that much of a document already."""
        own = (each for pk in parties for each in self._unmatched.get(pk, ()))
        likely = (amount.amount, self._outstanding.get(balance.party_id))
        unknown = (
            each
            for each in self._unmatched.get(None, ())
            if each.paid_on >= balance.document.issued_on
            and (each.unmatched.amount in likely or str(balance) in self._named_by[each.pk])
        )
        for payment in (*own, *unknown):
            if overlap(payment.unmatched, amount):
                message = _("Match {payment} first: it may have settled this already.")
                return format_lazy(message, payment=str(payment))
        return None

    @cached_property
    def _outstanding(self) -> dict[int, Decimal]:
        return dict(
            self._open.values_list("party").annotate(left=ExactSum("outstanding")).order_by()
        )

    @cached_property
    def _credits(self) -> dict[int, list[Balance]]:
        credits = defaultdict(list)
        listed = self._open.filter(outstanding__lt=0).select_related("document")
        for balance in listed.defer("document__details"):
            credits[balance.party_id].append(balance)
        return credits

    @cached_property
    def _unmatched(self) -> dict[int | None, list[Payment]]:
        payments = defaultdict(list)
        listed = Payment.objects.exclude(unmatched=0).filter(currency=self.currency)
        for payment in listed.filter(is_set_aside=False).order_by("pk"):
            payments[payment.party_id].append(payment)
        return payments

    @cached_property
    def _named_by(self) -> dict[int, list[str]]:
        unknown = self._unmatched.get(None, ())
        return {
            each.pk: find_document_numbers(f"{each.label} {each.reference}") for each in unknown
        }

    @cached_property
    def _ordered(self) -> dict[tuple[int, bool], Decimal]:
        sums: dict[tuple[int, bool], Decimal] = defaultdict(Decimal)
        orders = Order.objects.filter(status=Order.Status.OPEN, balance__currency=self.currency)
        for party_id, amount in orders.values_list("balance__party", "amount"):
            sums[party_id, amount > 0] += amount
        return sums
