"""From what was agreed with a party to the terms of its next document."""

from django.urls import reverse
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import LAYOUTS, Doubt, Problem
from quotepart.billing.documents.terms import Terms
from quotepart.billing.models import Document, Issuer
from quotepart.core import french
from quotepart.payments.models import Agreement, Euribor, LateTerms, Mandate
from quotepart.payments.rules import delays


def apply_agreement(
    terms: Terms, document: Document, issuer: Issuer, agreed_days: int | None
) -> None:
    agreements = Agreement.objects.filter(
        party=document.party,
        contract__in=("", document.contract),
        starts_on__lte=document.issued_on,
    )
    # A contract's own terms come before the party's.
    agreement = agreements.order_by("-contract", "-starts_on").first()
    if agreement is None:
        return
    terms.agreement_id = agreement.pk
    if agreement.addressee:
        _address(terms, document, agreement)
    if agreement.method == Agreement.Method.DEBIT and document.currency == "EUR":
        terms.days = agreed_days or agreement.days or delays.DEBIT_DAYS
        _debit(terms, document, issuer)
        if terms.days != delays.DEBIT_DAYS and not LAYOUTS[document.layout].is_penalty:
            _adjust(terms, document)


def apply_late_terms(terms: Terms, document: Document, _issuer: Issuer, _days: int | None) -> None:
    if late := LateTerms.in_force(document.currency, document.issued_on):
        terms.recovery_fee = late.recovery_fee
        terms.late_penalty = french.fill(
            "{multiple} fois le taux de l'intérêt légal, soit {percent} % l'an"
            + (", et au moins {minimum}" if late.minimum else ""),
            multiple=french.number(late.multiple),
            percent=french.number(late.yearly_percent),
            minimum=french.money(late.minimum, late.currency),
        )


def _address(terms: Terms, document: Document, agreement: Agreement) -> None:
    if agreement.incidents(document.issued_on).count() > delays.INCIDENTS_ALLOWED:
        message = (
            _("The delegate {other} had two payment incidents. New terms would end the delegation.")
            if agreement.has_delegate
            else _("After two payment incidents, this goes to the customer and not to {other}.")
        )
        text = format_lazy(message, other=agreement.addressee)
        terms.remarks.append(Doubt(text, agreement.get_absolute_url()))
        if not agreement.has_delegate:
            return
    terms.addressee, terms.is_delegate = agreement.addressee, agreement.has_delegate


def _debit(terms: Terms, document: Document, issuer: Issuer) -> None:
    payer = terms.addressee if terms.addressee and terms.is_delegate else document.party
    mandate = Mandate.in_force(payer.pk, document.issued_on)
    if mandate is None:
        message = _("{party} pays by direct debit and has no mandate in force. Enter it.")
        link = reverse("admin:payments_mandate_add", query={"party": payer.pk})
        terms.remarks.append(Problem(format_lazy(message, party=payer), link, ()))
    elif not issuer.creditor_id:
        message = _("A direct debit needs the issuer's SEPA creditor identifier.")
        terms.remarks.append(Problem(message, issuer.get_absolute_url(), ()))
    else:
        terms.debit = {
            "mandate": mandate.reference,
            "iban": mandate.iban,
            "creditor_id": issuer.creditor_id,
        }


def _adjust(terms: Terms, document: Document) -> None:
    month = delays.euribor_month(document.issued_on)
    euribor = Euribor.objects.filter(month=month).first()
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
