"""This package holds the models of parties, the ledger, issued documents and tax settings."""

from quotepart.billing.models.documents import Counter, Document, DocumentFile, Line
from quotepart.billing.models.ledger import Change, Charge, Itemisation, Notice, Scope, StalePart
from quotepart.billing.models.parties import Issuer, Party
from quotepart.billing.models.taxes import TaxSetting

__all__ = [
    "Change",
    "Charge",
    "Counter",
    "Document",
    "DocumentFile",
    "Issuer",
    "Itemisation",
    "Line",
    "Notice",
    "Party",
    "Scope",
    "StalePart",
    "TaxSetting",
]
