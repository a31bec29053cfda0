"""This module checks the details that the law requires on an invoice, and words its mentions."""

from collections.abc import Iterator, Mapping

from django.urls import reverse
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import BillingWarning, Problem
from quotepart.billing.documents.terms import Terms
from quotepart.billing.models import Document, Issuer, Party
from quotepart.core import french

_LEGAL_RECOVERY_FEE = 40


def check_legal_details(
    document: Document, issuer: Issuer | None
) -> Iterator[Problem | BillingWarning]:
    """Yield a problem or a warning for each detail that the issuer or the party lacks."""
    party = document.party
    if issuer is None:
        missing = _("The issuer is not entered yet: documents need its name and address.")
        yield Problem(missing, reverse("admin:billing_issuer_changelist"), ())
    elif document.type == Document.Type.SETTLEMENT_LETTER:
        if not (party.address and party.city):
            message = format_lazy(_("{party} has no full address to post to."), party=party.name)
            yield BillingWarning(message, party.get_absolute_url())
        if document.total > 0 and not issuer.iban:
            warning = _("The issuer has no IBAN, so its letters do not say where to pay.")
            yield BillingWarning(warning, issuer.get_absolute_url())
    else:
        yield from _report_missing_fields(issuer, _list_issuer_fields(issuer, document.currency))
        yield from _report_missing_fields(
            party, _list_party_fields(party, issuer, document.currency)
        )
        if document.type == Document.Type.INVOICE and not issuer.iban:
            warning = _("The issuer has no IBAN, so its invoices do not say where to pay.")
            yield BillingWarning(warning, issuer.get_absolute_url())


def build_mentions(issuer: Mapping[str, str], terms: Terms) -> dict[str, str]:
    """Return an invoice's legal mentions, keyed by their EN 16931 subject code.

    They follow articles L441-9 and L441-10 of the commercial code.
    """
    penalty = issuer.get("late_penalty") or terms.late_penalty
    if issuer.get("country") != "FR":
        return (
            {"PMD": french.fill("Pénalités de retard : {rate}.", rate=penalty)} if penalty else {}
        )
    return {
        "PMD": french.fill(
            "Tout retard de paiement entraîne, sans rappel, des pénalités à ce taux : {rate}.",
            rate=penalty or french.fill("trois fois le taux de l'intérêt légal"),
        ),
        "PMT": french.fill(
            "Un professionnel en retard de paiement doit une indemnité forfaitaire de {fee} "
            "pour frais de recouvrement.",
            fee=french.quantity(terms.recovery_fee or _LEGAL_RECOVERY_FEE, "€"),
        ),
        "AAB": french.fill(
            "Pas d'autre escompte que la minoration ci-dessus."
            if terms.percent < 0
            else "Pas d'escompte pour paiement anticipé."
        ),
    }


def _list_issuer_fields(issuer: Issuer, currency: str) -> list[str]:
    if issuer.country == "FR":
        return ["siren", "vat_number"]
    return ["vat_number"] if currency == "EUR" else []


def _list_party_fields(party: Party, issuer: Issuer, currency: str) -> list[str]:
    needed = ["address", "city", "country"]
    if party.country in ("FR", ""):
        needed.append("postcode")
    if party.country in ("FR", "") and not party.is_individual:
        needed.append("siren")
    elif issuer.country == "FR" and currency == "EUR":
        # A French electronic invoice needs an address, and only a SIREN or an e-mail gives one.
        needed.append("email")
    return needed


def _report_missing_fields(identity: Issuer | Party, names: list[str]) -> Iterator[Problem]:
    for field in identity._meta.concrete_fields:
        if field.name in names and not getattr(identity, field.name):
            message = format_lazy(
                _("An invoice needs the field “{field}” of {party}."),
                field=field.verbose_name,
                party=identity.name,
            )
            yield Problem(message, identity.get_absolute_url(), ())
