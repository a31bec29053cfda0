"""This module bills late interest and recovery fees as charges.

A scope is one invoice, and each month's penalties are due on the 1st of the next.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Exists, Min, OuterRef
from django.dispatch import receiver
from django.utils import timezone
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import Activity, ChargeKind, Layout, Period, Problem, register
from quotepart.billing.amounts import Owed
from quotepart.billing.documents.corrections import (
    find_corrected_documents,
    follow_links,
    read_links,
)
from quotepart.billing.documents.issuing import issued
from quotepart.billing.impact import Influence, Reach, of_each_version
from quotepart.billing.ledger.staleness import mark_stale
from quotepart.billing.models import Charge, Document, Line, Scope
from quotepart.billing.served import served_in
from quotepart.core import french
from quotepart.core.money import ZERO, total_of
from quotepart.core.periods import next_month
from quotepart.core.text import in_french
from quotepart.payments.balances import balance_moved
from quotepart.payments.dunning.interest import Lateness
from quotepart.payments.models import Balance, LateTerms, Payment, Waiver
from quotepart.payments.payouts.funding import list_pass_through_kinds

_PENALTIES = Layout(
    "penalties", "Pénalités de retard", "documents/payments/penalties.html", is_penalty=True
)
INTEREST = ChargeKind("payment.interest", _("Late interest"), _PENALTIES, "763", vat_percent=None)
RECOVERY_FEE = ChargeKind(
    "payment.recovery_fee", _("Recovery fee"), _PENALTIES, "763", vat_percent=None
)


def compute(key: str, period: Period) -> Iterator[Owed | Problem]:
    balance = Balance.objects.select_related("document").get(pk=int(key))
    if (late := Lateness.of(balance)) is None:
        return
    if late.rate.yearly_percent is None:
        if late.lacks_rate(timezone.localdate()):
            yield _build_missing_rate_problem(balance, late.terms)
        return
    first_day, today = balance.due_on + timedelta(1), timezone.localdate()
    stop = balance.settled_on and balance.settled_on + timedelta(1)
    # A month that is not over may still see the payment.
    for month in Period(period.first, min(period.last, today)).months_in_arrears(first_day, stop):
        before, last = month - timedelta(1), next_month(month) - timedelta(1)
        if amount := late.interest(last) - late.interest(before):
            *_earlier, latest = late.debt.stretches(last)
            served = served_in(month, first_day, latest.last + timedelta(1))
            text = _explain_interest(late, before, last)
            yield _build_owed(INTEREST, balance, served, amount, text)
        if month <= first_day and late.recovery_fee and any(late.debt.stretches(last)):
            text = french.fill("Indemnité forfaitaire, due une fois par facture payée en retard.")
            yield _build_owed(
                RECOVERY_FEE, balance, (first_day, first_day), late.recovery_fee, text
            )


def _build_missing_rate_problem(balance: Balance, terms: LateTerms) -> Problem:
    cause = _(
        "{number} is a public buyer's. Its interest needs the ECB rate in the terms of {terms}."
    )
    return Problem(format_lazy(cause, number=balance, terms=terms), terms.get_absolute_url(), ("",))


def _explain_interest(late: Lateness, before: date, last: date) -> str:
    debt, rate = late.debt, late.rate
    stretches = " + ".join(
        f"{french.money(each.base, debt.currency)} × {french.count(each.days, 'jour')} "
        f"(du {french.short_day(each.first)} au {french.short_day(each.last)})"
        for each in debt.stretches(last)
    )
    accrued = debt.accrued(last, rate.yearly_percent or ZERO)
    return french.fill(
        "[{stretches}] × {rate} / 365 = {accrued}"
        + (", porté au minimum de {minimum}" if accrued < rate.minimum else "")
        + (", moins {earlier} au titre des mois précédents" if late.interest(before) else "")
        + " ({article} ; conditions du {valid_from}).",
        stretches=stretches,
        rate=rate.formula,
        article=rate.article,
        accrued=french.money(accrued, debt.currency),
        minimum=french.money(rate.minimum, debt.currency),
        earlier=french.money(late.interest(before), debt.currency),
        valid_from=french.short_day(late.terms.valid_from),
    )


def _build_owed(
    kind: ChargeKind, balance: Balance, served: tuple[date, date], amount: Decimal, text: str
) -> Owed:
    month = served[0].replace(day=1)
    return Owed(
        key=str(month),
        party_id=balance.party_id,
        kind=kind.code,
        currency=balance.currency,
        due_on=next_month(month),
        served=served,
        amount=amount,
        subject=str(balance),
        label=f"{in_french(kind.label)}, facture {balance}, {french.month(month)}",
        explanation=text,
    )


def owes_penalties(balance: Balance) -> bool:
    """Tell whether any of an invoice's penalties are still to be invoiced or to be paid."""
    late = Lateness.of(balance)
    if late and late.lacks_rate(timezone.localdate()):
        return True
    due = late.interest(timezone.localdate()) if late else ZERO
    charges = Charge.objects.documented().filter(
        scope__activity=PENALTIES.name, scope__key=balance.pk
    )
    billed = total_of(charges.filter(kind=INTEREST.code).values_list("amount", flat=True))
    return billed < due or charges.filter(line__document__balance__outstanding__gt=0).exists()


def find_late_invoices() -> Iterable[int]:
    """Return the ids of the invoices under late terms that were late by the end of last month."""
    terms = LateTerms.objects.filter(
        currency=OuterRef("currency"), valid_from__lte=OuterRef("document__issued_on")
    )
    late = Balance.objects.late(timezone.localdate().replace(day=1) - timedelta(1))
    return late.filter(Exists(terms), document__type="invoice").values_list("pk", flat=True)


def _list_sources(key: str, _charge: Charge) -> Iterator[object]:
    document = Document.objects.get(pk=key)
    yield from (document, LateTerms.in_force(document.currency, document.issued_on))
    yield from Payment.objects.filter(allocations__balance=document.pk).distinct()


def _list_ever_late(_terms: Sequence[LateTerms]) -> Iterable[object]:
    """Return the scope keys of the invoices that are late, or that ever had a penalty scope."""
    return [
        *find_late_invoices(),
        *Scope.objects.filter(activity="penalties").values_list("key", flat=True),
    ]


def _find_invoices_under(terms: LateTerms) -> Iterator[Influence]:
    documents = Document.objects.filter(currency=terms.currency, issued_on__gte=terms.valid_from)
    return (Influence(scope_key=str(pk)) for pk in documents.values_list("pk", flat=True))


PENALTIES = register(
    Activity(
        name="penalties",
        label=_("Late payment"),
        kinds=[INTEREST, RECOVERY_FEE],
        scope_keys=find_late_invoices,
        watches={
            LateTerms: _list_ever_late,
            Waiver: lambda waivers: [each.document_id for each in waivers],
        },
        compute=compute,
        sources=_list_sources,
        influences={LateTerms: of_each_version(_find_invoices_under)},
    )
)


@receiver(issued)
def _follow_corrections(document: Document, **_signal: Any) -> None:
    """Mark as stale the penalties of the invoices that a new document corrects.

    A correction lowers an invoice's penalties even if it cannot settle that invoice.
    """
    scopes = Scope.objects.filter(
        activity=PENALTIES.name, key__in=find_corrected_documents(document)
    )
    mark_stale(scopes.values_list("pk", flat=True), note=f"Rectification par {document}")


@receiver(balance_moved)
def _follow_payments(balance: Balance, **_signal: Any) -> None:
    """Mark as stale a document's penalties, and the charges that wait for its payment."""
    scopes = Scope.objects.filter(activity=PENALTIES.name, key=balance.pk)
    mark_stale(scopes.values_list("pk", flat=True), note=f"Règlements de la facture {balance}")
    kinds = [
        kind.funding.kind.code
        for kind in list_pass_through_kinds()
        if kind.funding and kind.waits_for
    ]
    funding = Charge.objects.filter(kind__in=kinds)
    if funding.filter(line__document=balance.pk).exists():
        # A correction may have moved the amount to another day.
        rank = balance.document.rank
        later = Line.objects.filter(
            document__balance__party=balance.party_id, document__gt=rank, kind__in=kinds
        )
        linked = follow_links([balance.pk], read_links(later, both_ways=True))
        documents = [pk for pk in linked if pk >= rank]
        days = funding.filter(line__document__in=documents).values_list("scope").order_by("scope")
        for scope_id, since in days.annotate(Min("due_on")):
            mark_stale([scope_id], Reach(since))
