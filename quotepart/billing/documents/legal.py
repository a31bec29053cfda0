"""This module checks the details and the taxes that the law requires on a document."""

from collections.abc import Iterator, Mapping, Sequence

from django.db.models import Field
from django.urls import reverse
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from quotepart.billing.activities import BillingWarning, Problem
from quotepart.billing.documents.output import einvoice
from quotepart.billing.documents.totals import read_subtotals
from quotepart.billing.models import Charge, Document, Issuer, Party
from quotepart.billing.models.taxes import is_foreign_business
from quotepart.billing.taxes import TaxTable
from quotepart.core.taxes import Exemption
from quotepart.core.territories import Need, Territory
from quotepart.core.text import Text, choose_wording_lazily

Remarks = Iterator[Problem | BillingWarning]


def check_legal_details(document: Document, issuer: Issuer | None) -> Remarks:
    """Yield a problem or a warning for each detail that the issuer or the party lacks."""
    party = document.party
    if issuer is None:
        missing = _("The issuer is not entered yet: documents need its name and address.")
        yield Problem(missing, reverse("admin:billing_issuer_changelist"), ())
        return
    if document.type == Document.Type.SETTLEMENT_LETTER:
        if not (party.address and party.city):
            message = format_lazy(_("{party} has no full address to post to."), party=party.name)
            yield BillingWarning(message, party.get_absolute_url())
    else:
        territory = issuer.territory
        yield from _report_missing(issuer, _list_issuer_needs(document, territory), territory)
        yield from _report_missing(party, _list_party_needs(document, territory), territory)
    if document.total > 0 and not (issuer.iban or issuer.payment_instructions):
        warning = _("The issuer gives no way to pay, so its documents do not say where to.")
        yield BillingWarning(warning, issuer.get_absolute_url())


def check_taxes(document: Document, charges: Sequence[Charge], taxes: TaxTable) -> Remarks:
    """Yield a problem if a document's taxes are not known, or need a manager's choice."""
    problems = (taxes.decide(charge).problem for charge in charges)
    yield from {str(each.message): each for each in problems if each}.values()
    party, is_taxed = document.party, any(it.tax.percent for it in read_subtotals(document))
    if any(map(taxes.lacks_rate, charges)):
        cause = _(
            "No tax is set for charges in {currency}, so they bear none. "
            "Enter their rate, or a setting with no rate if that is right."
        )
        link = reverse("admin:billing_taxsetting_add", query={"currency": document.currency})
        yield BillingWarning(format_lazy(cause, currency=document.currency), link)
    if is_taxed and party.pk not in taxes.chosen and is_foreign_business(party, taxes.territory):
        cause = _("{party} is a business outside your territory. A manager must say how to tax it.")
        message = format_lazy(cause, party=party.name)
        link = reverse("admin:billing_foreigntreatment_add", query={"party": party.pk})
        was_taxed = party.document_set.exclude(tax=0).exists()
        yield BillingWarning(message, link) if was_taxed else Problem(message, link, ())


def _needs_both_vat_numbers(document: Document) -> bool:
    return any(it.tax.exemption == Exemption.REVERSE_CHARGE for it in read_subtotals(document))


def _is_for_a_public_buyer(document: Document, territory: Territory) -> bool:
    return document.party.is_public and "siret" in territory.identifiers


def _list_issuer_needs(document: Document, territory: Territory) -> dict[str, Need]:
    needs = {name: identifier.issuer for name, identifier in territory.identifiers.items()}
    is_taxed = any(each.tax.percent is not None for each in read_subtotals(document))
    # An electronic invoice must name its seller by a number, which is the VAT number if it has VAT.
    is_numbered = not is_taxed and "required" in needs.values()
    if _needs_both_vat_numbers(document) or (einvoice.is_electronic(document) and not is_numbered):
        needs["vat_number"] = "required"
    if _is_for_a_public_buyer(document, territory):
        needs["siret"] = "expected"
    return needs


def _list_party_needs(document: Document, territory: Territory) -> dict[str, Need]:
    party = document.party
    own = party.territory if party.country else territory
    needs: dict[str, Need] = dict.fromkeys(("address", "city", "country"), "required")
    if own.postcode_pattern:
        needs["postcode"] = "required"
    if not party.is_individual and own.country == territory.country:
        needs |= {name: it.business or "optional" for name, it in territory.identifiers.items()}
    has_siren = needs.get("siren") == "required"
    if territory.has("einvoice_address") and einvoice.is_electronic(document) and not has_siren:
        # There, an electronic invoice needs an address, and only a SIREN or an e-mail gives one.
        needs["email"] = "required"
    if _needs_both_vat_numbers(document):
        needs["vat_number"] = "required"
    if _is_for_a_public_buyer(document, territory):
        needs["siret"] = "expected"
    return needs


def _report_missing(
    identity: Issuer | Party, needs: Mapping[str, Need], territory: Territory
) -> Remarks:
    numbers = territory.read_numbers(identity.snapshot())
    for field in identity._meta.concrete_fields:
        need = needs.get(field.name, "optional")
        if need == "optional" or getattr(identity, field.name) or field.name in numbers:
            continue
        names = {"field": label_field(field, territory), "party": identity.name}
        link = identity.get_absolute_url()
        if need == "required":
            cause = _("An invoice needs the field “{field}” of {party}.")
            yield Problem(format_lazy(cause, **names), link, ())
        else:
            cause = _("An invoice should give the field “{field}” of {party}, which is empty.")
            yield BillingWarning(format_lazy(cause, **names), link)


def label_field(field: Field, territory: Territory) -> Text:
    """Return a field's label, which for a legal number depends on the territory."""
    identifier = territory.identifiers.get(field.name)
    return (
        choose_wording_lazily(identifier.label)
        if identifier and identifier.label
        else field.verbose_name
    )
