"""This module applies what was agreed with a party to the terms of its next invoices."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache

from django.urls import reverse
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import LAYOUTS, BillingWarning, Problem
from quotepart.billing.documents.terms import Terms
from quotepart.billing.models import Document, Issuer
from quotepart.core import french
from quotepart.core.currency import Money
from quotepart.payments.dunning.late_rates import find_late_rate, find_public_law
from quotepart.payments.models import Agreement, Balance, Euribor, LateTerms, Mandate
from quotepart.payments.rules import delays

NO_MANDATE = _(
    "{party} pays by direct debit and has no mandate in force. Enter it, and have it approved."
)

Invoices = Sequence[tuple[Document, Terms]]


def apply_agreements(invoices: Invoices, issuer: Issuer) -> None:
    today = invoices[0][0].issued_on
    begun = Agreement.objects.filter(
        party__in={it.party_id for it, _terms in invoices}, starts_on__lte=today
    )
    latest = {
        (it.party_id, it.contract): it
        for it in begun.select_related("addressee").order_by("starts_on")
    }
    if not latest:
        return
    late = Balance.objects.filter(agreement__in=begun.exclude(addressee=None)).late(today)
    incidents = Counter(late.values_list("agreement", flat=True))
    mandates = Mandate.in_force(
        {pk for it in latest.values() for pk in (it.party_id, it.addressee_id) if pk}, today
    )
    euribor = Euribor.objects.filter(month=delays.euribor_month(today)).first()
    for document, terms in invoices:
        # A contract's own terms come before the party's.
        agreement = latest.get((document.party_id, document.contract)) or latest.get(
            (document.party_id, "")
        )
        if agreement is None:
            continue
        terms.agreement_id = agreement.pk
        if agreement.addressee:
            _set_addressee(terms, agreement, incidents[agreement.pk])
        if agreement.method == Agreement.Method.DEBIT and document.currency == "EUR":
            terms.days = terms.agreed_days or agreement.days or delays.DEBIT_DAYS
            _set_direct_debit(terms, document, issuer, mandates)
            if terms.days != delays.DEBIT_DAYS and not LAYOUTS[document.layout].is_penalty:
                _set_adjustment(terms, document, euribor)


def apply_late_terms(invoices: Invoices, issuer: Issuer) -> None:
    """Give a public buyer its legal delay, and word what paying late will cost."""
    in_force = cache(LateTerms.in_force)
    for document, terms in invoices:
        late, law = in_force(document.currency, document.issued_on), find_public_law(document)
        if law and not terms.debit:
            terms.days = max(law.days, terms.agreed_days or 0)
        if rate := find_late_rate(document, late):
            terms.late_penalty = rate.mention
            if rate.recovery_fee:
                terms.recovery_fee = french.round_money(Money(rate.recovery_fee, document.currency))
        is_business = not (law or document.party.is_individual)
        if late and is_business and (warning := late.find_legal_warning(issuer.territory)):
            terms.remarks.append(BillingWarning(warning, late.get_absolute_url()))


def _set_addressee(terms: Terms, agreement: Agreement, incidents: int) -> None:
    """Address the invoice to the agreed third party, and warn if there were too many incidents.

    After those incidents, only a delegate still receives it.
    """
    if incidents > delays.INCIDENTS_ALLOWED:
        message = (
            _("The delegate {other} had two payment incidents. New terms would end the delegation.")
            if agreement.has_delegate
            else _("After two payment incidents, this goes to the customer and not to {other}.")
        )
        text = format_lazy(message, other=agreement.addressee)
        terms.remarks.append(BillingWarning(text, agreement.get_absolute_url()))
        if not agreement.has_delegate:
            return
    terms.addressee, terms.is_delegate = agreement.addressee, agreement.has_delegate


def _set_direct_debit(
    terms: Terms, document: Document, issuer: Issuer, mandates: Mapping[int, Mandate]
) -> None:
    """Add the mandate of a direct debit to the terms, or a problem if something is missing."""
    payer = terms.addressee if terms.addressee and terms.is_delegate else document.party
    mandate = mandates.get(payer.pk)
    if mandate is None:
        link = reverse("admin:payments_mandate_add", query={"party": payer.pk})
        terms.remarks.append(Problem(format_lazy(NO_MANDATE, party=payer), link, ()))
    elif not issuer.creditor_id:
        message = _("A direct debit needs the issuer's SEPA creditor identifier.")
        terms.remarks.append(Problem(message, issuer.get_absolute_url(), ()))
    else:
        terms.debit = {
            "mandate": mandate.reference,
            "iban": mandate.iban,
            "creditor_id": issuer.creditor_id,
        }


def _set_adjustment(terms: Terms, document: Document, euribor: Euribor | None) -> None:
    """Add the discount or surcharge for a debit's delay, or a problem if Euribor is missing."""
    month = delays.euribor_month(document.issued_on)
    if euribor is None:
        message = _("A debit at {days} days needs the Euribor of {month:%m/%Y}. Enter it.")
        link = reverse("admin:payments_euribor_add", query={"month": f"{month:%m/%Y}"})
        terms.remarks.append(Problem(format_lazy(message, days=terms.days, month=month), link, ()))
        return
    terms.percent = delays.adjustment_percent(terms.days, euribor.rate_percent)
    margin = delays.margin_percent(terms.days)
    terms.arithmetic = french.fill(
        "Prélèvement à {days} jours, taux de ({days} − 30) × ({euribor} % {sign} {margin} %) / 365 "
        "arrondi à 0,05 % (Euribor moyen, {month})",
        days=terms.days,
        euribor=french.number(euribor.rate_percent),
        sign="−" if margin < 0 else "+",
        margin=french.number(abs(margin), 2),
        month=french.month(month),
    )
