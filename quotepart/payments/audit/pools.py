"""This module checks that no pool of pass-through money paid out more than it collected.

It counts what really came in and went out, and shares no arithmetic with `payouts.available`, which
decides on payouts. Pools that have a document in common are counted together.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from django.db.models import Count, Q, Sum
from django.utils.translation import gettext as _

from quotepart.billing.audit import AuditWarning
from quotepart.billing.documents.corrections import find_families
from quotepart.billing.models import Charge, Document, Line
from quotepart.core.money import ZERO, currency_places, round_to_unit, total_of, with_tax
from quotepart.core.text import money
from quotepart.payments.models import Allocation, Carryover, Order, Payment, UncheckedPast
from quotepart.payments.payouts import funding

_NUMBERS_SHOWN = 5


@dataclass
class _PooledDocument:
    """This is a document that holds pass-through money."""

    document: Document
    # This is the pass-through part of its total, with tax.
    amount: Fraction = Fraction(0)
    # A mixed document also holds the issuer's own revenue.
    is_mixed: bool = False
    # Each of its roundings may be off by one unit of the currency.
    roundings: int = 0
    # These are what is settled of it now, and what was in the unchecked past, with its sign.
    settled: Decimal = ZERO
    settled_before: Decimal = ZERO
    # This much came in for it, and has been reversed or unmatched since.
    undone: Decimal = ZERO

    def find_cash(self, settled: Decimal) -> Fraction:
        """Return the cash that it brought to its pools.

        Where a mixed document leaves that uncertain, the pools get the larger figure.
        """
        if not self.is_mixed:
            return Fraction(settled)
        own_credit = max(Fraction(0), self.amount - Fraction(self.document.total.amount))
        least, most = sorted((Fraction(0), self.amount))
        return max(least, min(most, Fraction(settled) + own_credit))


def check_pools() -> Iterator[str]:
    documents, links = _read_documents()
    _read_settlements(documents)
    for group in find_families(documents, links):
        members = [documents[pk] for pk in sorted(group)]
        currency = members[0].document.currency
        cash = sum(each.find_cash(each.settled) for each in members)
        margin = Fraction(sum(each.roundings for each in members), 10 ** currency_places(currency))
        if cash + margin >= 0:
            continue
        numbers = [each.document.number for each in members]
        text = _("{amount} more was paid out than was collected, on {numbers}.").format(
            amount=money(round_to_unit(-cash, currency), currency),
            numbers=", ".join(numbers[:_NUMBERS_SHOWN]) + ", …" * (len(numbers) > _NUMBERS_SHOWN),
        )
        # A payment that is reversed after the payout leaves the pool short, through nobody's fault.
        undone = Fraction(total_of(each.undone for each in members))
        old_shortfall = min(0, sum(each.find_cash(each.settled_before) for each in members))
        yield AuditWarning(text) if cash + margin + undone >= old_shortfall else text
    yield from _check_unmatched_payouts()


def _check_unmatched_payouts() -> Iterator[str]:
    """Warn of money that went to a beneficiary and is counted in no pool yet."""
    kinds = [kind.code for kind in funding.list_pass_through_kinds()]
    beneficiaries = Line.objects.filter(kind__in=kinds, amount__lt=0).values("document__party")
    for payment in Payment.objects.filter(unmatched__lt=0, party__in=beneficiaries):
        text = _("{payment} paid {amount} to {party}, and settles nothing yet. Match it.")
        yield AuditWarning(
            text.format(payment=payment, amount=-payment.unmatched, party=payment.party)
        )


def _read_documents() -> tuple[dict[int, _PooledDocument], Mapping[int, set[int]]]:
    """Return the documents by id, and the links between those that share a pool."""
    kinds = list(funding.map_pool_readers())
    lines = Line.objects.filter(kind__in=kinds)
    listed = Document.objects.filter(pk__in=lines.values("document")).defer("details")
    counted = listed.annotate(
        all_lines=Count("lines"), pooled_lines=Count("lines", filter=Q(lines__kind__in=kinds))
    )
    documents = {
        it.pk: _PooledDocument(
            it,
            is_mixed=it.all_lines > it.pooled_lines,
            roundings=it.pooled_lines + len(it.vat) // 2,
        )
        for it in counted
    }
    links: dict[int, set[int]] = defaultdict(set)
    first_of_pool: dict[tuple[object, ...], int] = {}
    columns = ("line__document", "line__vat_percent", f"details__{funding.IS_COLLECTED}")
    charges = Charge.objects.filter(line__in=lines).values_list(
        *columns, "scope", "due_on", "currency"
    )
    for pk, percent, is_collected, *pool, amount in charges.annotate(Sum("amount")).order_by():
        # What was collected outside the product is paid out like the issuer's own money.
        documents[pk].is_mixed |= bool(is_collected)
        documents[pk].amount += 0 if is_collected else with_tax(amount, percent)
        first = first_of_pool.setdefault(tuple(pool), pk)
        links[first].add(pk)
        links[pk].add(first)
    return documents, links


def _read_settlements(documents: Mapping[int, _PooledDocument]) -> None:
    past = UncheckedPast.current()
    pooled = Line.objects.filter(kind__in=funding.map_pool_readers()).values("document")
    columns = ("pk", "balance", "amount", "against", "cancels", "undoes")
    # A mirror settles its original without bringing any money, and so does a write-off.
    mirrors = Document.objects.exclude(cancels=None).values("pk")
    rows = (
        Allocation.objects.filter(balance__in=pooled, write_off=None)
        .exclude(against__in=mirrors)
        .values_list(*columns)
    )
    for row_id, pk, amount, against, cancels, undoes in rows.iterator():
        own, other = documents[pk], documents.get(against)
        # A correction brings no money, unless it is a credit of the issuer's own.
        if cancels and not (amount > 0 and (other is None or other.is_mixed)):
            continue
        own.settled += amount
        own.settled_before += amount if row_id <= past.last_allocation_id else 0
        own.undone -= amount if undoes and amount < 0 else 0
    _count_carryovers(documents)
    for order in Order.objects.filter(balance__in=pooled, amount__lt=0):
        is_open = order.status == Order.Status.OPEN
        was_open = is_open or (order.payment_id or 0) > past.last_payment_id
        documents[order.balance_id].settled += order.amount.amount if is_open else 0
        if was_open and order.pk <= past.last_order_id:
            documents[order.balance_id].settled_before += order.amount.amount


def _count_carryovers(documents: Mapping[int, _PooledDocument]) -> None:
    """Count the payments of cancelled documents, which are kept for their replacements."""
    pooled = Line.objects.filter(kind__in=funding.map_pool_readers()).values("document")
    own = Carryover.objects.filter(allocation__balance__in=pooled, allocation__cancels=False)
    receipts = own.filter(allocation__amount__gt=0)
    for pk, amount, left in receipts.values_list(
        "allocation__balance", "allocation__amount", "left"
    ):
        # What has moved to the replacement was not undone after all.
        documents[pk].undone -= amount - left
    for balance, _payment, kept in own.list_payments():
        documents[balance.pk].settled += kept.amount
        documents[balance.pk].undone -= max(ZERO, kept.amount)
