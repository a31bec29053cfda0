"""This package holds billing's pages, and adds them to the menu."""

from django.utils.translation import gettext_lazy as _

from quotepart.billing.admin import documents, issuer, ledger, parties, taxes
from quotepart.core import menu

__all__ = ["documents", "issuer", "ledger", "parties", "taxes"]

menu.TOP.add(_("Parties"), "contacts", "billing_party_changelist")
menu.BILLING.add(_("Billing run"), "outbox", "billing_document_drafts")
menu.BILLING.add(_("Documents"), "description", "billing_document_changelist")
menu.BILLING.add(_("Charges"), "receipt_long", "billing_charge_changelist")
menu.BILLING.add(_("Problems"), "report", "billing_notice_changelist")
menu.OFFICE.add(_("Issuer"), "apartment", "billing_issuer_changelist")
menu.OFFICE.add(_("Taxes and accounts"), "percent", "billing_taxsetting_changelist")
