"""This module holds the audit's checks of the money invariants. `pools` checks the pools."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.db.models import F, Max, Q, Sum
from django.utils import timezone
from django.utils.translation import gettext as _

from quotepart.billing.amounts import Identity
from quotepart.billing.audit import AuditWarning
from quotepart.billing.documents import corrections
from quotepart.billing.documents.cancellation import compute_cancelled_part, is_wholly_cancelled
from quotepart.billing.documents.totals import read_subtotals
from quotepart.billing.models import Charge, Document, Line, Party, Scope
from quotepart.core.currency import Money
from quotepart.core.db.sums import ExactSum
from quotepart.core.money import ZERO, overlap, total_of
from quotepart.core.taxes import Tax
from quotepart.core.text import money
from quotepart.payments.accounting import journals, reports, years
from quotepart.payments.accounting.tax_summary import build_tax_summary
from quotepart.payments.balances import keep_in_effect
from quotepart.payments.charges import PENALTIES
from quotepart.payments.models import (
    Allocation,
    Balance,
    Closing,
    Order,
    Payment,
    Reassignment,
    SepaFile,
    UncheckedPast,
)

Accounts = dict[tuple[int, str], Decimal]


def _make_finding(text: str, *, is_old: bool) -> str:
    """Return a fault, or only a warning if it dates from before the invariants were enforced."""
    return AuditWarning(text) if is_old else text


def check_orders_against_accounts() -> Iterator[str]:
    """Check that no order debits more than its account owed, or pays more than it was owed."""
    past = UncheckedPast.current()
    orders = Order.objects.exclude(status=Order.Status.CANCELLED).order_by("file", "balance__party")
    sums = orders.values_list("file", "balance__party", "account_owed")
    for file_id, party_id, owed, amount, last_id in sums.annotate(Sum("amount"), Max("pk")):
        if (allowed := overlap(amount, owed or ZERO)) != amount:
            text = _("{file} orders {amount} for {party}, whose account allowed {allowed}.").format(
                file=SepaFile(pk=file_id),
                amount=money(abs(amount), SepaFile.currency),
                party=Party.objects.get(pk=party_id),
                allowed=money(abs(allowed), SepaFile.currency),
            )
            yield _make_finding(text, is_old=last_id <= past.last_order_id)


def check_cancellations() -> Iterator[str]:
    """Check that a wholly cancelled debt leaves no cent, no open document and no penalty."""
    past = UncheckedPast.current()
    links = corrections.read_links(Line.objects.all(), both_ways=True)
    for family in filter(is_wholly_cancelled, corrections.find_families(links, links)):
        members = list(Balance.objects.filter(pk__in=family).select_related("document"))
        first, is_old = min(members, key=lambda it: it.pk), max(family) <= past.last_document_id
        if left := Money.total((each.document.total for each in members), first.currency):
            text = _("{number} is cancelled, but leaves {amount}.")
            yield _make_finding(text.format(number=first, amount=left), is_old=is_old)
        sides = {it.unpaid > 0 for it in members if it.unpaid and not it.is_at_the_bank()}
        if len(sides) > 1:
            text = _("{number} is cancelled, but is not set against its correction.")
            yield _make_finding(text.format(number=first), is_old=is_old)
    yield from _check_penalties(past)


def _check_penalties(past: UncheckedPast) -> Iterator[str]:
    current = Scope.objects.filter(activity=PENALTIES.name, computed_revision=F("revision"))
    owed = (
        Charge.objects.filter(scope__in=current).values_list("scope__key").annotate(Sum("amount"))
    )
    for document in Document.objects.filter(pk__in=[int(key) for key, amount in owed if amount]):
        if compute_cancelled_part(document) == document.total:
            text = _("{number} is cancelled, but still bears penalties. Run “recompute”.")
            yield _make_finding(
                text.format(number=document), is_old=document.pk <= past.last_document_id
            )


def check_booking_days() -> Iterator[str]:
    """Check that only a payment or a write-off that was recorded late changed a past day."""
    backdated = Allocation.objects.filter(booked_on__lt=F("recorded_on")).exclude(balance=None)
    with_payment, with_reversal = (
        Q(**{f"{it}__recorded_on": F("recorded_on"), f"{it}__paid_on__lte": F("booked_on")})
        for it in ("payment", "payment__reversal")
    )
    as_dated = Q(undoes=None, write_off__dated__lte=F("booked_on"))
    explained = backdated.filter(with_payment | with_reversal | as_dated).values("pk")
    for row in backdated.exclude(pk__in=explained):
        yield _("A settlement of {number} was booked on a past day.").format(number=row.balance)

    past = UncheckedPast.current()
    last_moves = dict(Reassignment.objects.values_list("payment", "to_party"))
    recorded = Payment.history.filter(history_type="+", id__gt=past.last_payment_id)
    expected = dict(recorded.values_list("id", "party")) | last_moves
    for pk, party_id in Payment.objects.values_list("pk", "party").iterator():
        if expected.get(pk, party_id) != party_id:
            yield _("{number} changed accounts without a dated move.").format(number=Payment(pk=pk))


def check_closings() -> Iterator[str]:
    """Check that nothing was booked in a period after its closing."""
    for closing in Closing.objects.all():
        late = Q(booked_on__lte=closing.last_day, recorded_on__gt=closing.made_on)
        if Payment.objects.filter(late).exists() or Allocation.objects.filter(late).exists():
            yield _("An entry was booked in the period closed on {day}.").format(day=closing)


def check_mirrors() -> Iterator[str]:
    """Check that each cancelling document is the opposite of its original, and settles it alone."""
    for mirror in Document.objects.exclude(cancels=None).select_related("cancels"):
        pair = [mirror.pk, mirror.cancels_id]
        lines = Line.objects.filter(document__in=pair).order_by()
        charges = Charge.objects.filter(line__document__in=pair)
        groups = (
            lines.values("position", "vat_percent", "named_taxes", "account"),
            charges.values("scope", *Identity._fields),
        )
        taxes: dict[Tax, Decimal] = defaultdict(Decimal)
        for each in (it for own in (mirror, mirror.cancels) if own for it in read_subtotals(own)):
            taxes[each.tax] += each.amount
        if any(taxes.values()) or any(
            rows.annotate(left=Sum("amount")).exclude(left=0).exists() for rows in groups
        ):
            yield _("{number} is not the opposite of what it reverses.").format(number=mirror)
        settlements = keep_in_effect(Allocation.objects.filter(balance__in=pair))
        others = settlements.exclude(against__in=pair)
        if others.exists() or Balance.objects.open().filter(pk__in=pair).exists():
            text = _("{number} is cancelled, but is not set against its correction.")
            yield text.format(number=mirror.cancels)


def check_reports() -> Iterator[str]:
    """Check the journals against the tax summary, aged balance, statements and open documents."""
    customers: Accounts = defaultdict(Decimal)
    for year, currency in journals.list_books():
        taxes: dict[str, Decimal] = defaultdict(Decimal)
        for entry in journals.read_entries(year, currency):
            if total_of(posting.amount for posting in entry.postings):
                yield _("The entry of {number} is not balanced.").format(number=entry.piece)
            for posting in entry.postings:
                if posting.party:
                    customers[posting.party.pk, currency] += posting.amount
                taxes[posting.tax] -= posting.amount
        for row in build_tax_summary(*years.find_days(year)):
            taxes[row.tax.name] -= row.amount - row.lost_amount if row.currency == currency else 0
        if any(difference for name, difference in taxes.items() if name):
            text = _("The tax summary of {year} in {currency} differs from the journals.")
            yield text.format(year=year, currency=currency)
    for text, accounts in (
        (_("The account of {party} differs from its documents less its payments."), _read_open()),
        (_("The aged balance of {party} differs from the journals."), _read_aged()),
        (_("The statement of {party} differs from the journals."), _read_statements()),
    ):
        keys = {key for key in (*customers, *accounts) if customers[key] != accounts.get(key, 0)}
        for party in Party.objects.filter(pk__in=[party_id for party_id, _currency in keys]):
            yield text.format(party=party)


def _read_open() -> Accounts:
    accounts: Accounts = defaultdict(Decimal)
    for rows, column, sign in (
        (Balance.objects.all(), "outstanding", 1),
        (Payment.objects.exclude(party=None), "unmatched", -1),
    ):
        sums = rows.values_list("party", "currency").annotate(left=ExactSum(column)).order_by()
        for party_id, currency, left in sums:
            accounts[party_id, currency] += sign * left
    return accounts


def _read_aged() -> Accounts:
    rows = reports.build_aged_balance(date.max)
    return {(row.party.pk, row.currency): row.total for row in rows if row.party}


def _read_statements() -> Accounts:
    """Read this year's statements, which add its movements to what was brought forward."""
    first = timezone.localdate().replace(month=1, day=1)
    parties = Party.objects.filter(
        pk__in=[party_id for party_id, _code in reports.sum_owed_on(date.max)]
    )
    return {
        (party.pk, account.currency): account.closing.amount
        for party in parties
        for account in reports.build_statement(party, first, date.max)
    }
