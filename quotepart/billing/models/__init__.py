"""This package holds the models of parties, the ledger, issued documents and tax settings."""

from quotepart.billing.models.documents import Counter, Document, DocumentFile, Line
from quotepart.billing.models.issuer import Issuer, read_office_currency
from quotepart.billing.models.ledger import Change, Charge, Itemisation, Notice, Scope, StalePart
from quotepart.billing.models.parties import Party
from quotepart.billing.models.taxes import ForeignTreatment, TaxSetting

__all__ = [
    "Change",
    "Charge",
    "Counter",
    "Document",
    "DocumentFile",
    "ForeignTreatment",
    "Issuer",
    "Itemisation",
    "Line",
    "Notice",
    "Party",
    "Scope",
    "StalePart",
    "TaxSetting",
    "read_office_currency",
]
