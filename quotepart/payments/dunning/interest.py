"""This module works out what one late invoice owes, for the ledger and for reminders alike."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Self

from quotepart.billing.activities import LAYOUTS
from quotepart.billing.documents.adjustments import DISCOUNT
from quotepart.billing.documents.cancellation import compute_cancelled_part
from quotepart.billing.models import Charge, Document
from quotepart.core.money import ZERO, round_to_unit, total_of
from quotepart.payments.balances import by_its_corrections, keep_in_effect
from quotepart.payments.dunning.debits import find_day_counted
from quotepart.payments.dunning.late_rates import LateRate, find_late_rate
from quotepart.payments.models import Balance, Carryover, LateTerms, Order
from quotepart.payments.rules.interest import Debt


@dataclass(frozen=True)
class Lateness:
    debt: Debt
    terms: LateTerms
    rate: LateRate
    recovery_fee: Decimal

    @classmethod
    def of(cls, balance: Balance) -> Self | None:
        """Read an invoice's debt and late terms, or return None if it bears no penalty."""
        document = balance.document
        terms = LateTerms.in_force(document.currency, document.issued_on)
        is_exempt = LAYOUTS[document.layout].is_penalty or hasattr(document, "waiver")
        rate = find_late_rate(document, terms)
        if terms is None or rate is None or is_exempt or document.type != Document.Type.INVOICE:
            return None
        lines = document.lines.filter(kind=DISCOUNT.code)
        discount = -total_of(line.amount * (1 + (line.vat_percent or ZERO) / 100) for line in lines)
        debt = Debt(
            document.total.amount,
            max(ZERO, round_to_unit(discount, document.currency)),
            document.currency,
            balance.due_on,
            [*_list_settlements(balance), *_list_debit_at_the_bank(balance)],
        )
        fee = ZERO if document.recipient["is_individual"] else rate.recovery_fee
        return cls(debt, terms, rate, fee)

    def lacks_rate(self, until: date) -> bool:
        """Tell whether interest ran by that day at a rate that is still to be entered."""
        return self.rate.yearly_percent is None and any(self.debt.stretches(until))

    def interest(self, until: date) -> Decimal:
        """Return the interest so far, which is none while its rate is missing."""
        percent = self.rate.yearly_percent
        return ZERO if percent is None else self.debt.penalty(until, percent, self.rate.minimum)


def _list_settlements(balance: Balance) -> list[tuple[date, Decimal]]:
    """Return the days and amounts of an invoice's settlements.

    What a correction cancelled counts from the day of issue: it was never late, even if it had been
    paid by then.
    """
    settled = keep_in_effect(balance.allocations.all())
    by_correction = by_its_corrections(balance.document.rank)
    set_off = total_of(settled.filter(by_correction).values_list("amount", flat=True))
    cancelled = max(set_off, compute_cancelled_part(balance.document).amount)
    paid = settled.exclude(pk__in=settled.filter(by_correction)).values_list("value_on", "amount")
    # A credit that is being rebilled still settles what it was set against.
    carried = Carryover.objects.filter(
        allocation__against=balance.pk,
        allocation__cancels=False,
        allocation__balance__in=Charge.objects.to_rebill().values("replaces"),
    )
    awaited = ((day, -left) for day, left in carried.values_list("allocation__value_on", "left"))
    return [(balance.document.issued_on, cancelled), *paid, *awaited]


def _list_debit_at_the_bank(balance: Balance) -> list[tuple[date, Decimal]]:
    """Count a debit that is at the bank as it will be once carried out, if that day is known."""
    order = balance.orders.filter(status=Order.Status.OPEN).first()
    return [(day, order.amount.amount)] if order and (day := find_day_counted(order)) else []
